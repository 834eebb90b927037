"""Labels, materials and sets, from a grid's integer arrays."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from weaklink_adapters.grids.grid import Array, Grid
from weaklink_adapters.grids.merging import fingerprints
from weaklink_adapters.labels import MISSING, find_rows
from weaklink_core.arrays import Ints, Mask
from weaklink_core.mesh.mesh import Mesh

# In order of preference, and matched without case or punctuation. Only the first holds across pieces.
NODE_IDS = ("global(node|point)?ids?", "node(label|id|number|num)s?|ansysnodenum", "pedigreenodeids?")
CELL_IDS = (
    "global(element|cell)?ids?",
    "elem(ent)?(label|id|number|num)s?|ansyselemnum",
    "pedigreeelementids?",
)
MATERIALS = (
    "mat(erial)?(id|number|type|index)?s?|ansysmaterialtype",
    "(block|object|geometry|subdomain|region|part)(id)?s?|attribute|gmshphysical",
)
_BOOKKEEPING = "|".join(["vtk.*", *CELL_IDS])
MOST_SETS = 1000
"""An array with more distinct values than this is taken for data, and gives no sets."""


def find_tag(arrays: Mapping[str, Array], patterns: Sequence[str]) -> Ints | None:
    """The first array of whole numbers with one of these names."""
    for pattern in patterns:
        for name, array in arrays.items():
            if array.values.shape[1] == 1 and re.fullmatch(pattern, _plain(name)):
                values = array.values[:, 0]
                if array.is_tag or ((np.abs(values) < 2**53).all() and (values == np.rint(values)).all()):
                    return np.asarray(values, np.int64)
    return None


def labels_of(ids: Ints | None, rows: Ints, in_use: Mask | None = None) -> Ints:
    """The file's ids of some rows; where it has none, or they repeat, the rows themselves."""
    if ids is None:
        return rows
    labels = ids[rows]
    used = labels if in_use is None else labels[in_use]
    distinct = (used[1:] > used[:-1]).all() or np.diff(np.sort(used)).all()
    return labels if distinct else rows


def cell_sets(grid: Grid) -> dict[str, Ints]:
    """The file's named sets, and one for each value of each integer cell array."""
    sets = dict(grid.cell_sets)
    for name, array in grid.on_cells.items():
        if not array.is_tag or re.fullmatch(_BOOKKEEPING, _plain(name)):
            continue
        order = np.argsort(array.values[:, 0], kind="stable")
        ordered = array.values[order, 0]
        starts = np.flatnonzero(ordered[1:] != ordered[:-1]) + 1
        if len(starts) < MOST_SETS:
            sets |= {f"{name}={array.values[cells[0], 0]}": cells for cells in np.split(order, starts)}
    return sets


def match_faces(mesh: Mesh, corners: Sequence[Ints]) -> Ints:
    """(cells, 2): the element and face that each boundary cell covers, or `MISSING`."""
    touched = np.zeros(len(mesh.points), bool)
    for nodes in corners:
        touched[nodes] = True
    faces, keys = [], []
    for offset, block in zip(mesh.offsets, mesh.blocks, strict=False):
        on_boundary = touched[block.nodes[:, : block.shape.corner_count]]
        for face, local in enumerate(block.shape.family.faces):
            elements = np.flatnonzero(on_boundary[:, local].all(axis=1))
            faces.append(np.column_stack([offset + elements, np.full(len(elements), face)]))
            keys.append(fingerprints(block.nodes[elements][:, local]))
    wanted = np.concatenate([fingerprints(nodes) for nodes in corners])
    rows = find_rows(np.concatenate(keys).view(np.int64), wanted.view(np.int64))
    return np.asarray(np.concatenate([*faces, [[MISSING, MISSING]]])[rows], np.int64)


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())
