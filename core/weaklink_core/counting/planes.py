"""The search for the most damaged plane and direction: a grid, then climbs on ever fuller histories."""

import math
from functools import cache

import numpy as np

from weaklink_core.arrays import Floats
from weaklink_core.compiled import kernel
from weaklink_core.counting.history import landmarks, stress_at
from weaklink_core.counting.loops import (
    AMPLITUDE,
    COUNT,
    COUNTED,
    PEAK,
    WORK_ROWS,
    cycles_on_plane,
    damage_norm,
    fades,
)
from weaklink_core.counting.thinning import thinned
from weaklink_core.criteria.findley import findley
from weaklink_core.tensors import tangents, to_matrix, von_mises

# A candidate is a unit normal, a unit direction in its plane, and its damage.
_SCORE = 6
_DROPPED = -1e301
_MOST_POLLS = 40
_ON_CIRCLE = 16


class PlaneSearch:
    """One history, prepared for the search at any point."""

    def __init__(self, series: Floats, closed: bool, k: float, exponent: float) -> None:
        self.k, self.exponent = float(k), float(exponent)
        self.by_channel = np.array(series.T, order="C")
        self.landmarks = landmarks(self.by_channel)
        self.middle = (self.landmarks.max(axis=0) + self.landmarks.min(axis=0)) / 2
        self.kind, self.histories = thinned(series, closed)
        self.room = self.histories[-1].shape[1]

    def fades(self, parts: Floats) -> Floats:
        sizes = np.empty((2, len(parts)))
        rows = np.array(self.landmarks.T, order="C") if self.kind == COUNTED else self.by_channel
        _measure(parts, rows, self.middle, sizes)
        return fades(sizes[0], sizes[1], self.k)

    def count(self, parts: Floats, cycles: Floats) -> Floats:
        """Fill (points, 2, room) with amplitudes and peaks. Returns the numbers of cycles and the normal."""
        fades, seed = self.fades(parts), self._seed(parts)
        # Few cycles make a rugged landscape, but a cheap one.
        is_short = self.kind != COUNTED and self.room <= 64
        grid = _grid(12 if self.kind == COUNTED else 24 if is_short else 14)
        candidates = np.concatenate([seed, np.broadcast_to(grid, (len(parts), *grid.shape))], axis=1)

        if self.kind == COUNTED:
            is_scaled = ~parts[:, -1].any(axis=1)
            candidates[is_scaled, 1:, _SCORE] = _DROPPED
            candidates[is_scaled, 1 : 1 + _ON_CIRCLE] = _mohr_circle(parts[is_scaled, 0])

        def stage(history: Floats, keep: int, within: float, step: float, least_step: float) -> None:
            nonlocal candidates
            arguments = (parts, fades, history, self.kind, self.k, self.exponent)
            _improve(*arguments, candidates, 0.0, 1.0)
            chosen = np.empty((len(parts), keep, 7))
            _choose(candidates, within, step, chosen)
            _improve(*arguments, chosen, step, least_step)
            candidates = chosen

        first, *fuller = self.histories
        stage(first, 48 if is_short else 6 if self.kind == COUNTED else 24, 0.25, 0.12, 0.05)
        if not fuller:
            stage(first, 16 if is_short else 6, 0.04, 0.05, 0.01)
        for history in fuller:
            is_long = history.shape[1] > 5000
            keep = 3 if is_long or self.kind == COUNTED else 10
            stage(history, keep, 0.01 if is_long else 0.06, 0.03 if is_long else 0.08, 0.012)
        candidates = np.concatenate([seed, candidates], axis=1)
        if self.room <= 5000:
            stage(self.histories[-1], 4 if is_short else 2, 0.005, 0.016, 0.0005 if is_short else 0.003)
        else:
            stage(self.histories[-1], 1, 0.0, 0.0, 1.0)
        best = candidates[np.arange(len(parts)), candidates[..., _SCORE].argmax(axis=1)]
        tallies = np.empty((len(parts), 2))
        _record(parts, fades, self.histories[-1], self.kind, best, cycles, tallies)
        return np.column_stack([tallies, best[:, :3]])

    def _seed(self, parts: Floats) -> Floats:
        """Findley's plane for the widest pair of landmarks: the answer at constant proportional amplitude."""
        stress = stress_at(self.landmarks, parts[:, :-1], parts[:, -1])
        pairs = stress.reshape(len(parts), -1, 2, 6)
        pair = pairs[np.arange(len(parts)), von_mises(pairs[:, :, 0] - pairs[:, :, 1]).argmax(axis=1)]
        normal = findley(pair, self.k).normal
        traction = (to_matrix(pair[:, 0] - pair[:, 1]) * normal[:, None]).sum(axis=-1)
        across = np.cross(normal, traction)
        is_free = np.linalg.norm(across, axis=1) <= 1e-12 * np.linalg.norm(traction, axis=1)
        across[is_free] = np.eye(3)[np.abs(normal[is_free]).argmin(axis=1)]
        direction = np.cross(across, normal)
        direction /= np.linalg.norm(direction, axis=1, keepdims=True)
        return np.column_stack([normal, direction, np.zeros(len(parts))])[:, None]


