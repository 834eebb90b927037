"""Probabilistic fatigue assessment of finite element results."""
