"""A table of defects that an inspection found: position, size and, if wanted, a name."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from weaklink_adapters.text.table import Table, read_table
from weaklink_adapters.text.units import column_unit
from weaklink_core.arrays import Floats
from weaklink_core.errors import InputError
from weaklink_core.notices import Notice

_WANTED = {
    **{axis: [f"position {axis}", f"pos {axis}", f"{axis} position"] for axis in "xyz"},
    "size": ["defect size", "sqrt area", "sqrt(area)", "root area"],
    "name": ["id", "label", "defect"],
}
_LEAST_PLAIN_SIZE = 10.0
"""Sizes without a unit that are typically below this are more likely millimetres than micrometres."""


@dataclass(frozen=True, eq=False)
class FoundDefects:
    names: list[str]
    positions: Floats
    """(defects, 3), in mm."""
    sizes: Floats
    """In micrometres."""
    warnings: tuple[Notice, ...]


def read_defects(path: Path, length: float, *, is_flat: bool) -> FoundDefects:
    """`length` is the model's unit in mm, for positions without their own. A flat model needs no z."""
    table = read_table(path, _WANTED)
    axes = "xy" if is_flat and "z" not in table else "xyz"
    positions = np.zeros((len(table), 3))
    units = [column_unit(table, axis, "length") if axis in table else None for axis in axes]
    stated = {unit for unit in units if unit}
    if None in units and stated - {length}:
        raise InputError(
            f"{path}: only some of the columns x, y and z have a unit. Give it for all, or none."
        )
    for column, (axis, unit) in enumerate(zip(axes, units, strict=True)):
        positions[:, column] = _bounded(table, axis) * (unit or length)
    sizes, unit = _bounded(table, "size"), column_unit(table, "size", "length")
    table.refuse("size", sizes <= 0, "is no size. Give the root of the projected area.")
    if unit is None and np.median(sizes) < _LEAST_PLAIN_SIZE:
        raise InputError(
            f"{path}: sizes are read as micrometres, and these look like another unit. "
            "Head the column 'size [mm]' or 'size [um]'."
        )
    texts = table.texts("name") if "name" in table else [""] * len(table)
    if texts[-1].casefold().rstrip(":") in ("total", "sum", "mean", "average"):
        raise table.error("name", len(table) - 1, "is a summary and no defect. Remove that row.")
    names = [text or str(row) for row, text in enumerate(texts, 1)]
    return FoundDefects(names, positions, sizes * (1000 * unit if unit else 1), table.warnings)


def _bounded(table: Table, key: str) -> Floats:
    values = table.numbers(key)
    table.refuse(key, np.abs(values) > 1e12, "is too large. Correct it.")
    return values
