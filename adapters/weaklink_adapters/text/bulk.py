"""Large tables with commas, as programs write them: parsed by Arrow on threads, a block at a time.

This gives what `parse_table` gives, or raises `IrregularError`. It never words a fault.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from weaklink_adapters.text.cells import LONGEST_CELL
from weaklink_adapters.text.decoding import LARGEST_TEXT, IrregularError, utf8_blocks
from weaklink_adapters.text.header import Column, Wanted, find_header, match_columns
from weaklink_adapters.text.table import not_whole, unquoted
from weaklink_core.arrays import Floats, Ints
from weaklink_core.notices import Notice
from weaklink_core.work import on_threads

SMALLEST_FILE = 2**22
"""Bytes. Below this, importing Arrow costs more than it saves."""
BLOCK = 2**21

_NEWLINE, _RETURN, _QUOTE, _COMMA = b'\n\r",'
_NO_VALUE = [" " * blanks + word for blanks in range(25) for word in ("", "NoValue", "NA", "NaN", "nan")]


@dataclass(eq=False)
class BulkTable:
    """Stands in for a `Table`. Each column of numbers is given out once, which frees its memory."""

    path: Path
    columns: Mapping[str, Column]
    names: tuple[str, ...]
    texts: Mapping[str, dict[str, int]]
    """The code of each text, for the columns that hold no numbers."""
    warnings: tuple[Notice, ...] = ()
    # Byte arrays grow in place, where joining the blocks would need the memory twice.
    _values: dict[str, bytearray] = field(default_factory=lambda: defaultdict(bytearray))
    _lines: bytearray = field(default_factory=bytearray)

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, key: str) -> bool:
        return key in self.columns

    @property
    def lines(self) -> Ints:
        return np.frombuffer(self._lines, np.int64)

    def numbers(self, key: str, *, gaps: bool = False) -> Floats:
        values = np.frombuffer(self._values.pop(key))
        _require(gaps or not np.isnan(values).any())
        return values

    def integers(self, key: str) -> Ints:
        values = self.numbers(key)
        _require(not not_whole(values).any())
        return values.astype(np.int64)

    def categories(self, key: str) -> tuple[list[str], NDArray[Any]]:
        return list(self.texts[key]), np.frombuffer(self._values[key], np.int32)

    def error(self, key: str, row: int, fault: str) -> IrregularError:
        return IrregularError()

    def extend(self, rows: "_Parsed", first_line: int) -> None:
        self._lines += (first_line + rows.lines).data
        for key, values in rows.values.items():
            if (known := self.texts.get(key)) is not None:
                codes = [known.setdefault(text, len(known)) for text in rows.texts[key]]
                values = np.array(codes, np.int32)[values]
            self._values[key] += values.data


class _Parsed(NamedTuple):
    table: BulkTable
    line_count: int
    lines: Ints
    """Of the rows, from 0 within the block."""
    values: dict[str, NDArray[Any]]
    """Numbers, or indices into `texts`."""
    texts: dict[str, list[str]]


def bulk_tables(
    path: Path, wanted: Wanted, text_keys: Collection[str], heading: bytes
) -> Iterator[tuple[int, BulkTable]]:
    """Each table with the line of its header: the first line, and any other that starts with `heading`."""
    _require(SMALLEST_FILE <= (size := path.stat().st_size) <= LARGEST_TEXT)
    blocks = _blocks(path, wanted, text_keys, heading)
    line = 0
    for table, parsed in groupby(on_threads(_parse, blocks, 1 + size // BLOCK), lambda rows: rows.table):
        header_line = line = line + 1
        for rows in parsed:
            table.extend(rows, line + 1)
            line += rows.line_count
        _require(len(table) > 0)
        yield header_line, table


def _blocks(
    path: Path, wanted: Wanted, text_keys: Collection[str], heading: bytes
) -> Iterator[tuple[BulkTable, bytes]]:
    """Lines of rows, with the table that they belong to."""
    table = None
    for block in utf8_blocks(path, BLOCK):
        for piece in _cut_before(heading, block):
            if table is None or piece.startswith(heading):
                # What comes before the first heading may be its title.
                _require(table is None or table.names[0].encode().startswith(heading))
                table, piece = _begin_table(path, piece, wanted, text_keys)
            yield table, piece


def _cut_before(heading: bytes, block: bytes) -> Iterable[bytes]:
    start = 0
    while start < len(block):
        end = block.find(b"\n" + heading, start) + 1 or len(block)
        yield block[start:end]
        start = end


def _begin_table(
    path: Path, text: bytes, wanted: Wanted, text_keys: Collection[str]
) -> tuple[BulkTable, bytes]:
    line, _, body = text.partition(b"\n")
    _require(b"\r" not in line[:-1])
    header = find_header(text.replace(b"\r", b"\n"), wanted)
    if header is None or header.line or header.separator != ",":
        raise IrregularError
    columns = match_columns(header.columns, wanted)
    names = tuple(column.name for column in header.columns)
    return BulkTable(path, columns, names, {key: {} for key in columns if key in text_keys}), body


def _parse(block: tuple[BulkTable, bytes]) -> _Parsed:
    table, text = block
    has_row = _checked_lines(text)
    rows = _Parsed(table, len(has_row), np.flatnonzero(has_row), {}, {})
    if has_row.any():
        for key, column in _arrow_columns(table, text).items():
            _require(len(column) == len(rows.lines))
            if key in table.texts:
                # Arrow has taken the quotes away, and `_checked_lines` has allowed none within a cell.
                rows.texts[key] = [unquoted(each) for each in column.dictionary.to_pylist()]
                rows.values[key] = np.from_dlpack(column.indices)
            else:
                rows.values[key] = _numbers(column)
    return rows


def _checked_lines(text: bytes) -> NDArray[np.bool_]:
    """Which lines are not empty. Refuses all that Arrow might cut in another way than `split_cells`."""
    characters = np.frombuffer(text, np.uint8)
    ends = np.flatnonzero(characters == _NEWLINE)
    starts = np.append(0, ends + 1)[:-1]
    has_return = characters[ends - 1] == _RETURN
    _require(b"\r" not in text or np.count_nonzero(characters == _RETURN) == has_return.sum())
    _require((ends - starts <= LONGEST_CELL).all() and not (characters[starts] == ord("#")).any())
    if b'"' in text:
        quotes = np.flatnonzero(characters == _QUOTE)
        before, after = characters[quotes[::2] - 1], characters[quotes[1::2] + 1]
        _require(len(before) == len(after) and ((before == _COMMA) | (before == _NEWLINE)).all())
        _require(((after == _COMMA) | (after == _NEWLINE) | (after == _RETURN)).all())
    return np.asarray(ends - starts > has_return)


def _arrow_columns(table: BulkTable, text: bytes) -> dict[str, Any]:
    import pyarrow as pa
    from pyarrow import csv

    types = {
        str(column.index): pa.dictionary(pa.int32(), pa.binary()) if key in table.texts else pa.float64()
        for key, column in table.columns.items()
    }
    names = [str(index) for index in range(len(table.names))]
    try:
        parsed = csv.read_csv(
            pa.BufferReader(text),
            csv.ReadOptions(use_threads=False, block_size=len(text) + 1, column_names=names),
            convert_options=csv.ConvertOptions(
                column_types=types, include_columns=list(types), null_values=_NO_VALUE
            ),
            # Arrow's own pool would keep what is freed.
            memory_pool=pa.system_memory_pool(),
        )
    except pa.ArrowInvalid:
        raise IrregularError from None
    return {key: column.chunk(0) for key, column in zip(table.columns, parsed.columns, strict=True)}


def _numbers(column: Any) -> Floats:
    # From the buffers, since `to_numpy` imports pandas where that is installed.
    valid, content = column.buffers()
    values = np.frombuffer(content, count=len(column))
    _require(np.isfinite(values).all())
    if not column.null_count:
        return values
    return np.where(
        np.unpackbits(np.frombuffer(valid, np.uint8), count=len(values), bitorder="little"), values, np.nan
    )


def _require(condition: object) -> None:
    if not condition:
        raise IrregularError
