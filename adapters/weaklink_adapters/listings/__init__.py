"""Stress that is listed by element and node labels, apart from its mesh."""
