"""Solver labels to array rows."""

import numpy as np

from weaklink_core.arrays import Ints

MISSING = -1


def find_rows(labels: Ints, wanted: Ints) -> Ints:
    """The row in `labels` of each label in `wanted` (any shape), or `MISSING`."""
    if len(labels) == 0:
        return np.full(wanted.shape, MISSING, dtype=np.int64)
    lowest, highest = int(labels.min()), int(labels.max())
    if lowest >= 0 and highest <= 8 * len(labels) + 1024:
        table = np.full(highest + 2, MISSING, dtype=np.int64)
        table[labels] = np.arange(len(labels))
        return table[np.clip(wanted, -1, highest + 1)]
    order = np.argsort(labels, kind="stable")
    rows = order[np.minimum(np.searchsorted(labels[order], wanted), len(labels) - 1)]
    return np.where(labels[rows] == wanted, rows, MISSING)
