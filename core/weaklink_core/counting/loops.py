"""Shear cycles on one plane, each with the greatest normal stress in its hysteresis loop."""

import math

import numpy as np

from weaklink_core.arrays import Floats, Ints
from weaklink_core.compiled import kernel
from weaklink_core.tensors import resolve

# The rows of the work array.
AMPLITUDE, PEAK, COUNT, _SHEAR, _NORMAL, _LEVEL, _HIGH, WORK_ROWS = range(8)
# What a history is: samples counted once or repeated, or one channel's rows of start, end and count.
OPEN, CLOSED, COUNTED = range(3)

_RIPPLE = 0.1
STILL = 0.01
"""A point whose swing is below this share of k times its stress is all but static."""


def ripple_amplitude(swing: Floats, greatest: Floats, k: float) -> Floats:
    """The shear amplitude below which a cycle feels only a proportional share of a tensile normal stress.

    `swing` is the point's greatest root of J2 about the middle of the history, and `greatest` its greatest
    Frobenius norm. The result stays below the shear amplitude on Findley's plane of a constant cycle,
    which shrinks as swing^2 / (k greatest).
    """
    return np.maximum(_RIPPLE * swing * swing / np.maximum(swing + k * greatest, 1e-100), 1e-100)


def fades(swing: Floats, greatest: Floats, k: float) -> Floats:
    """(points, 2): the ripple amplitude, and the share of tension that all the point's cycles feel."""
    felt = np.minimum(1.0, swing / np.maximum(STILL * k * greatest, 1e-100))
    return np.column_stack([ripple_amplitude(swing, greatest, k), felt])


@kernel(fastmath={"contract"})
def cycles_on_plane(
    parts: Floats, history: Floats, kind: int, frame: Floats, fade: Floats, work: Floats, turns: Ints
) -> int:
    """Fill the first three rows of `work` and return the number of cycles.

    `parts` is (channels + 1, 6) with the static stress last; `frame` is the normal, then the direction.
    """
    n, d = (frame[0], frame[1], frame[2]), (frame[3], frame[4], frame[5])
    shear, normal, amplitudes, peaks = work[_SHEAR], work[_NORMAL], work[AMPLITUDE], work[PEAK]
    found = samples = len(history[0])
    s = parts[-1]
    steady = resolve((s[0], s[1], s[2], s[3], s[4], s[5]), n, n)
    for c in range(len(parts) - 1):
        s, load = parts[c], history[c]
        tensor = (s[0], s[1], s[2], s[3], s[4], s[5])
        along, across = resolve(tensor, n, d), resolve(tensor, n, n)
        if kind == COUNTED:
            for i in range(samples):
                amplitudes[i] = abs(along * (load[i] - history[1, i])) / 2
                peaks[i] = steady + max(across * load[i], across * history[1, i])
                work[COUNT, i] = history[2, i]
        elif c == 0:
            for i in range(samples):
                shear[i], normal[i] = along * load[i], steady + across * load[i]
        else:
            for i in range(samples):
                shear[i] += along * load[i]
                normal[i] += across * load[i]
    if kind != COUNTED:
        found = _count_loops(work, samples, kind == CLOSED, turns)
    per_ripple, felt = 1 / fade[0], fade[1]
    for i in range(found):
        peaks[i] = min(peaks[i], 0.0) + max(peaks[i], 0.0) * felt * min(1.0, amplitudes[i] * per_ripple)
    return found


@kernel()
def _count_loops(work: Floats, samples: int, closed: bool, turns: Ints) -> int:
    shear, normal, levels, highs = work[_SHEAR], work[_NORMAL], work[_LEVEL], work[_HIGH]
    amplitudes, peaks, counts = work[AMPLITUDE], work[PEAK], work[COUNT]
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
    # `high` is the greatest normal stress since the top reversal; `highs` that between stacked ones.
    levels[0], high, depth, found, at = shear[first], normal[first], 1, 0, first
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
                high = max(high, normal[at])
            if at < end:
                share = (b - shear[at]) / (shear[at + 1] - shear[at])
                high = max(high, normal[at] + share * (normal[at + 1] - normal[at]))
            high = max(high, highs[depth - 2])
            amplitudes[found], peaks[found], counts[found] = abs(b - c) / 2, high, 1.0
            found += 1
            depth -= 2
            if depth:
                high = max(high, highs[depth - 1])
        while at < end:
            at += 1
            high = max(high, normal[at])
        if depth:
            highs[depth - 1] = high
        levels[depth], high = d, normal[end]
        depth += 1
    for i in range(depth - 1):
        amplitudes[found], peaks[found], counts[found] = abs(levels[i + 1] - levels[i]) / 2, highs[i], 0.5
        found += 1
    return found


@kernel(fastmath={"contract", "reassoc", "nnan", "nsz"})
def damage_norm(work: Floats, found: int, k: float, exponent: float) -> float:
    """The sum of count * parameter^exponent, to the power 1 / exponent. Spoils the rows of cycles.

    Where no parameter is positive it is the greatest of them, which leads a search towards damage.
    """
    values, terms = work[AMPLITUDE], work[COUNT]
    greatest = -1e300
    for i in range(found):
        values[i] += k * work[PEAK, i]
        greatest = max(greatest, values[i])
    if greatest <= 0:
        return greatest
    for i in range(found):
        values[i] = max(values[i], 1e-9 * greatest) / greatest
    # Squares and roots vectorise, where a power does not. They give the exponent to 1 part in 256.
    digits = round(exponent * 256)
    for i in range(found):
        work[PEAK, i] = values[i]
    roots, fraction, whole = work[PEAK], digits & 255, digits >> 8
    while fraction:
        for i in range(found):
            roots[i] = np.sqrt(roots[i])
            terms[i] *= roots[i] if fraction & 128 else 1.0
        fraction = (fraction << 1) & 255
    while whole:
        for i in range(found):
            terms[i] *= values[i] if whole & 1 else 1.0
            values[i] = max(values[i] * values[i], 1e-40)
        whole >>= 1
    total = 0.0
    for i in range(found):
        total += terms[i]
    return float(greatest * total ** (1 / exponent))
