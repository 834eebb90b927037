"""Tables of what was measured: fatigue tests, fatigue limits, defects and load histories."""
