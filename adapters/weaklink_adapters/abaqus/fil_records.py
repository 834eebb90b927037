"""The records of an ASCII .fil file. All records with one key are read in step."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from weaklink_adapters.text.cells import Bytes, Strings, as_strings
from weaklink_core.arrays import Floats, Ints
from weaklink_core.errors import InputError

END_OF_INCREMENT = 2001

_LINE = 80
_DAMAGED = "a record is damaged. Copy or write the file again."


def damaged(cause: str) -> InputError:
    return InputError(f"{cause}. The file is damaged: write it again.")


@dataclass(eq=False)
class Cursor:
    """A place in each of several records. Reading an item moves all of them on."""

    text: Bytes
    at: Ints

    def integers(self) -> Ints:
        """'I', the count of digits in two places, and the digits."""
        head = self._take("I", 2)
        widths = _whole_numbers(np.where(head == ord(" "), ord("0"), head))
        if ((widths < 1) | (widths > 12)).any():
            raise InputError(_DAMAGED)
        values = np.empty(len(widths), np.int64)
        for width in np.flatnonzero(np.bincount(widths)):
            chosen = widths == width
            values[chosen] = _whole_numbers(sliding_window_view(self.text, int(width))[self.at[chosen]])
        self.at = self.at + widths
        return values

    def numbers(self) -> Floats:
        """'D' and 22 places, in which an exponent of three digits pushes out its letter."""
        item = self._take("D", 22)
        lettered = np.isin(item[:, 18], list(b"DE"))
        item[lettered, 18] = ord(" ")
        try:
            mantissas = as_strings(item[:, :18]).astype(np.float64)
            exponents = as_strings(item[:, 18:]).astype(np.float64)
        except ValueError:
            raise InputError(_DAMAGED) from None
        if not ((np.abs(mantissas) < 10) & (exponents < 100) & (exponents == np.rint(exponents))).all():
            raise InputError(_DAMAGED)
        return np.asarray(mantissas * 10.0**exponents)

    def words(self) -> Strings:
        """'A' and eight characters."""
        return as_strings(self._take("A", 8))

    def _take(self, tag: str, width: int) -> Bytes:
        if (self.text[self.at] != ord(tag)).any():
            raise InputError(_DAMAGED)
        item: Bytes = sliding_window_view(self.text, width)[self.at + 1]
        self.at = self.at + 1 + width
        return item


class Records:
    """Each record's key, and the count of the items that follow it."""

    def __init__(self, content: bytes) -> None:
        lines = content.split(b"\n")
        # Editors strip the blanks at the ends of lines.
        joined = b"".join(
            lines if set(map(len, lines)) <= {0, _LINE} else (line.ljust(_LINE) for line in lines)
        )
        if not joined.rstrip().endswith(b"*I 12I 4%d" % END_OF_INCREMENT):
            raise InputError("the file is cut short. Wait for the solver to finish, or copy it again.")
        self._text = text = np.frombuffer(joined + b" " * _LINE, np.uint8)
        stars = np.flatnonzero(text == ord("*"))
        # A title may hold a star too.
        self._starts = stars[
            (text[stars + 1] == ord("I")) & (text[stars + 2] == ord(" ")) & (text[stars + 3] - ord("1") < 9)
        ]
        cursor = Cursor(text, self._starts + 1)
        self.sizes = cursor.integers() - 2
        self.keys = cursor.integers()
        self._items = cursor.at
        self._ends = np.append(self._starts[1:], len(joined))
        if ((self.sizes < 0) | (4 * self.sizes > self._ends - self._items)).any():
            raise InputError(_DAMAGED)

    def having(self, *keys: int) -> Ints:
        return np.flatnonzero(np.isin(self.keys, keys))

    def open(self, records: Ints) -> Cursor:
        return Cursor(self._text, self._items[records])

    def require_read(self, records: Ints, cursor: Cursor) -> None:
        """Refuse records that go on after their last item: the start of the next one is lost."""
        if (cursor.at != self._ends[records]).any():
            raise InputError(_DAMAGED)

    def numbers(self, records: Ints, skip: int = 0) -> Floats:
        """(records, 6): what follows `skip` integers, filled up with NaN."""
        values = np.full((len(records), 6), np.nan)
        for size in np.unique(self.sizes[records]):
            chosen = self.sizes[records] == size
            cursor = self.open(records[chosen])
            for _ in range(skip):
                cursor.integers()
            for column in range(min(size - skip, 6)):
                values[chosen, column] = cursor.numbers()
            self.require_read(records[chosen], cursor)
        return values

    def integers(self, records: Ints, cursor: Cursor, counts: Ints) -> Ints:
        """The last `counts` items of each record, from where the cursor stands, all in a row."""
        values, firsts = np.empty(int(np.maximum(counts, 0).sum()), np.int64), np.cumsum(counts) - counts
        if (counts < 0).any():
            raise InputError(_DAMAGED)
        going = np.arange(len(records))
        for item in range(counts.max(initial=0)):
            going = going[counts[going] > item]
            some = Cursor(self._text, cursor.at[going])
            values[firsts[going] + item] = some.integers()
            cursor.at[going] = some.at
        self.require_read(records, cursor)
        return values


def _whole_numbers(characters: Bytes) -> Ints:
    digits = characters.astype(np.int64) - ord("0")
    if ((digits < 0) | (digits > 9)).any():
        raise InputError(_DAMAGED)
    return np.asarray(digits @ 10 ** np.arange(digits.shape[1])[::-1], dtype=np.int64)
