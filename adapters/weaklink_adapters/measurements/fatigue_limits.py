"""A table of fatigue limits measured on specimens with a known defect."""

import math
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from weaklink_adapters.text.header import fold
from weaklink_adapters.text.table import Table, read_table
from weaklink_core.arrays import Floats
from weaklink_core.defects.models import stress_ratio
from weaklink_core.errors import InputError
from weaklink_core.units import parse_units

_COLUMNS = {
    "size": ["defect size", "size_um", "sqrt_area", "sqrt_area_um", "root area", "√area"],
    "fatigue_limit": ["fatigue_limit_mpa", "limit", "endurance limit", "fatigue strength"],
    "loading": [],
    "ratio": ["R", "stress ratio"],
}
_SPELLINGS = {"μm": "um", "micron": "um", "microns": "um", "n/mm2": "MPa"}


@dataclass(frozen=True, eq=False)
class Measured:
    sizes: Floats
    limits: Floats
    warnings: tuple[str, ...]


def read_measured(path: Path, loading: str) -> Measured:
    table = read_table(path, _COLUMNS)
    other_loading = (
        f"does not fit the loading '{loading}'. Give one loading's tests, and name it as `loading`."
    )
    if "ratio" in table and (differs := table.numbers("ratio") != stress_ratio(loading)).any():
        raise table.error("ratio", int(differs.argmax()), other_loading)
    for row, text in enumerate(table.texts("loading") if "loading" in table else ()):
        if fold(text) != fold(loading):
            raise table.error("loading", row, other_loading)
    sizes = _values(table, "size", 1e6, "micrometres")
    limits = _values(table, "fatigue_limit", 1e4, "MPa")
    if len(table) > 2 and all(math.isclose(x[-1], x[:-1].sum(), rel_tol=1e-3) for x in (sizes, limits)):
        raise table.error("size", len(table) - 1, "is the total of the rows above. Remove that row.")
    return Measured(sizes, limits, table.warnings)


def _values(table: Table, key: str, most: float, unit: str) -> Floats:
    values = table.numbers(key) * _unit(table, key)
    if (wrong := (values < 1) | (values > most)).any():
        fault = (
            f"lies outside 1 to {most:,.0f} {unit}. Correct it, or put its unit in the header in brackets."
        )
        raise table.error(key, int(wrong.argmax()), fault)
    return values


def _unit(table: Table, key: str) -> float:
    """The header's unit, in micrometres or MPa."""
    column = table.columns[key]
    unit = re.sub(r"[\s^]", "", unicodedata.normalize("NFKC", column.unit or ""))
    if not (unit := _SPELLINGS.get(unit.casefold(), unit)):
        return 1.0
    try:
        return 1000 * parse_units(f"{unit}-MPa").length if key == "size" else parse_units(f"mm-{unit}").stress
    except InputError:
        known = "um, mm or in" if key == "size" else "MPa, N/mm2, Pa, psi or ksi"
        raise InputError(
            f"{table.path}: column '{column.name}' has the unknown unit '{column.unit}'. Give {known}."
        ) from None
