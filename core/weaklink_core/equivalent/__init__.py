"""Equivalent amplitude: criterion and mean stress, for each cycle."""
