"""A table of fatigue tests."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from weaklink_adapters.text.header import fold
from weaklink_adapters.text.table import Table, read_table
from weaklink_adapters.text.units import column_unit
from weaklink_core.arrays import Floats, Mask
from weaklink_core.errors import InputError
from weaklink_core.notices import Notice

_COLUMNS = {
    "stress": ["stress_mpa", "stress amplitude", "amplitude", "nominal stress", "Sa", "sigma_a"],
    "cycles": ["N", "Nf", "life", "cycles to failure"],
    "runout": ["runouts", "unbroken", "survived"],
    "broken": ["failed", "failure", "fracture", "fractured"],
    "specimen": [],
    "diameter": [],
    "length": ["gauge length"],
    "ratio": ["R", "stress ratio"],
}
_RANGES = ["stress range", "range", "delta sigma", "delta S"]
_YES = re.compile(r"1([.,]0*)?|y|yes|true|wahr|vrai")
_NO = re.compile(r"0([.,]0*)?|n|no|false|falsch|faux")
_OUTCOMES = {"runout": True, "unbroken": True, "broken": False, "failure": False, "failed": False}
_PLAIN_COUNTS = ("", "1", "n", "cycles")


@dataclass(frozen=True, eq=False)
class Tests:
    """In mm and MPa, with an entry for each test."""

    stress: Floats
    runout: Mask
    cycles: Floats
    """NaN where unknown."""
    specimen: list[str]
    """Empty texts where the table has none."""
    conditions: dict[str, Floats]
    """Those of `diameter`, `length` and `ratio` that the table has, with NaN for an empty cell."""
    lines: list[int]
    warnings: list[Notice]
    measure: str | None = None
    """`amplitude` or `range`, where the header says which."""


def read_tests(path: Path, for_lives: bool = False) -> Tests:
    """`for_lives` requires the cycles, and allows stress ranges and a table without outcomes."""
    table = read_table(path, _COLUMNS | ({"stress": _COLUMNS["stress"] + _RANGES} if for_lives else {}))
    stress = _positive(table, "stress", gaps=False) * (column_unit(table, "stress", "stress") or 1)
    warnings = list(table.warnings)
    if for_lives and "runout" not in table and "broken" not in table:
        runout = np.zeros(len(table), bool)
        warnings.append(
            Notice(
                "no-runout-column", "The table has no column `runout`, so every test was taken as a failure."
            )
        )
    else:
        runout = _runouts(table)
    try:
        cycles = _cycles(table, for_lives)
    except InputError as error:
        if for_lives:
            raise
        # The fatigue limit follows from the outcomes alone.
        cycles = np.full(len(table), np.nan)
        warnings.append(Notice("column-ignored", f"{error} The cycles were not used."))
    conditions = {
        key: _positive(table, key, gaps=True) * (column_unit(table, key, "length") or 1)
        for key in ("diameter", "length")
        if key in table
    }
    if "ratio" in table:
        conditions["ratio"] = table.numbers("ratio", gaps=True)
    specimen = table.texts("specimen") if "specimen" in table else [""] * len(table)
    return Tests(
        stress, runout, cycles, specimen, conditions, table.lines.tolist(), warnings, _measure(table)
    )


def _measure(table: Table) -> str | None:
    name = fold(table.columns["stress"].name)
    if name in map(fold, _RANGES):
        return "range"
    return None if name in map(fold, ("stress", "stress_mpa", "nominal stress")) else "amplitude"


def _positive(table: Table, key: str, gaps: bool) -> Floats:
    values = table.numbers(key, gaps=gaps)
    wrong = (values < 1e-12) | (values > 1e15)
    table.refuse(key, wrong, "is no positive number of a plausible size. Correct it.")
    return values


def _cycles(table: Table, required: bool) -> Floats:
    if "cycles" not in table:
        return table.numbers("cycles") if required else np.full(len(table), np.nan)
    column = table.columns["cycles"]
    if fold(column.unit or "") not in _PLAIN_COUNTS:
        raise InputError(
            f"{table.path}: column '{column.name}' has the unit '{column.unit}'. Give plain counts."
        )
    return _positive(table, "cycles", gaps=not required)


def _runouts(table: Table) -> Mask:
    keys = [key for key in ("runout", "broken") if key in table] or ["runout"]
    first, *others = (_outcomes(table, key) for key in keys)
    if others and (differ := first != others[0]).any():
        fault = f"contradicts column '{table.columns['runout'].name}'. Correct one."
        raise table.error("broken", int(differ.argmax()), fault)
    return first


def _outcomes(table: Table, key: str) -> Mask:
    """Whether each specimen ran out, by a column that says so or the opposite."""
    texts, codes = table.categories(key)
    meanings = []
    for code, text in enumerate(texts):
        if _YES.fullmatch(text.casefold()) or _NO.fullmatch(text.casefold()):
            meanings.append(bool(_YES.fullmatch(text.casefold())) == (key == "runout"))
        elif fold(text) in _OUTCOMES:
            meanings.append(_OUTCOMES[fold(text)])
        else:
            unbroken, broken = (1, 0) if key == "runout" else (0, 1)
            fault = f"is no outcome. Write {unbroken} for a run-out and {broken} for a broken specimen."
            raise table.error(key, int((codes == code).argmax()), fault)
    return np.array(meanings)[codes]
