"""Shear cycles on one plane, each with the greatest normal stress in its hysteresis loop.

The kernels share a work array with a row for each quantity, so that a search allocates nothing.
"""

import math

import numpy as np

from weaklink_core.arrays import Floats, Ints
from weaklink_core.compiled import kernel
from weaklink_core.tensors import Vector, resolve

(
    AMPLITUDE, COUNT, START, END,  # of each cycle; its reversals are sample numbers, which may run into a second lap
    PEAK, PEAK_AT, CLOSING,  # the greatest normal stress in its loop, when that is, and that where the loop closes
    VALUE, TERM, _ROOT,  # its equivalent stress, and its damage
    SHEAR, NORMAL,  # of each sample
    _LEVEL, _LEVEL_AT, _HIGH, _HIGH_AT, _ROWS,  # of each reversal on the stack
) = range(17)  # fmt: skip

NEGLIGIBLE = 1e-6
"""Cycles that together do this share of a point's damage need not be kept."""


@kernel()
def work_for(samples: int) -> tuple[Floats, Ints]:
    room = 2 * samples + 2
    return np.empty((_ROWS, room)), np.empty(room, dtype=np.int64)


def loops_of_signal(signal: Floats, closed: bool) -> Floats:
    """The first four rows for the cycles of one signal."""
    work, turns = work_for(len(signal))
    work[SHEAR, : len(signal)] = work[NORMAL, : len(signal)] = signal
    return work[: END + 1, : count_loops(work, len(signal), closed, turns)].copy()


@kernel(fastmath={"contract"})
def component(parts: Floats, channel: int, a: Vector, b: Vector) -> float:
    s = parts[channel]
    return resolve((s[0], s[1], s[2], s[3], s[4], s[5]), a, b)


@kernel(fastmath={"contract"})
def project(parts: Floats, history: Floats, a: Vector, b: Vector, signal: Floats) -> None:
    """Fill in ``a @ stress @ b`` for each sample. `parts` is (channels + 1, 6), with the static stress last."""
    channels, samples = history.shape
    steady, weight, load = (
        component(parts, channels, a, b),
        component(parts, channels - channels, a, b),
        history[0],
    )
    for i in range(samples):
        signal[i] = steady + weight * load[i]
    for c in range(1, channels):
        weight, load = component(parts, c, a, b), history[c]
        for i in range(samples):
            signal[i] += weight * load[i]


@kernel()
def count_loops(work: Floats, samples: int, closed: bool, turns: Ints) -> int:
    """Count the row SHEAR, fill the rows up to CLOSING, and return the number of cycles."""
    shear, normal, levels = work[SHEAR], work[NORMAL], work[_LEVEL]
    first, last = 0, samples - 1
    if closed:
        # Go once round from where the shear leaves its greatest value: all loops are closed there.
        greatest = shear[0]
        for i in range(samples):
            if shear[i] > greatest:
                first, greatest = i, shear[i]
        while first < last and shear[first + 1] == greatest:
            first += 1
        for i in range(first + 1):
            shear[samples + i], normal[samples + i] = shear[i], normal[i]
        last = first + samples
    length, heading = 0, 0
    for i in range(first, last):
        move = int(shear[i + 1] > shear[i]) - int(shear[i + 1] < shear[i])
        turns[length] = i
        length += int(move * heading < 0)
        heading = move + heading * int(move == 0)
    if heading == 0:
        return 0
    turns[length] = last

    # `high` is the greatest normal stress since the top reversal; the row _HIGH has that between stacked ones.
    levels[0], work[_LEVEL_AT, 0], depth, found = shear[first], first, 1, 0
    at, high, high_at = first, normal[first], float(first)
    for turn in range(length + 1):
        end = turns[turn]
        d = shear[end]
        while depth >= (2 if closed else 3):
            b, c = levels[depth - 2], levels[depth - 1]
            sense = math.copysign(1.0, b - c)
            if sense * (d - b) < 0 or (depth > 2 and sense * (c - levels[depth - 3]) < 0):
                break
            while at < end and sense * (shear[at + 1] - b) <= 0:
                at += 1
                high, high_at = _higher(high, high_at, normal[at], float(at))
            closing = normal[at]
            if at < end:
                share = (b - shear[at]) / (shear[at + 1] - shear[at])
                closing += share * (normal[at + 1] - normal[at])
                high, high_at = _higher(high, high_at, closing, at + share)
            depth -= 2
            high, high_at = _higher(high, high_at, work[_HIGH, depth], work[_HIGH_AT, depth])
            _note(work, found, depth, 1.0, high, high_at, closing)
            found += 1
            if depth:
                high, high_at = _higher(high, high_at, work[_HIGH, depth - 1], work[_HIGH_AT, depth - 1])
        while at < end:
            at += 1
            high, high_at = _higher(high, high_at, normal[at], float(at))
        if depth:
            work[_HIGH, depth - 1], work[_HIGH_AT, depth - 1] = high, high_at
        levels[depth], work[_LEVEL_AT, depth], high, high_at = d, end, normal[end], float(end)
        depth += 1
    for i in range(depth - 1):
        _note(work, found + i, i, 0.5, work[_HIGH, i], work[_HIGH_AT, i], normal[int(work[_LEVEL_AT, i])])
    return found + depth - 1


