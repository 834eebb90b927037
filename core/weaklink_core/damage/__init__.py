"""Damage: all the cycles of a point as one number, and that number over a mesh."""
