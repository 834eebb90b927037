"""Findley's plane for any history, by branch and bound over the faces of a cube.

At an angle a from the critical plane the damage is at most 2 C a^2 below its peak, where C bounds the
shear amplitude plus k times the shear stress. A cell whose middle lies further than that below the best
plane so far cannot hold the peak. The others are quartered, level by level.
"""

import math

import numpy as np

from weaklink_core.arrays import Floats
from weaklink_core.compiled import kernel
from weaklink_core.tensors import deviator_coordinates, hydrostatic, tangents

_CELLS_ALONG_EDGE = 5
# How many cells of each level may be quartered. Only a flat ridge of peaks, where any part will do, reaches
# these counts on the first six levels. After those the bound is 4e-5, and the rest polish the best plane.
_WIDTHS = (75, 300, 1200, 1600, 1200, 400, 8, 3, 2, 0)
# Many ridges of one height fill the fourth level, and could crowd out a peak that is a little higher.
_CROWDED_LEVEL, _CROWDED_WIDENING = 3, 12
_MOST_CELLS = 4 * max(_WIDTHS) * _CROWDED_WIDENING
# Columns of a cell: its place on the cube, its value and bound, and the instants that carry its circle.
_FACE, _U, _V, _VALUE, _BOUND, _FIRST, _SECOND, _THIRD, _COLUMNS = range(9)
_MOST_PIVOTS = 200
_MAGNITUDE_BITS = 2**63 - 1


def search_planes(history: Floats, k: float) -> Floats:
    """Rows of shear amplitude, normal stress and unit normal."""
    deviator, pressure = deviator_coordinates(history), hydrostatic(history)
    middle = (deviator.max(axis=1, keepdims=True) + deviator.min(axis=1, keepdims=True)) / 2
    # The square root of J2 is at least the largest shear stress, and at most 16 % more.
    curvature = np.linalg.norm(deviator - middle, axis=2).max(axis=1)
    curvature += k * np.linalg.norm(deviator, axis=2).max(axis=1)
    unit = np.where(curvature > 0, curvature, 1)[:, None]
    peak_pressure = pressure.max(axis=1, keepdims=True)
    paths = np.empty((len(history), 6, history.shape[1]))
    paths[:, :5] = deviator.swapaxes(1, 2) / unit[:, None]
    paths[:, 5] = (pressure - peak_pressure) / unit
    planes = np.empty((len(history), 5))
    cells = np.empty((2, _MOST_CELLS, _COLUMNS))
    _search(paths, k, planes, cells, np.empty(history.shape[1]), np.empty(history.shape[1]))
    planes[:, :2] *= unit
    planes[:, 1:2] += peak_pressure
    return planes


