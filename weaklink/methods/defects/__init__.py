"""Defects as part of a run."""
