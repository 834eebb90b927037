"""Numbers only: no files, no solver names, no printing. Units are mm and MPa."""
