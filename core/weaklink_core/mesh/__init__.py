"""Element shapes, meshes and their geometry."""
