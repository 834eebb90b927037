"""How far a mesh can be trusted, judged from one result."""
