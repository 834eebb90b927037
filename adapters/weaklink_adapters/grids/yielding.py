"""Find plastic strain among a grid's arrays."""

import re

import numpy as np

from weaklink_adapters.grids.choosing import words_of
from weaklink_adapters.grids.grid import Grid

_PLASTIC_STRAIN = re.compile(
    r"plast.*(strain|eps|dehnung)|(strain|eps|deformation).*plast|\b(pe|peeq|pemag|eqps|eppl\w*|epeq|epsp|eps pl?)\b"
)
_ROUNDING = 1e-9


def has_yielded(grid: Grid) -> bool:
    return any(
        (np.abs(array.values) > _ROUNDING).any()
        for arrays in (grid.on_points, grid.on_cells, grid.on_cell_nodes)
        for name, array in arrays.items()
        if _PLASTIC_STRAIN.search(words_of(name)) and not array.is_tag
    )
