"""Load an Exodus II file.

Not by meshio, which reads only the first time step and leaves quadratic elements in Exodus's node order.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from weaklink_adapters.grids.cells import cell_type
from weaklink_adapters.grids.grid import Grid, column, damaged, from_blocks
from weaklink_adapters.grids.steps import TimeSteps
from weaklink_core.arrays import Floats, Ints
from weaklink_core.errors import InputError
from weaklink_core.mesh.shapes import SHAPES

_FAMILIES = {
    "shell": ".*SHELL.*",
    "tet": "TET.*",
    "hex": "HEX.*",
    "wedge": "WED.*",
    "pyramid": "PYR.*",
    "quad": "QUA.*",
    "tri": "TRI.*",
    "line": "(BAR|BEAM|TRUSS|EDGE|ROD|STRAIGHT).*",
    "vertex": "(SPHERE|CIRCLE|POINT).*",
}
_HEX20 = (*range(12), 16, 17, 18, 19, 12, 13, 14, 15)
_WEDGE15 = (*range(9), 12, 13, 14, 9, 10, 11)
_ORDER = {
    ("hex", 20): _HEX20,
    ("hex", 27): (*_HEX20, 23, 24, 25, 26, 21, 22, 20),
    ("wedge", 15): _WEDGE15,
    ("wedge", 18): (*_WEDGE15, 15, 16, 17),
}
_SAMPLE = 1000
# netCDF's mark for a value that was never written is 9.97e36.
_UNWRITTEN = 9e36


def load(path: Path) -> TimeSteps:
    variables, kinds = _open(path)
    if "coord" in variables:
        points = variables["coord"].T
    else:
        points = np.column_stack([variables[f"coord{axis}"] for axis in "xyz" if f"coord{axis}" in variables])
    numbers = sorted(int(name.removeprefix("connect")) for name in kinds)
    blocks = [_block(kinds[f"connect{n}"], variables[f"connect{n}"] - 1, points) for n in numbers]
    counts = {number: len(nodes) for number, (_, nodes) in zip(numbers, blocks, strict=True)}
    mesh = _tagged(from_blocks(points, blocks), variables, counts)
    return TimeSteps.of(mesh, _steps(mesh, variables, counts))


def _open(path: Path) -> tuple[dict[str, NDArray[Any]], dict[str, str]]:
    """All variables, and the element type of each block."""
    with path.open("rb") as file:
        is_classic = file.read(4) in (b"CDF\x01", b"CDF\x02")
    if is_classic:
        # netCDF4 would fill a truncated classic file up with zeros.
        from scipy.io import netcdf_file

        dataset = netcdf_file(path, mmap=False)
    else:
        from netCDF4 import Dataset

        dataset = Dataset("exodus", memory=path.read_bytes())
        dataset.set_auto_mask(False)
        dataset.set_auto_chartostring(False)
    with dataset:
        variables = {name: np.asarray(each[...]) for name, each in dataset.variables.items() if each.shape}
        kinds = {n: v.elem_type for n, v in dataset.variables.items() if re.fullmatch(r"connect\d+", n)}
    if any(name.startswith("ebepecnt") for name in variables):
        raise InputError("it holds polygons or polyhedra, which cannot be assessed. Export plain elements.")
    return variables, {name: k.decode() if isinstance(k, bytes) else k for name, k in kinds.items()}


def _block(kind: str, nodes: Ints, points: Floats) -> tuple[int, Ints]:
    family = next((name for name, pattern in _FAMILIES.items() if re.match(pattern, kind.upper())), "")
    size = nodes.shape[1]
    if (family, size) in _ORDER:
        shape = SHAPES[f"{family}{size}"]

        def crookedness(order: Ints) -> float:
            sample = points[order[:_SAMPLE]]
            return float(np.abs(shape.from_corners @ sample[:, : shape.corner_count] - sample).sum())

        # VTK's writer leaves the nodes in VTK's order. In the right order, mid-side nodes are near their edges.
        nodes = min(nodes.take(_ORDER[family, size], axis=1), nodes, key=crookedness)
    return cell_type(family, size), nodes


def _tagged(mesh: Grid, variables: Mapping[str, NDArray[Any]], counts: Mapping[int, int]) -> Grid:
    node_ids = variables.get("node_num_map", np.arange(len(mesh.points)) + 1)
    cell_ids = variables.get("elem_num_map", np.arange(len(mesh.types)) + 1)
    block_of = np.repeat(np.array(list(counts)) - 1, list(counts.values()))
    block_names, set_names = _names(variables, "eb_names"), _names(variables, "ns_names")
    point_sets = {}
    for index, number in enumerate(variables.get("ns_prop1", ())):
        if f"node_ns{index + 1}" in variables:
            name = "".join(set_names[index : index + 1]) or f"nodeset={number}"
            point_sets[name] = variables[f"node_ns{index + 1}"].astype(np.int64) - 1
    return replace(
        mesh,
        on_points={"node_label": column(node_ids)},
        on_cells={"element_label": column(cell_ids), "block": column(variables["eb_prop1"][block_of])},
        point_sets=point_sets,
        cell_sets={name: np.flatnonzero(block_of == i) for i, name in enumerate(block_names) if name},
    )


def _steps(
    mesh: Grid, variables: Mapping[str, NDArray[Any]], counts: Mapping[int, int]
) -> Iterator[tuple[float, Grid]]:
    for step, time in enumerate(variables.get("time_whole", ())):
        if not abs(time) < _UNWRITTEN:
            raise damaged(f"step {step + 1} has no time")
        on_points, on_cells = {}, {}
        for index, name in enumerate(_names(variables, "name_nod_var")):
            if "vals_nod_var" in variables:
                on_points[name] = column(_written(variables["vals_nod_var"][step, index]))
            else:
                on_points[name] = column(_written(variables[f"vals_nod_var{index + 1}"][step]))
        for index, name in enumerate(_names(variables, "name_elem_var"), 1):
            keys = {f"vals_elem_var{index}eb{number}": count for number, count in counts.items()}
            parts = [variables[k][step] if k in variables else np.full(n, np.nan) for k, n in keys.items()]
            on_cells[name] = column(_written(np.concatenate(parts)))
        yield float(time), mesh.adding(on_points=on_points, on_cells=on_cells)


def _written(values: Floats) -> Floats:
    return np.where(np.abs(values) < _UNWRITTEN, values, np.nan)


def _names(variables: Mapping[str, NDArray[Any]], key: str) -> list[str]:
    return [
        row.tobytes().partition(b"\0")[0].decode(errors="replace").strip() for row in variables.get(key, ())
    ]
