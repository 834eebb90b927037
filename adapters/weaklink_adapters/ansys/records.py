"""Checks on the records of an .rst file, which the library follows blindly.

A record is its length in 4-byte words, a flag word, the payload, and the length again. Messages here leave
out the file's path, which the caller adds.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from weaklink_core.arrays import Ints
from weaklink_core.errors import InputError

RESULT_HEADER = 103
"""The word at which the second record starts."""

BIT_SPARSE, WINDOW_SPARSE, ZLIB, NARROW, INTEGER = 0x08, 0x10, 0x20, 0x40, 0x80
SPARSE = BIT_SPARSE | WINDOW_SPARSE

_FRAME = 3
_NODE_VALUES = 7
EXPORT_REMEDY = (
    "If MAPDL can read it, run the macro weaklink_export there (see `weaklink plugin install mapdl`) and assess "
    "the .wlx file that it writes."
)
_COMPRESSED = (
    "the file is compressed with zlib, which weaklink cannot read. Solve again with /FCOMP,RST,0 or "
    f"/FCOMP,RST,SPARSE, given before any processor is entered. {EXPORT_REMEDY}"
)


def damaged(cause: str) -> InputError:
    return InputError(
        f"the file is damaged: {cause}. Copy it again from where it was solved, or solve again."
    )


def unreadable(cause: str) -> InputError:
    """For a failure of the library, which may also mean a layout that it does not know."""
    return InputError(f"{damaged(cause)} {EXPORT_REMEDY}")


class Records:
    """A read-only view of a file whose first words and length are those of a whole result file."""

    def __init__(self, path: Path) -> None:
        start = np.fromfile(path, "<i4", count=3)
        if len(start) < 3 or start[0] != 100 or start[2] != 12:
            raise InputError("this is no Ansys result file. Name the .rst that the solver wrote.")
        size = path.stat().st_size // 4
        self.words = np.asarray(np.memmap(path, "<i4", "r", shape=(size,)))
        needed = self._used_length() if size > 200 else 200
        if size < needed or size <= 200:
            raise InputError(
                f"the file is truncated: it ends after {4 * size} bytes, short of the {4 * needed + 4} or so "
                "that it should have. Wait for the solver to finish, or copy the file again."
            )

    def _used_length(self) -> int:
        self.check(RESULT_HEADER)
        if self.flags(RESULT_HEADER) & SPARSE:
            return 0
        header = self.words[RESULT_HEADER + 2 :][:24].view("<u4").tolist()
        return int(header[22] + (header[23] << 32) or header[9])

    def flags(self, starts: Ints | int) -> Ints:
        return np.asarray(self.words[starts + 1] >> 24 & 0xFF, dtype=np.int64)

    def check(self, starts: Ints | int) -> None:
        """Refuse unless a whole, readable record begins at each of these words."""
        starts = np.atleast_1d(np.asarray(starts, dtype=np.int64))
        if ((starts < 0) | (starts > len(self.words) - _FRAME)).any():
            raise damaged("it points to a record beyond its end")
        lengths = self.words[starts].astype(np.int64)
        ends = starts + lengths + 2
        whole = (lengths > 0) & (ends < len(self.words))
        whole[whole] = self.words[ends[whole]] == lengths[whole]
        flags = self.flags(starts)
        if ((flags & ZLIB != 0) & (whole | (self.words[starts + 1] & 0xFFFFFF == 0))).any():
            raise InputError(_COMPRESSED)
        if not whole.all():
            raise damaged(f"the record at byte {4 * starts[~whole][0]} is broken")
        self._check_bit_masks(starts[flags & BIT_SPARSE != 0])

    def _check_bit_masks(self, starts: Ints) -> None:
        flags = self.flags(starts)
        value_bytes = np.where(flags & INTEGER, 4, 8) // np.where(flags & NARROW, 2, 1)
        count = self.words[starts + 2]
        stored = np.bitwise_count(self.words[starts + 3].view("<u4"))
        broken = (count < stored) | (count > 32) | (self.words[starts] != 2 + (stored * value_bytes + 3) // 4)
        if broken.any():
            raise damaged(f"the record at byte {4 * starts[broken][0]} is broken")

    def check_nodes(self, start: int, count: int) -> None:
        """Refuse unless `count` node records follow one another: the library's buffer holds no others."""
        words = self.words.data.cast("B").cast("i")
        starts: list[int] = []
        # Each record's place follows from the one before, so this cannot be done on whole arrays.
        while len(starts) < count and 0 <= start < len(words) and words[start] > 0:
            starts.append(start)
            start += words[start] + _FRAME
        found = np.array(starts, dtype=np.int64)
        self.check(found)
        flags = self.flags(found)
        if (
            len(found) != count
            or (flags & (INTEGER | NARROW)).any()
            or (self.counts(found) != _NODE_VALUES).any()
        ):
            raise damaged("its table of nodes is broken")

    def counts(self, starts: Ints) -> Ints:
        """The number of values in each of some checked records of real numbers."""
        flags = self.flags(starts)
        plain = self.words[starts] // np.where(flags & NARROW, 1, 2)
        return np.where(flags & SPARSE, self.words[starts + 2], plain).astype(np.int64)

    def entries(self, starts: Ints, item: int, decode: Callable[[int], Any]) -> Ints:
        """One item from each of some records of integers. `decode` reads the rare windowed ones."""
        self.check(starts)
        flags = self.flags(starts)
        if not (flags & INTEGER).all():
            raise damaged("an element's table of results is broken")
        masked, windowed = flags & BIT_SPARSE != 0, flags & WINDOW_SPARSE != 0
        mask = np.where(masked, self.words[starts + 3], -1)
        place = np.bitwise_count(mask & (1 << item) - 1)
        first = starts + np.where(masked, 4, 2)
        wide = self.words.take(first + place, mode="clip")
        narrow = self.words.view("<i2").take(2 * first + place, mode="clip")
        values: Ints = (np.where(flags & NARROW, narrow, wide) * (mask >> item & 1)).astype(np.int64)
        values[windowed] = [decode(start)[item] for start in starts[windowed].tolist()]
        return values
