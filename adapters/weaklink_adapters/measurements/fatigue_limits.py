"""A table of fatigue limits measured on specimens with a known defect."""

import math
from dataclasses import dataclass
from pathlib import Path

from weaklink_adapters.text.header import fold
from weaklink_adapters.text.table import Table, read_table
from weaklink_adapters.text.units import column_unit
from weaklink_core.arrays import Floats
from weaklink_core.defects.models import stress_ratio
from weaklink_core.notices import Notice

_COLUMNS = {
    "size": ["defect size", "size_um", "sqrt_area", "sqrt_area_um", "root area", "√area"],
    "fatigue_limit": ["fatigue_limit_mpa", "limit", "endurance limit", "fatigue strength"],
    "loading": [],
    "ratio": ["R", "stress ratio"],
}


@dataclass(frozen=True, eq=False)
class Measured:
    sizes: Floats
    limits: Floats
    warnings: tuple[Notice, ...]


def read_measured(path: Path, loading: str) -> Measured:
    table = read_table(path, _COLUMNS)
    other_loading = (
        f"does not fit the loading '{loading}'. Give one loading's tests, and name it as `loading`."
    )
    if "ratio" in table:
        table.refuse("ratio", table.numbers("ratio") != stress_ratio(loading), other_loading)
    for row, text in enumerate(table.texts("loading") if "loading" in table else ()):
        if fold(text) != fold(loading):
            raise table.error("loading", row, other_loading)
    sizes = _values(table, "size", 1e6, "micrometres")
    limits = _values(table, "fatigue_limit", 1e4, "MPa")
    if len(table) > 2 and all(math.isclose(x[-1], x[:-1].sum(), rel_tol=1e-3) for x in (sizes, limits)):
        raise table.error("size", len(table) - 1, "is the total of the rows above. Remove that row.")
    return Measured(sizes, limits, table.warnings)


def _values(table: Table, key: str, most: float, unit: str) -> Floats:
    values = table.numbers(key)
    if stated := column_unit(table, key, "length" if key == "size" else "stress"):
        values *= 1000 * stated if key == "size" else stated
    fault = f"lies outside 1 to {most:,.0f} {unit}. Correct it, or put its unit in the header in brackets."
    table.refuse(key, (values < 1) | (values > most), fault)
    return values
