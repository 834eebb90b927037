"""Shorter histories that keep the largest cycles, for the early stages of a plane search."""

import numpy as np

from weaklink_core.arrays import Floats
from weaklink_core.compiled import kernel
from weaklink_core.counting.history import whitened
from weaklink_core.counting.loops import CLOSED, COUNTED, OPEN
from weaklink_core.counting.rainflow import rainflow

_LENGTHS = (200, 2000)
_PROJECTIONS = 24


def thinned(series: Floats, closed: bool) -> tuple[int, list[Floats]]:
    """The kind of history, and ever longer versions of it by channel. The last is whole."""
    if series.shape[1] == 1:
        return COUNTED, _counted(series[:, 0], closed)
    if closed:
        # One start for all rotations of the history, so that they all take the same search.
        series = np.roll(series, -_first_row(series), axis=0)
    versions = [series]
    lengths = [length for length in _LENGTHS if 1.5 * length < len(series)]
    coordinates = whitened(series) if lengths else series[:, :0]
    if coordinates.size:
        directions = np.random.default_rng(0).normal(size=(_PROJECTIONS, coordinates.shape[1]))
        importance = np.zeros(len(series))
        for direction in directions:
            _raise_to_ranges(coordinates @ (direction / np.linalg.norm(direction)), importance)
        order = np.argsort(-importance, kind="stable")
        versions = [*(series[np.sort(order[:length])] for length in lengths), series]
    return CLOSED if closed else OPEN, [np.array(version.T, order="C") for version in versions]


def _first_row(series: Floats) -> int:
    rows = np.arange(len(series))
    for channel in series.T:
        rows = rows[channel[rows] == channel[rows].max()]
    return int(rows[0])


def _counted(signal: Floats, closed: bool) -> list[Floats]:
    """The cycles as rows of start, end and count; before them, if many, the means of cells of like cycles."""
    cycles = rainflow(signal, "closed" if closed else "half")
    whole = np.array([cycles.starts, cycles.ends, cycles.counts])
    versions = []
    low, high = whole[:2].min(axis=0), whole[:2].max(axis=0)
    for bins in (12, 64):
        if whole.shape[1] > bins * bins / 2:
            scale = bins / (high.max() - low.min())
            cell = ((low - low.min()) * scale).astype(int) * (bins + 1) + ((high - low.min()) * scale).astype(
                int
            )
            counts = np.bincount(cell, cycles.counts)
            used = counts > 0
            means = [np.bincount(cell, cycles.counts * end)[used] / counts[used] for end in (low, high)]
            versions.append(np.array([*means, counts[used]]))
    return [*versions, whole]


@kernel()
def _raise_to_ranges(signal: Floats, importance: Floats) -> None:
    """Raise the importance of each reversal to the range of its cycle."""
    stack, depth = np.empty(len(signal), dtype=np.int64), 0
    for i in range(len(signal)):
        d = signal[i]
        if (
            depth >= 2
            and (d - signal[stack[depth - 1]]) * (signal[stack[depth - 1]] - signal[stack[depth - 2]]) >= 0
        ):
            depth -= 1
        while depth >= 3:
            a, b, c = signal[stack[depth - 3]], signal[stack[depth - 2]], signal[stack[depth - 1]]
            if abs(b - c) > min(abs(a - b), abs(c - d)):
                break
            for j in range(depth - 2, depth):
                importance[stack[j]] = max(importance[stack[j]], abs(b - c))
            depth -= 2
        stack[depth] = i
        depth += 1
    for j in range(depth - 1):
        span = abs(signal[stack[j + 1]] - signal[stack[j]])
        for end in range(j, j + 2):
            importance[stack[end]] = max(importance[stack[end]], span)
