"""Shims that run inside a host, on its own Python. `weaklink plugin install` copies them there."""