def _mohr_circle(stress: Floats) -> Floats:
    """Candidates with the most shear for their normal stress: all that matter if the load only scales."""
    axes = np.linalg.eigh(to_matrix(stress))[1]
    low, high = axes[:, None, :, 0], axes[:, None, :, 2]
    angle = (np.arange(_ON_CIRCLE)[:, None] + 0.5) * math.pi / (2 * _ON_CIRCLE)
    normal, direction = np.cos(angle) * high + np.sin(angle) * low, np.cos(angle) * low - np.sin(angle) * high
    return np.concatenate([normal, direction, 0 * normal[..., :1]], axis=-1)


@cache
def _grid(divisions: int) -> Floats:
    """Candidates about 180 / divisions degrees apart: a spiral over the half sphere, each with a fan."""
    index = np.arange(round(2 * divisions**2 / math.pi))[:, None]
    z, azimuth = (index + 0.5) / len(index), index * math.pi * (3 - math.sqrt(5))
    angle = (np.arange(divisions) + index * 0.618) * math.pi / divisions
    radius, cos, sin = np.sqrt(1 - z * z), np.cos(azimuth), np.sin(azimuth)
    down, side = np.cos(angle), np.sin(angle)
    direction = down * z * cos - side * sin, down * z * sin + side * cos, -down * radius
    columns = np.broadcast_arrays(radius * cos, radius * sin, z, *direction, 0 * z)
    return np.stack(columns, axis=-1).reshape(-1, 7)


@kernel(fastmath={"contract"})
def _measure(parts: Floats, by_channel: Floats, middle: Floats, sizes: Floats) -> None:
    s, m = np.empty(6), np.empty(6)
    for point in range(len(parts)):
        swing, greatest = 0.0, 0.0
        for t in range(by_channel.shape[1]):
            for j in range(6):
                s[j], m[j] = parts[point, -1, j], 0.0
                for c in range(len(by_channel)):
                    s[j] += parts[point, c, j] * by_channel[c, t]
                    m[j] += parts[point, c, j] * (by_channel[c, t] - middle[c])
            x, y, z = m[0] - m[1], m[1] - m[2], m[2] - m[0]
            swing = max(swing, (x * x + y * y + z * z) / 6 + m[3] * m[3] + m[4] * m[4] + m[5] * m[5])
            shear = s[3] * s[3] + s[4] * s[4] + s[5] * s[5]
            greatest = max(greatest, s[0] * s[0] + s[1] * s[1] + s[2] * s[2] + 2 * shear)
        sizes[0, point], sizes[1, point] = math.sqrt(swing), math.sqrt(greatest)


@kernel()
def _choose(candidates: Floats, within: float, apart: float, chosen: Floats) -> None:
    """Keep the best candidates that are `within` a share of the very best, and an angle `apart`."""
    for point in range(len(candidates)):
        rows, least = candidates[point], _DROPPED
        for place in range(chosen.shape[1]):
            best = rows[0]
            for i in range(len(rows)):
                if rows[i, _SCORE] > best[_SCORE]:
                    best = rows[i]
            for j in range(7):
                chosen[point, place, j] = best[j]
            if place == 0:
                least = best[_SCORE] - within * abs(best[_SCORE])
            if best[_SCORE] < least:
                chosen[point, place, _SCORE] = _DROPPED
            best[_SCORE] = _DROPPED
            for i in range(len(rows)):
                normals = rows[i, 0] * best[0] + rows[i, 1] * best[1] + rows[i, 2] * best[2]
                directions = rows[i, 3] * best[3] + rows[i, 4] * best[4] + rows[i, 5] * best[5]
                if min(abs(normals), abs(directions)) > 1 - (2.5 if apart > 0.1 else 0.5) * apart * apart:
                    rows[i, _SCORE] = _DROPPED


