"""CalculiX files."""
