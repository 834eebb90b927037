"""The map of the allowable defect size."""

from dataclasses import dataclass
from enum import IntEnum
from functools import partial

import numpy as np

from weaklink_core.arrays import Floats, Ints
from weaklink_core.cycles.loads import Load, points_at_once
from weaklink_core.damage.field import LoadedPart, at_sites
from weaklink_core.defects.models import radius_of
from weaklink_core.defects.strength import DefectStrength
from weaklink_core.fields import LARGEST_DEFECT
from weaklink_core.mesh.region import Region
from weaklink_core.work import slices

UNIFORM = 0.1
"""Stress counts as uniform if it changes by less than this share over a defect's radius."""
_ELEMENTS_AT_ONCE = 50_000


class Regime(IntEnum):
    NONE_TOLERABLE = 0
    LIMITED = 1
    STEEP = 2
    UNLIMITED = 3


@dataclass(frozen=True, eq=False)
class AllowableMap:
    """A row for each point of the mesh."""

    sizes: Floats
    stress: Floats
    """The reversed amplitude that allows the same size."""
    regimes: Ints
    assessed: Ints

    @property
    def worst(self) -> int:
        return int(self.assessed[np.lexsort((-self.stress[self.assessed], self.sizes[self.assessed]))[0]])


def allowable_at(strength: DefectStrength, loads: tuple[Load, ...], tensors: Floats) -> Floats:
    return strength.allowable(strength.cycles(loads, tensors))


def allowable_map(strength: DefectStrength, part: LoadedPart) -> AllowableMap:
    sites, count = part.sites, len(part.region.mesh.points)
    function, at_once = partial(allowable_at, strength, part.loads), points_at_once(part.loads, counting=True)
    # The diagram's table is made once, before it is sent anywhere.
    strength.diagram.allowable_size(1.0)
    found, points = (
        at_sites("Defects", function, sites, sites.assessed, at_once, part.worker),
        sites.points[sites.assessed],
    )
    sizes, stress = np.full(count, LARGEST_DEFECT), np.zeros(count)
    np.minimum.at(sizes, points, found[:, 0])
    np.maximum.at(stress, points, found[:, 1] * (found[:, 1] > 1e-90))
    is_steep = radius_of(sizes) * _steepness(part.region, stress) > UNIFORM * stress
    regimes = np.select(
        [sizes == 0, sizes == LARGEST_DEFECT, is_steep],
        [Regime.NONE_TOLERABLE, Regime.UNLIMITED, Regime.STEEP],
        Regime.LIMITED,
    )
    return AllowableMap(sizes, stress, regimes, np.unique(points))


def _steepness(region: Region, values: Floats) -> Floats:
    """Per mm, at each point: the steepest of the planes fitted to a point field in the elements around it."""
    mesh = region.mesh
    steepest = np.zeros(len(mesh.points))
    for block, chosen in zip(mesh.blocks, np.split(region.elements, mesh.offsets[1:-1]), strict=True):
        rows = np.flatnonzero(chosen)
        for run in slices(len(rows), _ELEMENTS_AT_ONCE):
            nodes = block.nodes[rows[run]]
            corners = nodes[:, : block.shape.corner_count]
            places = mesh.points[corners] - mesh.points[corners].mean(axis=1, keepdims=True)
            moments = places.transpose(0, 2, 1) @ places
            # The added term leaves a flat element without a slope across it.
            flatness = 1e-3 if block.kind == "shell" else 1e-10
            moments += flatness * np.trace(moments, axis1=1, axis2=2)[:, None, None] * np.eye(3)
            slopes = np.linalg.solve(moments, places.transpose(0, 2, 1) @ values[corners][..., None])
            slope = np.linalg.norm(slopes[..., 0], axis=1)
            np.maximum.at(steepest, nodes.ravel(), np.repeat(slope, nodes.shape[1]))
    return steepest
