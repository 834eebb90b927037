"""S-N fields from lives and run-outs."""
