"""Files to and from the core's Model."""
