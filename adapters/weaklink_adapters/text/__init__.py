"""The one tolerant front for all text that people save or type."""
