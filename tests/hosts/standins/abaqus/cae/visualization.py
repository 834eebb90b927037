"""Stand-in: importing this gives the session its ODB commands."""
