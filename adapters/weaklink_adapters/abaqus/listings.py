"""Tell the kinds of stress file apart, and say what is wrong with one that is given in the wrong place."""

import re
from pathlib import Path
from typing import NoReturn

import numpy as np

from weaklink_adapters.abaqus.dat import is_dat, read_dat
from weaklink_adapters.abaqus.rpt import read_rpt
from weaklink_adapters.listings.delimited import WHAT_TO_EXPORT, read_delimited, read_in_bulk
from weaklink_adapters.listings.rows import NUMBERED, Rows
from weaklink_adapters.options import ReadOptions
from weaklink_adapters.text.decoding import read_utf8
from weaklink_core.errors import InputError

_ODB = (
    "only Abaqus can open an .odb file. Export its mesh and stress with our plug-in: run "
    "`weaklink plugin install abaqus`, and see docs/hosts/abaqus.md."
)
_OTHER_REPORTS = {
    "a Probe Values report": re.compile(rb"^Probe Values Report", re.MULTILINE),
    "an X-Y data report": re.compile(rb"\A\s*(?:[^\n]*\n)? +X {4,}(?!Y\s)\S"),
}


def read_listing(path: Path, instanced: bool = False) -> list[Rows]:
    """The stress in a report, a .dat file or a plain table, known by its content."""
    if path.suffix.lower() == ".odb":
        raise InputError(f"{path}: {_ODB}")
    if path.suffix.lower() in (".fil", ".frd"):
        raise InputError(f"{path}: this file has its own mesh. Give it as `file`, without `stress`.")
    if rows := read_in_bulk(path):
        return rows
    text = read_utf8(path)
    if text.startswith(b"ODB Name") and b"@" not in text:
        return read_delimited(path, text)
    if b"Field Output Report" in text or b"FIELD OUTPUT REPORT" in text or b"@Loc" in text:
        return read_rpt(path, text)
    if is_dat(text):
        if instanced:
            raise InputError(
                f"{path}: a .dat file numbers the elements of an assembly anew, so its labels are not the deck's. "
                f"{WHAT_TO_EXPORT}"
            )
        return read_dat(path, text)
    for kind, pattern in _OTHER_REPORTS.items():
        if pattern.search(text[:2000]):
            raise InputError(f"{path}: this is {kind}, not a field report. {WHAT_TO_EXPORT}")
    return read_delimited(path, text)


def read(path: Path, options: ReadOptions) -> NoReturn:
    """The reader for a stress file that is given in place of a mesh."""
    given = ~np.all([np.isnan(part.values).all(axis=0) for part in read_listing(path)], axis=0)
    if not given[[0, 1, 3]].all():
        names = ", ".join(name for name, has in zip(NUMBERED, given, strict=True) if has) or "NoValue"
        raise InputError(
            f"{path}: of the stress tensor it holds only {names}, and it has no mesh. {WHAT_TO_EXPORT} Give the "
            "input deck with it."
        )
    raise InputError(
        f"{path}: this file holds stress, but no mesh. Give the input deck with it: in [model], `file` is the .inp "
        "and `stress` this file; on the command line, name the .inp and add --stress."
    )
