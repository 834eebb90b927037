"""Rebuilds docs/validation.md from runs of the product. Start with `python validation/build.py`."""
