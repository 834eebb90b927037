"""MAPDL's listing of unaveraged stress, PRESOL,S, checked row by row against the mesh."""

import io
import re

import numpy as np

from weaklink_adapters.ansys.mesh import FileMesh, Origin
from weaklink_adapters.labels import MISSING, find_rows
from weaklink_core.arrays import Floats, Ints
from weaklink_core.errors import InputError
from weaklink_core.mesh.extrapolation import from_corners
from weaklink_core.mesh.mesh import Block

_HEADING = re.compile(rb"\n *ELEMENT= *(\d+)[^\n]*")
_ROW = re.compile(rb"\n *(-?\d+ +-?\d*\.[^\n]*)")
_COLUMNS = re.compile(rb"NODE +SX +SY +SZ +SXY +SYZ +SXZ *\n")
_BARE_EXPONENT = re.compile(rb"(?<=\d)-(?=\d{3}\b)")
_LARGEST = 1e30


def incomplete(cause: str) -> InputError:
    return InputError(
        f"the export is incomplete or was edited: {cause}. Run weaklink_export again, and look for errors in "
        "MAPDL's output."
    )


def numbers(lines: list[bytes], width: int, what: str) -> Floats:
    """(lines, width)."""
    if not lines:
        return np.zeros((0, width))
    text = b"\n".join(lines)
    # Fortran drops the E from an exponent of three digits.
    for attempt in range(2):
        try:
            source = io.BytesIO(
                b"0 " * width + b"\n" + (_BARE_EXPONENT.sub(b"E-", text) if attempt else text)
            )
            table = np.loadtxt(source, comments=None, ndmin=2, encoding="latin-1")[1:]
        except ValueError:
            continue
        if len(table) == len(lines) and (np.abs(table) < _LARGEST).all():
            return table
    raise incomplete(f"{what} does not hold {width} numbers")


def listed_stress(text: bytes, found: FileMesh) -> tuple[Floats, ...]:
    """(elements, sites, 6) for each block, NaN where an element is not listed."""
    if b"IN GLOBAL COORDINATES" not in text or not _COLUMNS.search(text):
        raise incomplete("its listing is not of the six stress components in global axes")
    # A heading becomes a row with a negative number, so that one pass reads both.
    table = numbers(_ROW.findall(_HEADING.sub(rb"\n-\1 0. 0 0 0 0 0", text)), 7, "a row of stress")
    headings = np.flatnonzero(table[:, 0] < 0)
    labels = -table[headings, 0].astype(np.int64)
    if len(labels) == 0 or headings[0] or len(np.unique(labels)) != len(labels):
        raise incomplete("its listing holds an element twice, or stress without an element")
    counts = np.diff(headings, append=len(table)) - 1
    result = []
    for block, origin in zip(found.mesh.blocks, found.origins, strict=True):
        values = np.full((len(block), block.site_count, 6), np.nan)
        places = find_rows(labels, block.labels)
        listed = np.flatnonzero((places != MISSING) & (block.refusal is None))
        for count in np.unique(counts[places[listed]]).tolist():
            some = listed[counts[places[listed]] == count]
            rows = table[headings[places[some], None] + 1 + np.arange(count)]
            corners = found.mesh.node_labels[block.nodes[some, : block.shape.corner_count]]
            at_corners = _by_corner(block, origin, rows, corners, block.labels[some])
            values[some] = from_corners(block.shape, at_corners).reshape(len(some), block.site_count, 6)
        result.append(values)
    return tuple(result)


def _by_corner(block: Block, origin: Origin, rows: Floats, corners: Ints, labels: Ints) -> Floats:
    """(elements, surfaces, corners, 6). A degenerate element may list a repeated node once or each time."""
    surfaces = origin.type.stress_rows[0] // origin.type.corner_slots if block.kind == "shell" else 1
    count, slots = rows.shape[1], origin.type.corner_slots
    if count % surfaces or not corners.shape[1] <= count // surfaces <= slots:
        raise incomplete(f"element {labels[0]} has {count} rows of stress")
    rows = rows.reshape(len(rows), surfaces, -1, 7)
    if block.kind == "shell":
        rows = rows[:, [1, 0]]  # The top is listed first.
    matches = rows[:, :, None, :, 0] == corners[:, None, :, None]
    whole = matches.any(axis=3).all(axis=(1, 2)) & matches.any(axis=2).all(axis=(1, 2))
    if not whole.all():
        raise incomplete(f"the stress of element {labels[~whole][0]} is not listed at its corners")
    places = matches.argmax(axis=3)
    if count // surfaces == slots:
        # With a row for each slot, a collapsed corner gets its own row, as from a result file.
        own = np.array(origin.form.slots[: corners.shape[1]])
        places = np.where(matches[:, :, np.arange(len(own)), own], own, places)
    return np.take_along_axis(rows[..., 1:], places[..., None], axis=2)
