"""Whether the stress seems to be in another order of components, or in other axes, than it was read in."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from weaklink_core.accuracy.signs import Signs, sizes_of, tractions
from weaklink_core.arrays import Floats
from weaklink_core.tensors import principal_stresses

_FEWEST_FACES, _MOST_FACES = 24, 1500
_SUSPECT = 0.08
"""Shear traction, as a share of the stress, that hardly any mesh leaves on most of a surface."""
_CLEARLY_LESS = 0.4


@dataclass(frozen=True)
class Misfit:
    traction: float
    least_traction: float
    """That which the other order leaves, or the best axes."""
    order: tuple[int, ...] | None
    """The components as read that are the true ones; None if no order helps."""


def misfit(signs: Signs) -> Misfit | None:
    """Pressure is no shear, and a support or a cut covers only a part of the surface, so neither is mistaken."""
    groups = [each for each in signs.region.surface.groups if not each.is_broad]
    count = sum(map(len, groups))
    if count < _FEWEST_FACES:
        return None
    groups = [each.take(np.arange(0, len(each), count // _MOST_FACES + 1)) for each in groups]
    stress, normals = (
        np.concatenate([each.mean(axis=1, keepdims=True) for each in part])
        for part in zip(*map(signs.on_faces, groups), strict=True)
    )
    normals /= np.linalg.norm(normals, axis=2, keepdims=True).clip(min=1e-300)
    # Each face counts alike, since a mesh is fine where the stress matters.
    weights = sizes_of(stress)[:, 0]
    if not weights.any():
        return None

    def typical(values: Floats) -> float:
        """The share of the stress that seven tenths of the surface, by weight, stay below."""
        shares = values / weights.clip(min=1e-300)
        order = np.argsort(shares)
        return float(shares[order][np.searchsorted(np.cumsum(weights[order]), 0.7 * weights.sum())])

    def shear(order: tuple[int, ...]) -> float:
        vectors = tractions(stress[..., order], normals)
        return typical(np.linalg.norm(np.cross(vectors, normals[:, :, None]), axis=(2, 3))[:, 0])

    orders = [(0, 1, 2, *each) for each in permutations((3, 4, 5))]
    left = [shear(order) for order in orders]
    if left[0] < _SUSPECT:
        return None
    if min(left) < _CLEARLY_LESS * left[0]:
        return Misfit(left[0], min(left), orders[int(np.argmin(left))])
    # Whatever the axes, a free face has one principal stress of zero.
    least = typical(np.linalg.norm(np.abs(principal_stresses(stress[:, 0])).min(axis=2), axis=1))
    return (
        Misfit(left[0], least, None)
        if left[0] > 2 * _SUSPECT and least < _CLEARLY_LESS / 2 * left[0]
        else None
    )
