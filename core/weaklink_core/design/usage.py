"""What a block, or the whole spectrum, does to some points."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from weaklink_core.arrays import Floats, Mask
from weaklink_core.counting.points import plane_cycles
from weaklink_core.criteria.findley import FindleyResult, findley
from weaklink_core.cycles.loads import LoadBlock, LoadSeries
from weaklink_core.equivalent.uniaxial import UniaxialCycle, counted_cycle, uniaxial_cycle
from weaklink_core.hazard.contours import GREATEST_SAFETY_FACTOR
from weaklink_core.materials.zone import Component, Curves

_PLANE_EXPONENT = 8.0
"""Chooses the plane of a counted history. The synthetic curves' slopes lie around it."""

_CONSTANT_MEAN = 0.01
"""Mean stresses count as one if they differ by less than this share of the greatest amplitude."""


@dataclass(frozen=True, eq=False)
class CycleResult:
    """One cycle at each of some points."""

    plane: FindleyResult
    cycle: UniaxialCycle
    curves: Curves

    @property
    def safety_factor(self) -> Floats:
        return safety_factor(self.curves.median_limit, self.cycle.amplitude)


@dataclass(frozen=True, eq=False)
class BlockResult:
    worst: CycleResult
    """The block's cycle, or of a history the one with the least safety factor."""
    low_cycle_damage: Floats
    high_cycle_damage: Floats


@dataclass(frozen=True, eq=False)
class Usage:
    damage_sum: Floats
    """Zero if the blocks have no cycles."""
    safety_factor: Floats
    """The least of any cycle."""
    is_low_cycle: Mask
    """Whether any cycle passes the reduced fatigue limit."""
    has_constant_mean: Mask

    def critical(self, allowed_damage: Floats) -> int:
        """Cycles below the limit do harm only after one above it, so points with such a one come first."""
        return int(np.lexsort((self.safety_factor, -self.damage_sum / allowed_damage, ~self.is_low_cycle))[0])


@dataclass(frozen=True, eq=False)
class SpectrumUsage:
    """A function of (tensors, gradients), for `Worker.map`."""

    component: Component
    blocks: Sequence[LoadBlock]

    def __call__(self, chunk: tuple[Floats, Floats]) -> Usage:
        results = [assess_block(self.component, block, *chunk) for block in self.blocks]
        spread = np.ptp([each.worst.cycle.mean for each in results], axis=0)
        greatest = np.max([each.worst.cycle.amplitude for each in results], axis=0)
        return Usage(
            np.sum([each.low_cycle_damage + each.high_cycle_damage for each in results], axis=0),
            np.min([each.worst.safety_factor for each in results], axis=0),
            reduce(np.logical_or, [each.worst.curves.is_low_cycle for each in results]),
            (spread <= _CONSTANT_MEAN * greatest) & (not any(block.series for block in self.blocks)),
        )


def safety_factor(endured: Floats, applied: Floats) -> Floats:
    """Zero where nothing is endured, and at most `GREATEST_SAFETY_FACTOR`."""
    endured = np.maximum(endured, 0)
    return np.asarray(
        endured / np.maximum(applied, endured / GREATEST_SAFETY_FACTOR).clip(min=1e-300), dtype=float
    )


def assess_cycle(component: Component, history: Floats, gradient: Floats) -> CycleResult:
    k = component.findley.k
    plane = findley(history, k)
    cycle = uniaxial_cycle(history, plane, k)
    return CycleResult(plane, cycle, component.curves(cycle, gradient))


def assess_block(component: Component, block: LoadBlock, tensors: Floats, gradient: Floats) -> BlockResult:
    if block.series:
        return _assess_series(component, block, block.series, tensors, gradient)
    result = assess_cycle(component, block.history(tensors), gradient)
    damage, is_low = block.repeats / result.curves.life, result.curves.is_low_cycle
    return BlockResult(result, damage * is_low, damage * ~is_low)


def _assess_series(
    component: Component, block: LoadBlock, series: LoadSeries, tensors: Floats, gradient: Floats
) -> BlockResult:
    k, count = component.findley.k, len(tensors)
    found = plane_cycles(tensors, series.samples, block.static(tensors), series.is_closed, k, _PLANE_EXPONENT)
    # Every point gets an empty cycle too, so that none is without one.
    owners = np.concatenate([found.owners, np.arange(count)])
    shear, normal, counts = (
        np.concatenate([each, np.zeros(count)]) for each in (found.amplitudes, found.peaks, found.counts)
    )
    cycles = counted_cycle(shear, normal, k)
    curves = component.curves(cycles, gradient[owners])
    damage = block.repeats * counts / curves.life
    margins = safety_factor(curves.median_limit, cycles.amplitude)
    least = np.full(count, np.inf)
    np.minimum.at(least, owners, margins)
    ties = np.flatnonzero(margins == least[owners])
    worst = ties[np.unique(owners[ties], return_index=True)[1]]
    cycle = UniaxialCycle(cycles.mean[worst], cycles.amplitude[worst])
    plane = FindleyResult(
        shear[worst] + k * normal[worst], np.asarray(found.normals), shear[worst], normal[worst]
    )
    low, high = (
        np.bincount(owners, damage * each).astype(float)
        for each in (curves.is_low_cycle, ~curves.is_low_cycle)
    )
    return BlockResult(CycleResult(plane, cycle, component.curves(cycle, gradient)), low, high)