@kernel()
def _improve(
    parts: Floats,
    fades: Floats,
    history: Floats,
    kind: int,
    k: float,
    exponent: float,
    candidates: Floats,
    first_step: float,
    least_step: float,
) -> None:
    """Climb from each candidate, or with no `first_step` just score it.

    A poll turns the frame both ways about three axes, then to the top of the three parabolas. The axes
    change from poll to poll, to get along ridges and the cliffs where reversals change partners.
    """
    room = 2 * history.shape[1] + 2
    work, turns = np.empty((WORK_ROWS, room)), np.empty(room, dtype=np.int64)
    centre, trial, scores, axes = np.empty(7), np.empty(7), np.empty(7), np.empty((4, 3))
    for point in range(len(parts)):
        for place in range(candidates.shape[1]):
            best, step = candidates[point, place], first_step
            if best[_SCORE] == _DROPPED:
                continue
            if first_step == 0:
                found = cycles_on_plane(parts[point], history, kind, best, fades[point], work, turns)
                best[_SCORE] = damage_norm(work, found, k, exponent)
            for poll in range(_MOST_POLLS):
                if step < least_step:
                    break
                z = (0.3 + poll * 0.7548777) % 1.0
                x, y = (
                    math.sqrt(1 - z * z) * math.cos(2.4 * poll),
                    math.sqrt(1 - z * z) * math.sin(2.4 * poll),
                )
                u, v = tangents(x, y, z)
                for j in range(3):
                    axes[0, j], axes[1, j], axes[2, j], axes[3, j] = (x, y, z)[j], u[j], v[j], 0.0
                for j in range(7):
                    centre[j] = best[j]
                for move in range(7):
                    _turn(centre, axes[move // 2], -step if move % 2 else step, trial)
                    found = cycles_on_plane(parts[point], history, kind, trial, fades[point], work, turns)
                    scores[move] = trial[_SCORE] = damage_norm(work, found, k, exponent)
                    if trial[_SCORE] > best[_SCORE]:
                        for j in range(7):
                            best[j] = trial[j]
                    if move % 2:
                        slope = (scores[move - 1] - scores[move]) / 2
                        bend = 2 * centre[_SCORE] - scores[move - 1] - scores[move]
                        for j in range(3):
                            axes[3, j] += axes[move // 2, j] * slope / max(bend, abs(slope) / 2, 1e-300)
                if best[_SCORE] - centre[_SCORE] <= 0.1 * step * step * abs(centre[_SCORE]):
                    step /= 2


@kernel(fastmath={"contract"})
def _turn(frame: Floats, axis: Floats, angle: float, turned: Floats) -> None:
    """Cayley's rational form of a rotation by about `angle` times the length of `axis`."""
    x, y, z = axis[0] * angle / 2, axis[1] * angle / 2, axis[2] * angle / 2
    scale = 2 / (1 + x * x + y * y + z * z)
    for at in range(0, 6, 3):
        a, b, c = frame[at], frame[at + 1], frame[at + 2]
        p, q, r = y * c - z * b, z * a - x * c, x * b - y * a
        turned[at] = a + scale * (p + y * r - z * q)
        turned[at + 1] = b + scale * (q + z * p - x * r)
        turned[at + 2] = c + scale * (r + x * q - y * p)


@kernel()
def _record(
    parts: Floats, fades: Floats, history: Floats, kind: int, frames: Floats, cycles: Floats, tallies: Floats
) -> None:
    room = 2 * history.shape[1] + 2
    work, turns = np.empty((WORK_ROWS, room)), np.empty(room, dtype=np.int64)
    for point in range(len(parts)):
        full = total = 0
        for i in range(
            cycles_on_plane(parts[point], history, kind, frames[point], fades[point], work, turns)
        ):
            if work[AMPLITUDE, i] > 0:
                cycles[point, 0, total], cycles[point, 1, total] = work[AMPLITUDE, i], work[PEAK, i]
                full += int(work[COUNT, i] == 1)
                total += 1
        tallies[point, 0], tallies[point, 1] = full, total
