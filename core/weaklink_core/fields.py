"""Results as contours."""

from collections.abc import Mapping
from dataclasses import dataclass

from weaklink_core.arrays import Floats, Mask


@dataclass(frozen=True, eq=False)
class Fields:
    """Named arrays over the whole mesh, in mm and MPa. All values are finite."""

    points: Mapping[str, Floats]
    """(points,) or (points, 3)."""
    cells: Mapping[str, Floats]
    """(elements,)."""
    assessed_points: Mask
    assessed_cells: Mask
    """Outside the assessed region a field holds its harmless value, such as a probability of 0."""
