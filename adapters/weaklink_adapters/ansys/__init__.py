"""Ansys result files."""
