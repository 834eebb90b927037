"""A load history: a row for each sample, and a column for each channel."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from weaklink_adapters.text.decoding import read_utf8
from weaklink_adapters.text.header import fold
from weaklink_adapters.text.table import NoHeaderError, Table, parse_table
from weaklink_core.arrays import Floats
from weaklink_core.errors import InputError, suggest
from weaklink_core.notices import Notice

_CLOCKS = {"time", "t", "times", "zeit", "sample", "index", "step", "no", "n°", "seconds"}
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,]*([eEdD][-+]?\d+)?")


@dataclass(frozen=True, eq=False)
class LoadHistory:
    values: Floats
    """(samples, channels)."""
    columns: list[str]
    warnings: tuple[Notice, ...]


def read_series(path: Path, cases: Sequence[int], columns: Sequence[str] | None = None) -> LoadHistory:
    """The `columns` named, or else all but one of time, in order: one for each of `cases`."""
    text = read_utf8(path)
    try:
        table = parse_table(path, text)
    except NoHeaderError:
        table = _without_header(path, text, cases)
    names = list(table.columns)
    if len(names) > 1 and any(_NUMBER.fullmatch(name) for name in names):
        raise InputError(
            f"{path}: the row '{', '.join(names[:8])}' is neither all names nor all numbers. Correct it."
        )
    if columns is None:
        # Beside as many other columns as there are cases, 't' is the time; otherwise it may be a torque.
        clocks = [
            name for name in names if fold(name) in _CLOCKS and (len(names) > len(cases) or fold(name) != "t")
        ]
        chosen = [name for name in names if name not in clocks[:1]]
        if len(chosen) > len(cases):
            chosen = [name for name in chosen if any(map(_NUMBER.fullmatch, table.categories(name)[0]))]
    else:
        chosen = [_find(path, name, names) for name in columns]
    if len(chosen) != len(cases):
        raise InputError(
            f"{path}: it has {len(chosen)} load columns ({', '.join(chosen[:8])}) for {len(cases)} cases. "
            "Give `cases` one for each column, or choose with `columns`."
        )
    if len(table) < 2:
        raise InputError(f"{path}: a load history needs at least two rows.")
    if columns is None:
        for name in clocks[:1]:
            if (backwards := np.flatnonzero(_time_steps(table, name) < 0)).size:
                raise table.error(
                    name, int(backwards[0]) + 1, "runs back in time. Sort the rows, or give `columns`."
                )
    values = np.column_stack([table.numbers(name) for name in chosen])
    if np.abs(values).max() > 1e30:
        raise InputError(f"{path}: it holds {np.abs(values).max():g}, which is no load. Correct it.")
    return LoadHistory(values, chosen, table.warnings)


def _time_steps(table: Table, name: str) -> Floats:
    try:
        return np.diff(table.numbers(name))
    except InputError:
        # Dates and clock times are not needed, and so not read.
        return np.empty(0)


def _find(path: Path, name: str, names: list[str]) -> str:
    found = next((each for each in names if each.casefold() == name.strip().casefold()), None)
    if found is None:
        raise InputError(f"{path}: there is no column '{name}'. {suggest(name, names)}")
    return found


def _without_header(path: Path, text: bytes, cases: Sequence[int]) -> Table:
    first = next((line for line in text[:100_000].decode(errors="replace").split("\n") if line.strip()), "")
    separator = next((each for each in ";\t," if each in first.strip()), " ")
    cells = [
        cell.strip(' "') for cell in first.split(None if separator == " " else separator) if cell.strip()
    ]
    # Without a header, a comma among whole numbers may be a decimal mark, and 1, 2, 3 may be the header.
    is_ambiguous = len(cases) > 1 and cells == [str(case) for case in cases]
    if len(cells) != len(cases) or is_ambiguous:
        raise InputError(
            f"{path}: its first row does not show a column for each of {len(cases)} cases beyond doubt. "
            "Put a row of names above the numbers, such as: time,force,torque"
        )
    header = separator.join(f"case_{case}_{column}" for column, case in enumerate(cases))
    return parse_table(path, f"{header}\n".encode() + text, first_line=0)
