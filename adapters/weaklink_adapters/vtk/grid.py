"""An unstructured grid as a file holds it, whichever library read it."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from weaklink_core.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Array:
    """Numbers on every point or on every cell."""

    values: NDArray[Any]
    """(rows, components)."""
    components: tuple[str, ...] = ()
    """The components' names, where the file gives them."""


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells have VTK's type numbers and node order."""

    points: Floats
    types: NDArray[np.uint8]
    offsets: Ints
    """Where each cell starts in `connectivity`, and last its length."""
    connectivity: Ints
    on_points: Mapping[str, Array]
    on_cells: Mapping[str, Array]
    in_pieces: bool = False
    """The file is split into partitions, which repeat the points that they share."""

    def has_mesh_of(self, other: "Grid") -> bool:
        return all(
            np.array_equal(getattr(self, part), getattr(other, part))
            for part in ("points", "types", "offsets", "connectivity")
        )
