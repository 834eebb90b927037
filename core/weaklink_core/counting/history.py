"""What the counters need to know of a (samples, channels) history, whatever the point."""

import numpy as np

from weaklink_core.arrays import Floats, Ints

TENSOR_WEIGHTS = np.array([1.0, 1.0, 1.0, 2.0, 2.0, 2.0])
"""Of the six components in the inner product of two tensors."""

# The cost of a hull explodes with its dimension.
_MOST_HULL_DIMENSIONS = 5
_FLAT = 1e-12


def extreme_instants(series: Floats) -> Ints:
    """Ascending rows that span the history's convex hull; all distinct rows beyond five dimensions."""
    from scipy.spatial import ConvexHull, QhullError

    coordinates = whitened(series)
    dimensions = coordinates.shape[1]
    if dimensions == 0:
        return np.zeros(1, dtype=np.int64)
    if dimensions == 1:
        return np.unique([coordinates.argmin(), coordinates.argmax()])
    if dimensions <= _MOST_HULL_DIMENSIONS:
        try:
            return np.sort(ConvexHull(coordinates).vertices).astype(np.int64)
        except QhullError:
            pass  # Keeping every row is always right.
    return np.sort(np.unique(series, axis=0, return_index=True)[1])


def whitened(series: Floats) -> Floats:
    """(samples, rank): uncorrelated coordinates of equal variance, whatever the units of the channels."""
    spans = np.ptp(series, axis=0)
    moving = series[:, spans > 0]
    if not moving.size:
        return moving
    moving = moving - moving[0]
    left, sizes, _ = np.linalg.svd((moving - moving.mean(axis=0)) / spans[spans > 0], full_matrices=False)
    return np.asarray(left[:, sizes > _FLAT * sizes[0]], dtype=float)


def landmarks(by_channel: Floats) -> Floats:
    """(2 * channels, channels): the rows where each channel is greatest and least, whatever their order."""
    rows = []
    for channel in by_channel:
        for extreme in (channel.max(), channel.min()):
            tied = by_channel[:, np.flatnonzero(channel == extreme)]
            for c in range(len(by_channel)):
                tied = tied[:, tied[c] == tied[c].max()]
            rows.append(tied[:, 0])
    return np.array(rows)


def stress_at(rows: Floats, tensors: Floats, static: Floats) -> Floats:
    """(points, rows, 6), summed in an order that does not depend on the number of points."""
    stress = np.repeat(static[:, None], len(rows), axis=1)
    for c in range(rows.shape[1]):
        stress += rows[:, c, None] * tensors[:, None, c]
    return stress


def frobenius(stress: Floats) -> Floats:
    return np.asarray(np.sqrt((stress * stress * TENSOR_WEIGHTS).sum(axis=-1)), dtype=float)
