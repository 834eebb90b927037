"""The numbers in a card's data lines, parsed all at once."""

import re
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from weaklink_adapters.abaqus.deck.card import Card
from weaklink_core.arrays import Floats, Ints
from weaklink_core.errors import InputError

LARGEST_LABEL = 2**31 - 1

_WHOLE = b"0123456789, \t\n"
_BLANKED = bytes.maketrans(b",dD", b" ee")
_NUMBER = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?"
_NUMBERS = re.compile(rf"(?:[ \t]*(?:{_NUMBER}[ \t]*)?(?:,|$))*")
_LARGEST = 1e30
_BATCH = 2**22


@dataclass(frozen=True, eq=False)
class Table:
    """Data lines without the blank ones, and without the empty fields at their ends. Others count as 0."""

    card: Card
    values: NDArray[Any]
    counts: Ints
    """Of the values in each line."""
    lines: Ints
    """Each line's place among the card's data lines."""

    def padded(self, width: int) -> NDArray[Any]:
        """(lines, width), cut or filled with 0."""
        if len(self.counts) and self.counts.min() == self.counts.max() >= width:
            return self.values.reshape(len(self.counts), -1)[:, :width]
        given = np.arange(width) < self.counts[:, None]
        rows = np.zeros(given.shape, self.values.dtype)
        rows[given] = self.values[((np.cumsum(self.counts) - self.counts)[:, None] + np.arange(width))[given]]
        return rows

    def refuse(self, bad: NDArray[np.bool_], message: str) -> None:
        """Raise at the first bad line, if there is one."""
        if bad.any():
            raise self.card.error(message, int(self.lines[bad.argmax()]))


def is_whole_numbers(data: bytes) -> bool:
    return not data.translate(None, _WHOLE)


def table(card: Card, data: bytes | None = None) -> Table:
    data = card.data if data is None else data
    others = data.translate(None, _WHOLE)
    if others.translate(None, b"+-.eEdD"):
        raise _not_a_number(card, data, 0)
    batches: list[tuple[NDArray[Any], Ints]] = []
    start, line = 0, 0
    # Batches keep the working arrays small.
    while start < len(data) or not batches:
        stop = data.find(b"\n", start + _BATCH) + 1 or len(data)
        values, counts = _parse(card, data[start:stop], np.float64 if others else np.int64, line)
        batches.append((values, counts))
        start, line = stop, line + len(counts)
    values, counts = (np.concatenate(each) for each in zip(*batches, strict=True))
    lines = np.flatnonzero(counts)
    return Table(card, values, counts[lines], lines)


def _parse(card: Card, data: bytes, dtype: type, first_line: int) -> tuple[NDArray[Any], Ints]:
    letters = np.frombuffer(data.translate(None, b" \t"), np.uint8)
    ends = np.flatnonzero((letters == ord(",")) | (letters == ord("\n")))
    filled = np.diff(ends, prepend=-1) > 1
    try:
        with warnings.catch_warnings():
            # Older NumPy warns and stops early, where newer raises. The added 0 shows that it got through.
            warnings.simplefilter("ignore", DeprecationWarning)
            found: NDArray[Any] = np.fromstring(data.translate(_BLANKED) + b" 0", dtype, sep=" ")
    except ValueError:
        raise _not_a_number(card, data, first_line) from None
    if len(found) != filled.sum() + 1 or not np.abs(found).max() < _LARGEST:
        raise _not_a_number(card, data, first_line)
    last = np.flatnonzero(letters[ends] == ord("\n"))
    widths = np.diff(last, prepend=-1)
    if filled.all():
        return found[:-1], widths
    values: NDArray[Any] = np.zeros(len(ends), dtype)
    values[filled] = found[:-1]
    index = np.arange(len(ends))
    last_filled = np.maximum.accumulate(np.where(filled, index, -1))[last]
    return values[index <= np.repeat(last_filled, widths)], np.maximum(widths - (last - last_filled), 0)


def _not_a_number(card: Card, data: bytes, first_line: int) -> InputError:
    for index, line in enumerate(data.decode().split("\n"), first_line):
        if len(line) > 10_000 or not _NUMBERS.fullmatch(line):
            shown = line.strip()[:80]
            return card.error(f"needs numbers with commas between them, not {shown!a}. Correct it.", index)
    return card.error("holds a number that is too large. Correct it.")


def labels(card: Card, values: NDArray[Any], lowest: int = 1) -> Ints:
    """The values as node or element numbers."""
    bad = (values < lowest) | (values > LARGEST_LABEL)
    if values.dtype.kind == "f":
        bad |= values != np.floor(values)
    if bad.any():
        raise card.error(
            f"holds {values[bad][0]:g}, where a whole number from {lowest} to {LARGEST_LABEL} is needed. "
            "Correct it."
        )
    return values.astype(np.int64, copy=False)


def number(card: Card, text: str, default: float = 0.0) -> float:
    if not text:
        return default
    if not re.fullmatch(_NUMBER, text) or abs(value := float(text.upper().replace("D", "E"))) >= _LARGEST:
        raise card.error(f"needs a number, not {text[:40]!a}. Correct it.")
    return value


def short_rows(card: Card, *widths: int) -> list[Floats]:
    """The few data lines of a card that has at most one for each of `widths`, filled with 0."""
    rows = card.rows()
    if len(rows) > len(widths) or any(any(row[width:]) for row, width in zip(rows, widths, strict=False)):
        raise card.error("has more data than it takes. Check the lines after it.")
    return [
        np.array([number(card, text) for text in (row + [""] * width)[:width]])
        for row, width in zip(rows, widths, strict=False)
    ]
