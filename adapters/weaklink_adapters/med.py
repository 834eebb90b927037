"""Load a MED file (version 3 or 4), as Code_Aster and Salome write it.

Not by meshio, which keeps MED's mirrored node order and fails on a field that covers only the solids.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from weaklink_adapters.grids.cells import cell_type
from weaklink_adapters.grids.grid import NO_ORDER, Array, Grid, column, from_blocks
from weaklink_adapters.grids.steps import TimeSteps
from weaklink_core.arrays import Floats, Ints
from weaklink_core.errors import InputError

_FAMILIES = {
    code: family
    for family, codes in {
        "vertex": "PO1",
        "line": "SE2 SE3 SE4",
        "tri": "TR3 TR6 TR7",
        "quad": "QU4 QU8 QU9",
        "tet": "TE4 T10",
        "hex": "HE8 H20 H27",
        "wedge": "PE6 P15 P18",
        "pyramid": "PY5 P13",
    }.items()
    for code in codes.split()
}
_ORDER = {
    "tet": (0, 2, 1, 3, 6, 5, 4, 7, 9, 8),
    "hex": (0, 3, 2, 1, 4, 7, 6, 5, 11, 10, 9, 8, 15, 14, 13, 12, 16, 19, 18, 17, 21, 23, 24, 22, 20, 25, 26),
    "pyramid": (0, 3, 2, 1, 4, 8, 7, 6, 5, 9, 12, 11, 10),
}
_NAME_LENGTH = 16
_BY_MESHIO = "was written by meshio, which orders values at element nodes against the standard. Write a .vtu."
_AT_GAUSS_POINTS = (
    "is given at Gauss points. Compute it at the nodes (in Code_Aster: SIGM_ELNO or SIGM_NOEU)."
)


def load(path: Path) -> TimeSteps:
    with h5py.File(path, "r") as file:
        if len(file["ENS_MAA"]) != 1:
            raise InputError(f"it holds {len(file['ENS_MAA'])} meshes. Write one mesh with its results.")
        ((name, group),) = file["ENS_MAA"].items()
        if len(group) != 1:
            raise InputError(
                "its mesh changes with time, or it is older than MED 3. Write it anew, one mesh."
            )
        (stored,) = group.values()
        # meshio writes VTK's node order into MED files.
        by_meshio = b"meshio" in group.attrs.get("DES", b"")
        known_orders = {} if by_meshio else _ORDER
        blocks, orders = [], {}
        for code, cells in stored["MAI"].items():
            if code not in _FAMILIES:
                raise InputError(f"it holds {code} cells, which cannot be assessed. Export plain elements.")
            nodes = cells["NOD"][()].reshape(-1, cells["NOD"].attrs["NBR"]).T - 1
            family, size = _FAMILIES[code], nodes.shape[1]
            orders[code] = list(known_orders.get(family, range(size))[:size])
            blocks.append((cell_type(family, size), nodes[:, orders[code]]))
        points = stored["NOE/COO"][()].reshape(group.attrs["ESP"], -1).T
        counts = {code: len(nodes) for code, (_, nodes) in zip(orders, blocks, strict=True)}
        mesh = _tagged(from_blocks(points, blocks), stored, file.get(f"FAS/{name}", {}), counts)

        steps: dict[tuple[int, int], tuple[float, Grid]] = {}
        for field_name, field in file.get("CHA", {}).items():
            for step in field.values():
                key = int(step.attrs["NDT"]), int(step.attrs["NOR"])
                time, grid = steps.get(key, (float(step.attrs["PDT"]), mesh))
                arrays = _arrays(field, step, len(points), counts, orders)
                if by_meshio and "on_cell_nodes" in arrays:
                    arrays["on_cell_nodes"] = replace(arrays["on_cell_nodes"], refusal=_BY_MESHIO)
                steps[key] = time, grid.adding(**{site: {field_name: a} for site, a in arrays.items()})
    return TimeSteps.of(mesh, (steps[key] for key in sorted(steps)))


def _tagged(mesh: Grid, stored: Any, families: Any, counts: Mapping[str, int]) -> Grid:
    def numbers(entities: Mapping[str, int], key: str) -> Ints:
        parts = (stored[e][key][()] if key in stored[e] else np.zeros(n, int) for e, n in entities.items())
        return np.concatenate(list(parts))

    def labels(entities: Mapping[str, int]) -> Array:
        given = numbers(entities, "NUM")
        return column(given if given.all() else np.arange(len(given)) + 1)

    nodes, cells = {"NOE": len(mesh.points)}, {f"MAI/{code}": count for code, count in counts.items()}
    return replace(
        mesh,
        on_points={"node_label": labels(nodes)},
        on_cells={"element_label": labels(cells)},
        point_sets=_groups(families.get("NOEUD", {}), numbers(nodes, "FAM")),
        cell_sets=_groups(families.get("ELEME", {}), numbers(cells, "FAM")),
    )


def _groups(families: Any, family_of: Ints) -> dict[str, Ints]:
    numbers = defaultdict(list)
    for family in families.values():
        for name in family["GRO/NOM"][()] if "GRO" in family else ():
            numbers[_text(name.tobytes())].append(family.attrs["NUM"])
    return {name: np.flatnonzero(np.isin(family_of, each)) for name, each in numbers.items()}


def _arrays(
    field: Any, step: Any, point_count: int, counts: Mapping[str, int], orders: Mapping[str, list[int]]
) -> dict[str, Array]:
    """One step of a field, by the grid's site for it."""
    width, text = int(field.attrs["NCO"]), bytes(field.attrs.get("NOM", b""))
    names = tuple(_text(text[i * _NAME_LENGTH : (i + 1) * _NAME_LENGTH]) for i in range(width))
    refusal = None
    if set(names) <= {"", "unknown"}:
        names = ()
        if width == 6:
            refusal = NO_ORDER

    def values(key: str, count: int, sites: int) -> Floats:
        """(count, sites, width), with NaN outside the field's profiles."""
        nonlocal refusal
        full = np.full((count, sites, width), np.nan)
        for profile, data in step.get(key, {}).items():
            listed = step.file.get(f"PROFILS/{profile}/PFL")
            rows = np.arange(count) if listed is None else listed[()] - 1
            if data.attrs["NGA"] == sites:
                full[rows] = data["CO"][()].reshape(width, len(rows), sites).transpose(1, 2, 0)
            else:
                refusal = _AT_GAUSS_POINTS
        return full

    parts = {}
    if "NOE" in step:
        parts["on_points"] = [values("NOE", point_count, 1)]
    if any(key.startswith("MAI.") for key in step):
        parts["on_cells"] = [values(f"MAI.{code}", count, 1) for code, count in counts.items()]
    if any(key.startswith("NOE.") for key in step):
        parts["on_cell_nodes"] = [
            values(f"NOE.{c}", n, len(orders[c]))[:, orders[c]] for c, n in counts.items()
        ]
    return {
        site: Array(np.concatenate([part.reshape(-1, width) for part in each]), names, refusal)
        for site, each in parts.items()
    }


def _text(stored: bytes) -> str:
    return stored.partition(b"\0")[0].decode(errors="replace").strip()
