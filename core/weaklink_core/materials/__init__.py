"""Materials, and the zones of a part that are made of them."""
