"""From false traction to the error of a load factor. The numbers were fitted on brackets; see docs/mesh-error.md."""

import numpy as np

from weaklink_core.arrays import Floats
from weaklink_core.mesh.shapes import Shape

AIMED_ERROR = 0.02
"""What a size to try should bring the error to."""

# By family: linear, quadratic. Wedges and pyramids were not calibrated, and take their nearest kin's.
_PER_TRACTION = {
    "tri": (2.4, 1.0),
    "quad": (0.7, 0.38),
    "tet": (1.75, 0.5),
    "pyramid": (1.75, 0.5),
    "wedge": (1.75, 0.7),
    "hex": (0.56, 0.35),
}
_UNAVERAGED, _IN_VOLUME = (0.65, 0.48), (0.7, 0.46)
_ORDER = (0.85, 1.3)
"""False traction falls with this power of the element size."""
_GROWTH = 12.5
_LEAST_ERROR = 0.004


def error_of(traction: Floats, shape: Shape, *, is_averaged: bool, is_volume: bool) -> Floats:
    order = bool(shape.centres)
    factor = _PER_TRACTION[shape.family.name][order]
    factor *= (1 if is_averaged else _UNAVERAGED[order]) * (_IN_VOLUME[order] if is_volume else 1)
    return np.asarray(factor * traction * (1 + _GROWTH * traction) + np.minimum(2 * traction, _LEAST_ERROR))


def refinement(traction: float, error: float, shape: Shape) -> float:
    """The factor on the element size that should bring an error to the aim."""
    if error <= AIMED_ERROR:
        return 1.0
    aimed = traction * (1 + _GROWTH * traction) * (AIMED_ERROR - _LEAST_ERROR) / (error - _LEAST_ERROR)
    aimed = (np.sqrt(1 + 4 * _GROWTH * aimed) - 1) / (2 * _GROWTH)
    return float((aimed / traction) ** (1 / _ORDER[bool(shape.centres)]))