@kernel(inline="always")
def _higher(high: float, high_at: float, value: float, at: float) -> tuple[float, float]:
    return max(high, value), at if value > high else high_at


@kernel(inline="always")
def _note(work: Floats, cycle: int, place: int, count: float, peak: float, at: float, closing: float) -> None:
    """The cycle between the reversal at a place on the stack and the next."""
    work[AMPLITUDE, cycle], work[COUNT, cycle] = abs(work[_LEVEL, place + 1] - work[_LEVEL, place]) / 2, count
    work[START, cycle], work[END, cycle] = work[_LEVEL_AT, place], work[_LEVEL_AT, place + 1]
    work[PEAK, cycle], work[PEAK_AT, cycle], work[CLOSING, cycle] = peak, at, closing


@kernel(fastmath={"contract", "reassoc", "nnan", "nsz"})
def damage_norm(work: Floats, found: int, exponent: float) -> float:
    """The sum of COUNT * VALUE^exponent, to the power 1 / exponent. TERM gets each cycle's share of that sum.

    Where no value is positive it is the greatest of them, which leads a search towards damage.
    """
    values, terms, roots, squares = work[VALUE], work[TERM], work[_ROOT], work[_LEVEL]
    greatest = -1e300
    for i in range(found):
        greatest, terms[i] = max(greatest, values[i]), work[COUNT, i]
    if greatest <= 0:
        return greatest
    unit = 1 / greatest
    for i in range(found):
        roots[i] = squares[i] = max(values[i] * unit, 1e-9)
    # Squares and roots vectorise, where a power does not. Quarters of the exponent suffice to choose a plane.
    quarters = round(exponent * 4)
    fraction, whole = quarters & 3, quarters >> 2
    while fraction:
        for i in range(found):
            roots[i] = np.sqrt(roots[i])
            terms[i] *= roots[i] if fraction & 2 else 1.0
        fraction = (fraction << 1) & 3
    while whole:
        for i in range(found):
            terms[i] *= squares[i] if whole & 1 else 1.0
            squares[i] = max(squares[i] * squares[i], 1e-40)
        whole >>= 1
    total = 0.0
    for i in range(found):
        total += terms[i]
    for i in range(found):
        terms[i] *= 1 / total
    return float(greatest * total ** (4 / quarters))


@kernel()
def keep(work: Floats, found: int, owner: int, first: int, second: int, kept: Floats, length: int) -> int:
    """If `kept` has room, append owner, count and two rows of the cycles that matter. Returns its length."""
    least = NEGLIGIBLE / max(found, 1)
    for i in range(found if kept.shape[1] else 0):
        kept[0, length], kept[1, length] = owner, work[COUNT, i]
        kept[2, length], kept[3, length] = work[first, i], work[second, i]
        length += int(work[TERM, i] >= least)
    return length
