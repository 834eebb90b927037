"""Cycles at points whose stress is ``series @ tensors + static``.

`tensors` is (points, channels, 6), `series` (samples, channels) and `static` (points, 6). With `closed`
the history repeats and the cycles are those of one repeat; otherwise the residue gives half cycles.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from weaklink_core.arrays import Floats, Ints
from weaklink_core.compiled import kernel
from weaklink_core.counting.bounds import SeriesBounds
from weaklink_core.counting.history import extreme_instants, landmarks
from weaklink_core.counting.planes import PlaneSearch
from weaklink_core.counting.principal import count_points, linear_terms, unit_response
from weaklink_core.counting.rainflow import rainflow
from weaklink_core.criteria.paths import in_blocks
from weaklink_core.errors import InputError
from weaklink_core.tensors import upright

__all__ = ["PointCycles", "SeriesBounds", "extreme_instants", "plane_cycles", "principal_cycles"]

_STATES_IN_BLOCK = 1 << 18
# Determinants overflow beyond this.
_LARGEST = 1e45


@dataclass(frozen=True, eq=False)
class PointCycles:
    """The cycles of all points, end to end. A point whose stress is constant has none."""

    owners: Ints
    """The point of each cycle, ascending."""
    amplitudes: Floats
    peaks: Floats
    counts: Floats
    """1, or 0.5 for a half cycle."""
    normals: Floats | None = None
    """(points, 3): the critical planes, when counted on planes."""


def principal_cycles(tensors: Floats, series: Floats, static: Floats, closed: bool) -> PointCycles:
    """The cycles of the principal stress of greatest magnitude, with its sign. Peaks are greatest values."""
    tensors, series, static = _checked(tensors, series, static)
    by_channel = np.array(series.T, order="C")
    terms = linear_terms(tensors, static, landmarks(by_channel))
    is_scaled = ~static.any(axis=1) & (len(by_channel) == 1)
    if is_scaled.all():
        return _scaled_cycles(unit_response(tensors, terms), by_channel[0], closed)
    if is_scaled.any():
        return _merged(
            [np.flatnonzero(is_scaled), np.flatnonzero(~is_scaled)],
            lambda group: principal_cycles(tensors[group], series, static[group], closed),
        )

    def count(block: slice, cycles: Floats) -> Floats:
        tallies = np.empty((len(cycles), 2))
        count_points(terms[block], by_channel, bool(closed), cycles, tallies)
        return tallies

    room = len(series) // 2 + 1 if closed else len(series)
    return _gathered(count, len(terms), room, _STATES_IN_BLOCK // len(series))[0]


def plane_cycles(
    tensors: Floats, series: Floats, static: Floats, closed: bool, k: float, exponent: float
) -> PointCycles:
    """The shear cycles on the plane and direction of greatest sum(count * max(parameter, 0)**exponent).

    Findley's parameter is ``amplitudes + k * peaks``. A peak is the greatest normal stress in the cycle's
    loop; if tensile, it is already scaled down for tiny cycles (`loops.fades`).
    """
    tensors, series, static = _checked(tensors, series, static)
    if not len(tensors):
        return PointCycles(
            np.empty(0, dtype=np.int64), np.empty(0), np.empty(0), np.empty(0), np.empty((0, 3))
        )
    search = PlaneSearch(series, closed, k, exponent)
    parts = np.ascontiguousarray(np.concatenate([tensors, static[:, None]], axis=1))
    size = min(32, _STATES_IN_BLOCK // (8 * len(series)))
    cycles, rows = _gathered(
        lambda block, out: search.count(parts[block], out), len(parts), search.room, size
    )
    return replace(cycles, normals=upright(rows[:, 2:]))


def _checked(tensors: Floats, series: Floats, static: Floats) -> tuple[Floats, Floats, Floats]:
    tensors, series, static = (np.asarray(x, dtype=np.float64) for x in (tensors, series, static))
    fits = series.ndim == 2 and series.size and tensors.shape[1:] == (series.shape[1], 6)
    if not fits or static.shape != (len(tensors), 6):
        raise InputError(
            f"Stresses {tensors.shape}, a history {series.shape} and static stresses {static.shape} do not fit "
            "(points, channels, 6), (samples, channels) and (points, 6)."
        )
    for name, values in (("unit stress", tensors), ("load history", series), ("static stress", static)):
        if not -_LARGEST < values.min(initial=0) <= values.max(initial=0) < _LARGEST:
            raise InputError(f"The {name} must be finite and below {_LARGEST:g} everywhere.")
    return tensors, series, static


def _scaled_cycles(factors: Floats, signal: Floats, closed: bool) -> PointCycles:
    cycles, loaded = rainflow(signal, "closed" if closed else "half"), np.flatnonzero(factors)
    factors = factors[loaded, None]
    return PointCycles(
        owners=np.repeat(loaded, len(cycles.counts)),
        amplitudes=(np.abs(factors) * (cycles.ranges / 2)).ravel(),
        peaks=np.maximum(factors * cycles.starts, factors * cycles.ends).ravel(),
        counts=np.tile(cycles.counts, len(loaded)),
    )


def _merged(groups: list[Ints], count: Callable[[Ints], PointCycles]) -> PointCycles:
    each = [count(group) for group in groups]
    owners = np.concatenate([group[cycles.owners] for group, cycles in zip(groups, each, strict=True)])
    order = np.argsort(owners, kind="stable")
    amplitudes, peaks, counts = np.hstack([[c.amplitudes, c.peaks, c.counts] for c in each])[:, order]
    return PointCycles(owners[order], amplitudes, peaks, counts)


def _gathered(
    count: Callable[[slice, Floats], Floats], points: int, room: int, size: int
) -> tuple[PointCycles, Floats]:
    """Run `count` on blocks of points. It fills their cycles and returns rows that start with the tallies."""
    cycles = np.empty((points, 2, room))

    def count_block(indices: Floats) -> Floats:
        block = slice(int(indices[0]), int(indices[-1]) + 1)
        return count(block, cycles[block])

    rows = in_blocks(np.arange(points, dtype=float), count_block, max(1, size))
    tallies = rows[:, :2].astype(np.int64)
    total = tallies[:, 1].sum()
    owners, columns = np.empty(total, dtype=np.int64), np.empty((3, total))
    _pack(cycles, tallies, owners, columns)
    return PointCycles(owners, columns[0], columns[1], columns[2]), rows


@kernel()
def _pack(cycles: Floats, tallies: Ints, owners: Ints, columns: Floats) -> None:
    at = 0
    for point in range(len(cycles)):
        for i in range(tallies[point, 1]):
            owners[at], columns[0, at], columns[1, at] = point, cycles[point, 0, i], cycles[point, 1, i]
            columns[2, at] = 1.0 if i < tallies[point, 0] else 0.5
            at += 1
