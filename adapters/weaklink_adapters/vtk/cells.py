"""VTK's cell types."""

CELL_TYPES = {
    "tri3": 5,
    "quad4": 9,
    "tet4": 10,
    "hex8": 12,
    "wedge6": 13,
    "pyramid5": 14,
    "tri6": 22,
    "quad8": 23,
    "tet10": 24,
    "hex20": 25,
    "wedge15": 26,
    "pyramid13": 27,
    "quad9": 28,
    "hex27": 29,
    "wedge18": 32,
}
"""The type number of each shape."""
