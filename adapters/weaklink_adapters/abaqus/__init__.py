"""Abaqus: input decks, and the stress that was computed on them."""
