"""Charts: one description, which the report draws as SVG and `picture` saves as a file."""
