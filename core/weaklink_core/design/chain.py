"""The chain at every point: size factor, gradient, equivalent cycles, damage sum."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from weaklink_core.arrays import Floats, Ints, Mask
from weaklink_core.cycles.loads import LoadBlock
from weaklink_core.damage.field import greatest_first, is_long
from weaklink_core.damage.response import WorstBlock
from weaklink_core.design.usage import SpectrumUsage, Usage
from weaklink_core.errors import InputError
from weaklink_core.hazard.assessment import Population
from weaklink_core.local.sites import Sites
from weaklink_core.materials.zone import Component
from weaklink_core.mesh.region import Region
from weaklink_core.strength.lognormal import LogNormal
from weaklink_core.work import Worker, slices

_SKIPPED_DAMAGE = 0.5
"""As a share of the greatest damage sum."""


@dataclass(frozen=True, eq=False)
class LoadedPart:
    region: Region
    sites: Sites
    blocks: tuple[LoadBlock, ...]
    symmetry: float
    worker: Worker
    may_skip: bool = True
    """Whether a long history may go uncounted where it cannot matter."""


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
        component = replace(component, size_factor=component.size_factor_of(area))
        if effective_area or abs(component.findley.k - earlier) < 1e-4:
            return component, area
    raise InputError("the effective area and Findley's k do not settle. Give `effective_area`, or `k`.")


def usage_at(component: Component, part: LoadedPart, chosen: Ints, gradient: Floats) -> tuple[Usage, Mask]:
    """At the chosen sites, for each of which `gradient` has a row; and where a long history went uncounted.

    There the usage is that of the history's greatest cycle, repeated as often as any cycle can be.
    """
    counted = sum(len(block.series.samples) for block in part.blocks if block.series)
    if not (part.may_skip and is_long(len(chosen), counted)):
        return _usage(component, part, part.blocks, chosen, gradient), np.zeros(len(chosen), bool)
    envelopes = [
        replace(block, series=None, cycles=block.repeats * block.series.bounds.most_cycles)
        if block.series
        else block
        for block in part.blocks
    ]
    usage = _usage(component, part, envelopes, chosen, gradient)
    usage.has_constant_mean[:] = False

    def count(rows: Ints) -> Floats:
        found = _usage(component, part, part.blocks, chosen[rows], gradient[rows])
        usage.damage_sum[rows], usage.safety_factor[rows] = found.damage_sum, found.safety_factor
        usage.is_low_cycle[rows] = found.is_low_cycle
        return found.damage_sum

    is_skipped = greatest_first(usage.damage_sum, count, _SKIPPED_DAMAGE)
    # A point that may pass the fatigue limit decides the verdict unless a counted one that does is more damaged.
    decisive = usage.damage_sum[~is_skipped & usage.is_low_cycle].max(initial=0)
    doubtful = np.flatnonzero(is_skipped & usage.is_low_cycle & (usage.damage_sum >= decisive))
    if len(doubtful):
        count(doubtful)
        is_skipped[doubtful] = False
    return usage, is_skipped


def _usage(
    component: Component, part: LoadedPart, blocks: Sequence[LoadBlock], chosen: Ints, gradient: Floats
) -> Usage:
    counted = [block.series.points_at_once for block in blocks if block.series]
    runs = slices(len(chosen), min([WorstBlock(component.findley, tuple(blocks)).points_at_once, *counted]))
    chunks = ((part.sites.tensors[chosen[run]], gradient[run]) for run in runs)
    answers = list(part.worker.map("Damage", SpectrumUsage(component, blocks), chunks, len(runs)))
    return Usage(
        np.concatenate([each.damage_sum for each in answers]),
        np.concatenate([each.safety_factor for each in answers]),
        np.concatenate([each.is_low_cycle for each in answers]),
        np.concatenate([each.has_constant_mean for each in answers]),
    )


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
