"""VTK files, and the formats that come through meshio."""
