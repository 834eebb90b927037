"""The usual way to Findley's damage: try planes on a grid of two angles. It shares no code with the product."""

import math

import numba
import numpy as np


@numba.njit
def _circle_radius(x, y):
    """Of the smallest enclosing circle, by adding points one at a time. Fast if they come in random order."""
    a, b, square = x[0], y[0], 0.0
    for i in range(1, len(x)):
        if (x[i] - a) ** 2 + (y[i] - b) ** 2 > square * (1 + 1e-12):
            a, b, square = x[i], y[i], 0.0
            for j in range(i):
                if (x[j] - a) ** 2 + (y[j] - b) ** 2 > square * (1 + 1e-12):
                    dx, dy = x[j] - x[i], y[j] - y[i]
                    a, b, square = x[i] + dx / 2, y[i] + dy / 2, (dx * dx + dy * dy) / 4
                    for n in range(j):
                        ex, ey = x[n] - x[i], y[n] - y[i]
                        if (x[n] - a) ** 2 + (y[n] - b) ** 2 > square * (1 + 1e-12) and dx * ey != dy * ex:
                            # The centre slides along the bisector of i and j until it is as far from n.
                            slide = (ex * (ex - dx) + ey * (ey - dy)) / (2 * (dx * ey - dy * ex))
                            a, b = x[i] + dx / 2 - slide * dy, y[i] + dy / 2 + slide * dx
                            square = (x[i] - a) ** 2 + (y[i] - b) ** 2
    return math.sqrt(square)


@numba.njit
def damage_on(history, k, azimuths, polars):
    damage, x, y = np.empty(len(azimuths)), np.empty(len(history)), np.empty(len(history))
    for plane in range(len(azimuths)):
        east, north = math.cos(azimuths[plane]), math.sin(azimuths[plane])
        up, out = math.cos(polars[plane]), math.sin(polars[plane])
        n0, n1, peak = out * east, out * north, -np.inf
        for instant in range(len(history)):
            xx, yy, zz = history[instant, 0], history[instant, 1], history[instant, 2]
            xy, yz, xz = history[instant, 3], history[instant, 4], history[instant, 5]
            t0, t1, t2 = xx * n0 + xy * n1 + xz * up, xy * n0 + yy * n1 + yz * up, xz * n0 + yz * n1 + zz * up
            level = t0 * east + t1 * north
            peak = max(peak, level * out + t2 * up)
            x[instant], y[instant] = t1 * east - t0 * north, t2 * out - level * up
        damage[plane] = _circle_radius(x, y) + k * peak
    return damage


def grid(degrees):
    angles = np.radians(np.arange(0, 180, degrees))
    return [each.ravel() for each in np.meshgrid(angles, angles)]


def scan(histories, k, degrees=5):
    planes = grid(degrees)
    return np.array([damage_on(history, k, *planes).max() for history in histories])


def reference(history, k):
    """A one degree scan, then ever finer grids round its twenty best planes."""
    azimuths, polars = grid(1)
    coarse, best = damage_on(history, k, azimuths, polars), 0.0
    across, along = (each.ravel() for each in np.meshgrid(*[np.linspace(-1, 1, 9)] * 2))
    for plane in np.argsort(-coarse)[:20]:
        azimuth, polar = azimuths[plane], polars[plane]
        for reach in np.radians(3) * 0.5 ** np.arange(14):
            damage = damage_on(history, k, azimuth + reach * across, polar + reach * along)
            azimuth, polar = azimuth + reach * across[damage.argmax()], polar + reach * along[damage.argmax()]
        best = max(best, damage.max())
    return best
