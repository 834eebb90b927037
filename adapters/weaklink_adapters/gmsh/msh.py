"""Load a Gmsh .msh file: version 4.1, or 2.2 as text.

Not by meshio, which keeps only a view's last step and ignores the node numbers beside its values.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from weaklink_adapters.gmsh.sections import Elements, Numbers, read_mesh, split_sections
from weaklink_adapters.grids.cells import cell_type
from weaklink_adapters.grids.grid import Array, Grid, column, damaged, from_blocks
from weaklink_adapters.grids.merging import fingerprints
from weaklink_adapters.grids.steps import TimeSteps
from weaklink_adapters.labels import MISSING, find_rows
from weaklink_core.arrays import Floats, Ints
from weaklink_core.errors import InputError

_ORDER = {
    "tet": (0, 1, 2, 3, 4, 5, 6, 7, 9, 8),
    "hex": (*range(9), 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15, 22, 23, 21, 24, 20, 25, 26),
    "wedge": (*range(7), 9, 7, 12, 14, 13, 8, 10, 11, 15, 17, 16),
    "pyramid": (*range(6), 8, 10, 6, 7, 9, 11, 12, 13),
}
_SITES = {"NodeData": "on_points", "ElementData": "on_cells", "ElementNodeData": "on_cell_nodes"}


def load(path: Path) -> TimeSteps:
    sections = split_sections(path.read_bytes())
    binary, node_labels, points, elements = read_mesh(sections)
    orders = [np.array(_ORDER.get(e.family, range(e.size))[: e.size]) for e in elements]
    blocks = [
        (cell_type(each.family, each.size), _rows(node_labels, each.nodes[:, order]))
        for each, order in zip(elements, orders, strict=True)
    ]
    # Version 2.2 repeats an element, under a new number, for each physical group that holds it.
    keys = np.concatenate([fingerprints(nodes) for _, nodes in blocks])
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    is_first = first[inverse] == np.arange(len(keys))
    cell_of = (np.cumsum(is_first) - 1)[first[inverse]]
    starts = np.cumsum([len(each.labels) for each in elements])[:-1]
    kept = np.split(is_first, starts)
    labels = np.concatenate([each.labels for each in elements])
    mesh = replace(
        from_blocks(points, [(kind, nodes[keep]) for (kind, nodes), keep in zip(blocks, kept, strict=True)]),
        on_points={"node_label": column(node_labels)},
        on_cells={"element_label": column(labels[is_first])},
        cell_sets=_physical_groups(sections, elements, np.split(cell_of, starts)),
    )
    # Where each entry of the connectivity is among its element's nodes in the file.
    local = np.concatenate([np.tile(order, keep.sum()) for order, keep in zip(orders, kept, strict=True)])
    sizes = np.diff(mesh.offsets)
    from_file = np.repeat(mesh.offsets[:-1], sizes) + local

    steps: dict[int, tuple[float, Grid]] = {}
    for kind, site in _SITES.items():
        count = {"NodeData": len(points), "ElementData": len(sizes)}.get(kind, len(local))
        views: dict[tuple[int, str], Floats] = {}
        for body in sections[kind]:
            name, time, step, width, runs = _view(body, binary, per_node=kind == "ElementNodeData")
            steps.setdefault(step, (time, mesh))
            values = views.setdefault((step, name), np.full((count, width), np.nan))
            for tags, run in runs:
                rows = _rows(node_labels, tags) if kind == "NodeData" else cell_of[_rows(labels, tags)]
                if kind == "ElementNodeData":
                    if (sizes[rows] != run.shape[1]).any():
                        raise InputError(
                            f"'{name}' is of another order than the mesh. Write it at the nodes."
                        )
                    rows = (mesh.offsets[rows, None] + np.arange(run.shape[1])).ravel()
                _require_agreement(name, values[rows], run.reshape(-1, width))
                values[rows] = run.reshape(-1, width)
        for (step, name), values in views.items():
            array = Array(values[from_file] if kind == "ElementNodeData" else values)
            steps[step] = steps[step][0], steps[step][1].adding(**{site: {name: array}})
    return TimeSteps.of(mesh, (steps[step] for step in sorted(steps)))


def _require_agreement(name: str, earlier: Floats, later: Floats) -> None:
    """Partitions may repeat a value, but two views must not share a name and a step."""
    if not np.allclose(np.where(np.isnan(earlier), later, earlier), later, equal_nan=True, atol=0):
        raise InputError(f"it holds '{name}' twice for one step. Give each view its own name or step.")


def _rows(labels: Ints, wanted: Ints) -> Ints:
    rows = find_rows(labels, wanted)
    if (rows == MISSING).any():
        raise damaged(f"it refers to the node or element {wanted[rows == MISSING][0]}, which it lacks")
    return rows


def _physical_groups(
    sections: dict[str, list[bytes]], elements: list[Elements], cells: list[Ints]
) -> dict[str, Ints]:
    listed = re.findall(r'(\d+) (\d+) "(.*)"', b"".join(sections["PhysicalNames"]).decode(errors="replace"))
    names = {(int(dimension), int(tag)): name for dimension, tag, name in listed}
    members = defaultdict(list)
    for each, rows in zip(elements, cells, strict=True):
        for tag in each.physical:
            members[names.get((each.dimension, tag)) or f"physical={tag}"].append(rows)
    return {name: np.unique(np.concatenate(rows)) for name, rows in members.items()}


def _view(
    body: bytes, binary: bool, per_node: bool
) -> tuple[str, float, int, int, Iterator[tuple[Ints, NDArray[Any]]]]:
    """Name, time, step, components, and runs of (numbers, values shaped (rows, nodes, components))."""
    stream = BytesIO(body)
    texts, reals, integers = ([stream.readline() for _ in range(int(stream.readline()))] for _ in range(3))
    step, width, count = map(int, integers[:3])
    runs = Numbers(stream.read(), binary).runs(count, width, per_node)
    return texts[0].decode(errors="replace").strip().strip('"'), float([*reals, b"0"][0]), step, width, runs
