"""A local stress history as the reversed tension that a Kitagawa diagram takes, and how fast that varies."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from weaklink_core.arrays import Floats
from weaklink_core.criteria.amplitude import MaxPrincipal, VonMises
from weaklink_core.cycles.loads import LoadBlock
from weaklink_core.defects.models import LOADINGS, DefectModel
from weaklink_core.errors import InputError
from weaklink_core.mesh.region import Region
from weaklink_core.tensors import hydrostatic, principal_stresses
from weaklink_core.work import slices

LEAST_SHEAR_WEIGHT = (1 + math.sqrt(2)) / 2
"""The most by which Nasr's curve for tension lies above that for torsion: (1 + x^2) / (1 + x^4) at its peak."""

_NO_MEAN = 1e-6
"""As a share of the amplitude."""

_ELEMENTS_AT_ONCE = 50_000


@dataclass(frozen=True, eq=False)
class LocalStress:
    """A function of (points, cases, 6), for `Worker.map`: the equivalent amplitude in the worst block."""

    blocks: Sequence[LoadBlock]
    shear_weight: float
    """The tension that counts as much as a unit of torsion, up to sqrt(3)."""
    mean_sensitivity: float | None

    def __call__(self, tensors: Floats) -> Floats:
        return np.asarray(np.max([self._of(block.history(tensors)) for block in self.blocks], axis=0))

    def _of(self, history: Floats) -> Floats:
        principal, peak = opening_stress(history)
        mean = np.maximum(peak - principal, 0)
        if self.mean_sensitivity is None and (mean > _NO_MEAN * principal).any():
            raise InputError(
                "[defects]: the load has a tensile mean stress. Give `pulsating_limit`, the limit at R = 0."
            )
        share = max(self.shear_weight, LEAST_SHEAR_WEIGHT) / math.sqrt(3)
        distortion = VonMises().equivalent_stress(history) * (history.shape[1] > 1)
        crossland = share * distortion + (1 - share) * 1.5 * np.ptp(hydrostatic(history), axis=1)
        return np.asarray(np.maximum(crossland, principal) + (self.mean_sensitivity or 0) * mean)


def opening_stress(history: Floats) -> tuple[Floats, Floats]:
    """The greatest principal amplitude, and the greatest principal stress of any instant."""
    amplitude = MaxPrincipal().equivalent_stress(history) * (history.shape[1] > 1)
    return amplitude, principal_stresses(history)[..., 0].max(axis=1)


def safe_mean_sensitivity(tension: DefectModel, repeated: DefectModel) -> float:
    """The least one with which the curve for reversed tension stays below that for repeated tension."""
    sizes, ratio = np.concatenate([[0], np.geomspace(1, 1e6, 2000)]), LOADINGS["repeated_tension"]
    excess = (tension.limit(sizes) / repeated.limit(sizes, "repeated_tension")).max() - 1
    return float(excess) * (1 - ratio) / (1 + ratio)


def steepness(region: Region, values: Floats) -> Floats:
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
