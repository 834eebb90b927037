"""Cycles: what every form of load yields."""
