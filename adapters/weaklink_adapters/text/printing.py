"""Print columns of numbers as lines of text, all at once."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from weaklink_adapters.text.cells import Bytes
from weaklink_core.arrays import Floats, Ints

# A number is four words of four characters. Zero bytes fill them up, and are dropped at the end.
_HEADS = np.array([f"{sign}{n / 10:.1f}" for sign in ("", "-") for n in range(100)], "S4").view(np.uint32)
_THREE_DIGITS = np.array([f"{n:03d}" for n in range(1000)], "S4").view(np.uint32)
_EXPONENTS = np.array([f"e{n:+03d}" for n in range(-99, 100)], "S4").view(np.uint32)
_SCALES = np.array([float(f"1e{7 - n}") for n in range(-99, 100)])


def csv_lines(columns: Sequence[NDArray[Any]]) -> bytes:
    """The same text as %d and %.7e give, with commas between."""
    cells = [_scientific(each) if each.dtype.kind == "f" else _whole(each) for each in columns]
    comma = np.full((len(columns[0]), 1), ord(","), np.uint8)
    lines = np.hstack([part for cell in cells for part in (cell, comma)])
    lines[:, -1] = ord("\n")
    return lines.tobytes().translate(None, b"\0")


def _whole(values: Ints) -> Bytes:
    sizes = np.abs(values)
    characters = np.empty((len(values), 1 + len(str(sizes.max(initial=0)))), np.uint8)
    characters[:, 0] = (values < 0) * ord("-")
    for place, column in enumerate(characters.T[:0:-1]):
        column[:] = (sizes % 10 + ord("0")) * ((sizes > 0) | (place == 0))
        sizes //= 10
    return characters


def _scientific(values: Floats) -> Bytes:
    sizes = np.abs(values)
    is_usual = (sizes > 1e-98) & (sizes < 1e98)
    sizes = np.where(is_usual, sizes, 1.0)
    exponents = np.floor(np.log10(sizes)).astype(np.int64) + 99
    scaled = sizes * _SCALES[exponents]
    rounded = np.rint(scaled)
    # Python prints the few whose last digit or exponent hangs on the rounding of `scaled`.
    is_usual &= (np.abs(scaled - rounded) < 0.499999) & (scaled >= 1e7) & (rounded < 1e8)
    digits = (rounded * is_usual).astype(np.int32)
    heads, thousands = digits // 10**6, digits // 1000
    words = np.column_stack(
        [
            _HEADS[heads + 100 * np.signbit(values)],
            _THREE_DIGITS[thousands - 1000 * heads],
            _THREE_DIGITS[digits - 1000 * thousands],
            _EXPONENTS[exponents],
        ]
    )
    others = ~is_usual & (values != 0)
    words.view("S16")[others, 0] = [f"{value:.7e}" for value in values[others].tolist()]
    return words.view(np.uint8)
