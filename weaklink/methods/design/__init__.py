"""The design chain as part of a run."""
