"""The unit in a column's header."""

import re
import unicodedata
from typing import Literal

from weaklink_adapters.text.table import Table
from weaklink_core.errors import InputError
from weaklink_core.units import parse_units

_KNOWN = {"length": "um, mm, cm, m or in", "stress": "MPa, N/mm2, Pa, kPa, GPa, psi or ksi"}
_SPELLINGS = {"um": "(micron|micrometre|micrometer)s?", "MPa": "n/mm2|mn/m2"}


def column_unit(table: Table, key: str, quantity: Literal["length", "stress"]) -> float | None:
    """In mm or MPa. None if the header names none."""
    column = table.columns[key]
    unit = re.sub(r"[\s^]", "", unicodedata.normalize("NFKC", column.unit or "")).casefold()
    if not unit:
        return None
    unit = next((name for name, others in _SPELLINGS.items() if re.fullmatch(others, unit)), unit)
    try:
        return parse_units(f"{unit}-MPa").length if quantity == "length" else parse_units(f"mm-{unit}").stress
    except InputError:
        raise InputError(
            f"{table.path}: column '{column.name}' has the unknown unit '{column.unit}'. Give {_KNOWN[quantity]}."
        ) from None
