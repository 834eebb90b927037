"""Fatigue strength and life of a material with defects."""
