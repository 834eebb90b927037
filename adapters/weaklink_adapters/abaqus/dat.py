"""Stress tables that *EL PRINT writes to the .dat file of Abaqus or CalculiX."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from weaklink_adapters.listings.delimited import position_of
from weaklink_adapters.listings.rows import NO_SIDE, NUMBERED, Frame, Rows
from weaklink_adapters.text.header import Column
from weaklink_adapters.text.table import Table, parse_rows
from weaklink_core.errors import InputError
from weaklink_core.model import Case

_ABAQUS = re.compile(
    rb"STEP +(?P<step>\d{1,9}) +INCREMENT +\d|INCREMENT +(?P<increment>\d{1,9}) SUMMARY"
    rb"|\n *(?P<labels>ELEMENT +PT|ELEMENT +NODE|ELEMENT|NODE)(?P<section> +SEC)? +FOOT-(?P<names>[^\n]*)\n[^\n]*NOTE *"
)
_CALCULIX = re.compile(
    rb"stresses \(elem, integ\.pnt\.,sxx,syy,szz,sxy,sxz,syz\) for set (\S+) and time +(\S+)"
)
_TABLE_END = re.compile(rb"\n\s*\n *[^\d\s]|\n *\n *\n")
_FOOTNOTE = re.compile(rb"(?<= )[A-Z]{2}(?= )")
_ORIENTATION = re.compile(rb"(?<=\d) +[A-Za-z_][^\n]*")


def is_dat(text: bytes) -> bool:
    return b"THE FOLLOWING TABLE IS PRINTED" in text or b"stresses (elem, integ.pnt." in text


def read_dat(path: Path, text: bytes) -> list[Rows]:
    rows = [*_abaqus(path, text), *_calculix(path, text)]
    if not rows:
        raise InputError(
            f"{path}: it lists no stress components. Add *EL PRINT with S to the step, and solve again."
        )
    return rows


def _abaqus(path: Path, text: bytes) -> Iterator[Rows]:
    step = increment = 1
    for found in _ABAQUS.finditer(text):
        step, increment = int(found["step"] or step), int(found["increment"] or increment)
        names = (found["names"] or b"").decode(errors="replace").split()
        # Section points are numbered, and nothing here tells which is the top: shells get no stress.
        if set(names) & set(NUMBERED) and not found["section"]:
            table = _table(path, text, found.end(), (*found["labels"].decode().split(), *names), _FOOTNOTE)
            yield _rows(table, Frame(str(path), Case(f"step {step}, increment {increment}", step=step)))


def _calculix(path: Path, text: bytes) -> Iterator[Rows]:
    names = ("ELEMENT", "PT", "S11", "S22", "S33", "S12", "S13", "S23")
    seen: dict[tuple[bytes, bytes], int] = {}
    for found in _CALCULIX.finditer(text):
        # Modes share their time, so a set that comes again starts another case.
        repeat = seen[found[1], found[2]] = seen.get((found[1], found[2]), 0) + 1
        if not re.fullmatch(rb"\d\.\d+E[-+]\d\d", found[2]):
            raise InputError(f"{path}: the time of a stress table is damaged or cut short. Solve again.")
        time = float(found[2])
        case = Case(f"time {time:.7g}" + (f", result {repeat}" if repeat > 1 else ""), time)
        yield _rows(_table(path, text, found.end(), names, _ORIENTATION), Frame(str(path), case))


def _table(path: Path, text: bytes, start: int, names: tuple[str, ...], remarks: re.Pattern[bytes]) -> Table:
    found = _TABLE_END.search(text, start)
    body = remarks.sub(b"", text[start : found.start() + 1 if found else len(text)])
    columns = {name: Column(index, name) for index, name in enumerate(names)}
    return parse_rows(path, body, columns, names, text.count(b"\n", 0, start) + 1)


def _rows(table: Table, frame: Frame) -> Rows:
    inner = table.names[1] if table.names[1] in ("PT", "NODE") else None
    absent = np.full(len(table), np.nan)
    return Rows(
        table.path,
        frame,
        position_of("ELEMENT" in table, "NODE" in table, "PT" in table),
        None,
        table.integers(table.names[0]),
        table.integers(inner) if inner else np.ones(len(table), np.int64),
        np.full(len(table), NO_SIDE),
        np.column_stack([table.numbers(name) if name in table else absent for name in NUMBERED]),
        table.lines,
        report=0,
        warnings=table.warnings,
    )
