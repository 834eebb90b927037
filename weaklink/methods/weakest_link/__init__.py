"""The weakest link as part of a run."""
