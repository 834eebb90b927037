"""The relative stress gradient at every surface node (Kauppila 2.9.2)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from weaklink_core.arrays import Floats, Ints, Mask
from weaklink_core.cycles.loads import LoadBlock
from weaklink_core.local.probe import Probe
from weaklink_core.local.rays import Rays
from weaklink_core.local.sites import Sites
from weaklink_core.mesh.region import Region
from weaklink_core.tensors import von_mises
from weaklink_core.work import Worker, slices

_SAME_FACE = np.cos(np.radians(30))
_FACES_AT_ONCE = 2000
_STATES_AT_ONCE = 2**20


@dataclass(frozen=True, eq=False)
class Gradients:
    """A row for each site; zero off the surface."""

    values: Floats
    """In 1/mm."""
    node_spacing: Floats
    """Along the normal."""
    is_too_thin: Mask
    """The part ends before the depth asked for, so a lesser one was taken, or none."""


def surface_rays(region: Region, sites: Sites) -> list[Rays]:
    probe = Probe(region.mesh, sites)
    return [
        Rays(region.mesh, sites, probe, group.take(np.arange(run.start, run.stop)))
        for group in region.surface.groups
        for run in slices(len(group), _FACES_AT_ONCE)
    ]


def relative_gradients(
    region: Region, sites: Sites, blocks: Sequence[LoadBlock], depth: float, worker: Worker
) -> Gradients:
    """How fast the von Mises stress changes from the surface to `depth`, at the instant when it is greatest."""
    bundles = surface_rays(region, sites)
    parts = [
        _along_rays(rays, blocks, depth) for rays in worker.counting("Stress gradient", bundles, len(bundles))
    ]
    starts, places, normals, values, spacing, thin = map(np.concatenate, zip(*parts, strict=True))

    # At a sharp edge the faces disagree, and the steepest one is the notch.
    _, places = np.unique(places, return_inverse=True)
    inward, along = values.T
    order = np.lexsort((-inward, places))
    steepest = order[np.unique(places[order], return_index=True)[1]][places]
    alike = np.abs((normals * normals[steepest]).sum(axis=1)) > _SAME_FACE
    alike[steepest] = True

    def per_site(of_rays: Floats) -> Floats:
        field = np.zeros(len(sites.points))
        field[starts] = (np.bincount(places, of_rays * alike) / np.bincount(places, alike))[places]
        return field

    # Beside a notch, as on the flat side of a plate, the stress falls along the surface and not into it.
    return Gradients(np.maximum(per_site(inward), per_site(along)), per_site(spacing), per_site(thin) > 0)


def peak_instants(blocks: Sequence[LoadBlock], tensors: Floats) -> Floats:
    """(points, cases): the factors of the instant, of any block, with the greatest von Mises stress."""
    factors = np.concatenate([block.factors + block.preload for block in blocks])
    runs = slices(len(tensors), max(1, _STATES_AT_ONCE // len(factors)))
    peaks = [von_mises(factors @ tensors[run] + blocks[0].residual).argmax(axis=1) for run in runs]
    return np.asarray(factors[np.concatenate(peaks)], dtype=float)


def _along_rays(
    rays: Rays, blocks: Sequence[LoadBlock], depth: float
) -> tuple[Ints, Ints, Floats, Floats, Floats, Mask]:
    factors = peak_instants(blocks, rays.surface_stress)

    def level(tensors: Floats) -> Floats:
        return von_mises(np.einsum("rc,rcs->rs", factors, tensors) + blocks[0].residual)

    depths, below, missing = np.empty(len(factors)), rays.surface_stress.copy(), np.ones(len(factors), bool)
    for halvings in range(5):
        depths[missing] = depth / 2**halvings
        tensors, found = rays.stress_at(depth / 2**halvings, missing)
        reached = np.flatnonzero(missing)[found]
        below[reached], missing[reached] = tensors[found], False
        if not missing.any():
            break
    at_surface = level(rays.surface_stress)
    slopes = np.column_stack([np.abs(at_surface - level(below)) / depths, rays.slope_along_face(level)])
    values = np.divide(slopes, at_surface[:, None], out=np.zeros_like(slopes), where=at_surface[:, None] > 0)
    thin = depths < depth
    starts = rays.start_sites
    # Neighbouring faces share a node's gradient, but the two faces of a shell do not.
    places = -1 - starts if rays.block.kind == "shell" else rays.sites.points[starts]
    return starts, places, rays.normals, values, rays.node_spacing, thin
