"""Figures. They need no display, and leave the state of pyplot alone."""
