"""Strength models from fatigue tests."""
