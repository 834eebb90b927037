"""From a table of tests to a saved fit."""