@kernel(fastmath=True)
def _search(paths: Floats, k: float, planes: Floats, cells: Floats, x: Floats, y: Floats) -> None:
    for point in range(len(paths)):
        path, best, widening = paths[point], -1e300, 1
        half, count = 1 / _CELLS_ALONG_EDGE, 3 * _CELLS_ALONG_EDGE**2
        for i in range(count):
            cells[0, i, _FACE] = i // _CELLS_ALONG_EDGE**2
            cells[0, i, _U] = (2 * (i // _CELLS_ALONG_EDGE % _CELLS_ALONG_EDGE) + 1) * half - 1
            cells[0, i, _V] = (2 * (i % _CELLS_ALONG_EDGE) + 1) * half - 1
            cells[0, i, _FIRST] = cells[0, i, _SECOND] = cells[0, i, _THIRD] = 0
        for level in range(len(_WIDTHS)):
            now, following = cells[level % 2], cells[1 - level % 2]
            for i in range(count):
                face, u, v = now[i, _FACE], now[i, _U], now[i, _V]
                w = 1 / math.sqrt(1 + u * u + v * v)
                u, v = u * w, v * w
                nx, ny, nz = (w, u, v) if face == 0 else (v, w, u) if face == 1 else (u, v, w)
                normal_stress = _project(path, nx, ny, nz, x, y)
                # Twice the squared angle from the cell's middle to its farthest corner.
                slack = 4 * half * half * w * w * (1 + half)
                shear, a, b, c = _enclose(
                    x, y, int(now[i, _FIRST]), int(now[i, _SECOND]), int(now[i, _THIRD]),
                    best - slack - k * normal_stress,
                )  # fmt: skip
                value = shear + k * normal_stress
                now[i, _VALUE], now[i, _BOUND] = value, value + slack
                now[i, _FIRST], now[i, _SECOND], now[i, _THIRD] = a, b, c
                if value > best:
                    best = value
                    planes[point, 0], planes[point, 1] = shear, normal_stress
                    planes[point, 2], planes[point, 3], planes[point, 4] = nx, ny, nz
            if level == _CROWDED_LEVEL and _open_cells(now, count, best) > _WIDTHS[level]:
                widening = _CROWDED_WIDENING
            width = _WIDTHS[level] * widening
            least, kept = _least_to_keep(now, count, best, width), 0
            half /= 2
            for i in range(count):
                if now[i, _BOUND] >= best and now[i, _VALUE] >= least and kept < 4 * width:
                    for corner in range(4):
                        for column in range(_COLUMNS):
                            following[kept, column] = now[i, column]
                        following[kept, _U] += half if corner % 2 else -half
                        following[kept, _V] += half if corner < 2 else -half
                        kept += 1
            count = kept


@kernel(fastmath=True)
def _open_cells(cells: Floats, count: int, best: float) -> int:
    total = 0
    for i in range(count):
        total += cells[i, _BOUND] >= best
    return total


@kernel(fastmath=True)
def _least_to_keep(cells: Floats, count: int, best: float, width: int) -> float:
    """A value that leaves about `width` of the open cells above it, by bisection."""
    low, high, open_cells = best, best, 0
    for i in range(count):
        if cells[i, _BOUND] >= best:
            low, open_cells = min(low, cells[i, _VALUE]), open_cells + 1
        high = max(high, cells[i, _VALUE])
    if open_cells <= width or width == 0:
        return low
    for _ in range(40):
        middle, above = (low + high) / 2, 0
        for i in range(count):
            above += cells[i, _VALUE] >= middle
        if above > width:
            low = middle
        elif 4 * above >= 3 * width:
            return middle
        else:
            high = middle
    return low


@kernel(fastmath=True, inline="always")
def _project(path: Floats, nx: float, ny: float, nz: float, x: Floats, y: Floats) -> float:
    """Fill x and y with the shear path on a plane, and return the largest normal stress."""
    (ux, uy, uz), (vx, vy, vz) = tangents(nx, ny, nz)
    root3 = math.sqrt(3)
    u = (ux * nx - uy * ny, root3 * uz * nz, ux * ny + uy * nx, uy * nz + uz * ny, ux * nz + uz * nx)
    v = (vx * nx - vy * ny, root3 * vz * nz, vx * ny + vy * nx, vy * nz + vz * ny, vx * nz + vz * nx)
    n = (nx * nx - ny * ny, root3 * nz * nz - 1 / root3, 2 * nx * ny, 2 * ny * nz, 2 * nx * nz)
    peak = -_MAGNITUDE_BITS
    for t in range(len(x)):
        a, b, c, d, e = path[0, t], path[1, t], path[2, t], path[3, t], path[4, t]
        stress = a * n[0] + b * n[1] + c * n[2] + d * n[3] + e * n[4] + path[5, t]
        peak = max(peak, _in_order(int(np.float64(stress).view(np.int64))))
        x[t] = a * u[0] + b * u[1] + c * u[2] + d * u[3] + e * u[4]
        y[t] = a * v[0] + b * v[1] + c * v[2] + d * v[3] + e * v[4]
    return float(np.int64(_in_order(peak)).view(np.float64))


@kernel()
def _in_order(bits: int) -> int:
    """A float's bits as an integer of the same order, and back: only integer maxima are vectorised."""
    return bits ^ ((bits >> 63) & _MAGNITUDE_BITS)


@kernel(fastmath=True)
def _enclose(x: Floats, y: Floats, a: int, b: int, c: int, needed: float) -> tuple[float, int, int, int]:
    """The radius of the smallest circle round the points, and three points that carry it (two may repeat).

    It starts from the circle round points a, b and c and takes in the farthest point until none is outside.
    It gives up, with a radius below `needed`, once it is clear that the true one is below that too.
    """
    index_bits = 0xFFFF
    while index_bits < len(x):
        index_bits = 2 * index_bits + 1
    cx, cy, radius2, a, b, c = _circle(x, y, a, b, c)
    for _ in range(_MOST_PIVOTS):
        # With the index in the distance's lowest bits, one vectorised maximum finds the farthest point.
        key = 0
        for t in range(len(x)):
            distance2 = (x[t] - cx) * (x[t] - cx) + (y[t] - cy) * (y[t] - cy)
            key = max(key, int(np.float64(distance2).view(np.int64)) & ~index_bits | t)
        far = key & index_bits
        reach2 = (x[far] - cx) * (x[far] - cx) + (y[far] - cy) * (y[far] - cy)
        if reach2 <= radius2 * (1 + 1e-10) or (needed > 0 and reach2 < needed * needed):
            break
        # The smallest circle round four points is the largest of those round any three.
        grown = _circle(x, y, far, a, b)
        if c != b:
            for other in (a, b):
                circle = _circle(x, y, far, other, c)
                if circle[2] > grown[2]:
                    grown = circle
        if grown[2] <= radius2:
            break
        cx, cy, radius2, a, b, c = grown
    return math.sqrt(radius2), a, b, c


@kernel(fastmath=True)
def _circle(x: Floats, y: Floats, a: int, b: int, c: int) -> tuple[float, float, float, int, int, int]:
    """Centre, squared radius and carrying points of the smallest circle round three points."""
    bx, by, cx, cy = x[b] - x[a], y[b] - y[a], x[c] - x[a], y[c] - y[a]
    ab2, ac2, product = bx * bx + by * by, cx * cx + cy * cy, bx * cx + by * cy
    if c == b or product >= ac2:
        return x[a] + bx / 2, y[a] + by / 2, ab2 / 4, a, b, b
    if product >= ab2:
        return x[a] + cx / 2, y[a] + cy / 2, ac2 / 4, a, c, c
    if product <= 0:
        return x[a] + (bx + cx) / 2, y[a] + (by + cy) / 2, (ab2 + ac2 - 2 * product) / 4, b, c, c
    area = bx * cy - by * cx
    if area * area <= 1e-16 * ab2 * ac2:  # an acute sliver: b and c all but coincide
        return x[a] + bx / 2, y[a] + by / 2, ab2 / 4, a, b, b
    half = 0.5 / area
    ux, uy = (cy * ab2 - by * ac2) * half, (bx * ac2 - cx * ab2) * half
    return x[a] + ux, y[a] + uy, ux * ux + uy * uy, a, b, c
