"""Cycle counting: of a signal, at points and on planes."""
