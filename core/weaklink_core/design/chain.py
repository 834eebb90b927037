"""The chain at every point: size factor, gradient, equivalent cycles, damage sum."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from weaklink_core.arrays import Floats, Ints, Mask
from weaklink_core.assessment import Population
from weaklink_core.contours import GREATEST_SAFETY_FACTOR
from weaklink_core.criteria.findley import FindleyResult, findley
from weaklink_core.design.component import Component, Curves
from weaklink_core.design.factors import statistical_size_factor
from weaklink_core.design.uniaxial import UniaxialCycle, uniaxial_cycle
from weaklink_core.errors import InputError
from weaklink_core.loading.blocks import LoadBlock
from weaklink_core.loading.response import WorstBlock
from weaklink_core.loading.sites import Sites
from weaklink_core.mesh.region import Region
from weaklink_core.strength.lognormal import LogNormal
from weaklink_core.work import Worker, slices


@dataclass(frozen=True, eq=False)
class LoadedPart:
    region: Region
    sites: Sites
    blocks: tuple[LoadBlock, ...]
    symmetry: float
    worker: Worker


@dataclass(frozen=True, eq=False)
class BlockResult:
    """One block at some points."""

    plane: FindleyResult
    cycle: UniaxialCycle
    curves: Curves

    @property
    def safety_factor(self) -> Floats:
        return safety_factor(self.curves.median_limit, self.cycle.amplitude)


@dataclass(frozen=True, eq=False)
class Usage:
    """The whole spectrum at some points."""

    damage_sum: Floats
    """Zero if the blocks have no cycles."""
    safety_factor: Floats
    """The least of any block."""
    is_low_cycle: Mask
    """Whether any block passes the reduced fatigue limit."""

    @property
    def critical(self) -> int:
        """Cycles below the limit do harm only after one above it, so points with such a one come first."""
        return int(np.lexsort((self.safety_factor, -self.damage_sum, ~self.is_low_cycle))[0])


def safety_factor(endured: Floats, applied: Floats) -> Floats:
    """Zero where nothing is endured, and at most `GREATEST_SAFETY_FACTOR`."""
    endured = np.maximum(endured, 0)
    return np.asarray(
        endured / np.maximum(applied, endured / GREATEST_SAFETY_FACTOR).clip(min=1e-300), dtype=float
    )


def with_size(
    component: Component, part: LoadedPart, effective_area: float | None, *, keep_factor: bool = False
) -> tuple[Component, float]:
    """The component with its size factor, and the effective area that gives it.

    The area follows from Findley's damage, whose k follows from the size factor; a few rounds settle both.
    """
    for _ in range(20):
        area = effective_area or _effective_area(component, part)
        if keep_factor:
            return component, area
        earlier = component.findley.k
        component = replace(component, size_factor=statistical_size_factor(component.material, area))
        if effective_area or abs(component.findley.k - earlier) < 1e-4:
            return component, area
    raise InputError("the effective area and Findley's k do not settle. Give `effective_area`, or `k`.")


def assess_block(component: Component, history: Floats, gradient: Floats) -> BlockResult:
    k = component.findley.k
    plane = findley(history, k)
    cycle = uniaxial_cycle(history, plane, k)
    return BlockResult(plane, cycle, component.curves(cycle, gradient))


def usage_at(component: Component, part: LoadedPart, chosen: Ints, gradient: Floats) -> Usage:
    """At the chosen sites; `gradient` has a row for each of them."""
    runs = slices(len(chosen), WorstBlock(component.findley, part.blocks).points_at_once)
    chunks = ((part.sites.tensors[chosen[run]], gradient[run]) for run in runs)
    answers = list(part.worker.map("Damage", _Spectrum(component, part.blocks), chunks, len(runs)))
    return Usage(
        np.concatenate([each.damage_sum for each in answers]),
        np.concatenate([each.safety_factor for each in answers]),
        np.concatenate([each.is_low_cycle for each in answers]),
    )


@dataclass(frozen=True, eq=False)
class _Spectrum:
    component: Component
    blocks: Sequence[LoadBlock]

    def __call__(self, chunk: tuple[Floats, Floats]) -> Usage:
        tensors, gradient = chunk
        damage, least, low_cycle = (
            np.zeros(len(tensors)),
            np.full(len(tensors), np.inf),
            np.zeros(len(tensors), bool),
        )
        for block in self.blocks:
            result = assess_block(self.component, block.history(tensors), gradient)
            damage += (block.cycles or 0) / result.curves.life
            least = np.minimum(least, result.safety_factor)
            low_cycle |= result.curves.is_low_cycle
        return Usage(damage, least, low_cycle)


def _effective_area(component: Component, part: LoadedPart) -> float:
    scatter = LogNormal(1, component.material.reference_scatter, 1)
    response = WorstBlock(component.findley, part.blocks)
    skin = replace(part.sites, assessed=np.flatnonzero(part.sites.within(part.region.surface)))
    surface = Population(replace(part.region, volume=None), "surface", scatter, skin, response, part.worker)
    if surface.peak <= 0:
        raise InputError(
            "Findley's damage is nowhere positive on the surface. Check the load and `not_surface`."
        )
    return part.symmetry * math.exp(surface.effective_sizes["surface"].log_total)
