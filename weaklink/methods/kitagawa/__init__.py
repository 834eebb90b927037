"""Fatigue limit against defect size, without a mesh."""
