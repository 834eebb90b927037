"""The effective area of a cycle, which sets its size factor (Kauppila 2.2.3)."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from weaklink_core.arrays import Floats
from weaklink_core.criteria.findley import Findley
from weaklink_core.cycles.loads import Block, Load
from weaklink_core.damage.field import LoadedPart, at_sites
from weaklink_core.damage.response import WorstCycle
from weaklink_core.design.strength import PartStrength
from weaklink_core.errors import InputError
from weaklink_core.hazard.assessment import Population
from weaklink_core.local.sites import Sites
from weaklink_core.local.stress import without_static
from weaklink_core.strength.lognormal import LogNormal


class Areas:
    """Cycles that are multiples of each other share their work."""

    def __init__(
        self, part: LoadedPart, unsized: PartStrength, sized: Callable[[float], PartStrength]
    ) -> None:
        self._part, self._unsized, self._sized = part, unsized, sized
        self._skin = replace(part.sites, assessed=part.surface_sites)
        self.known: dict[tuple[bool, bytes], float] = {}

    def of(self, load: Load) -> float:
        """Findley's damage also peaks where stress is static. That must not shrink the area of the amplitude."""
        factors, area = load.extremes, self._settled(self._skin, load)
        if not load.is_static and (self._skin.has_static or np.linalg.matrix_rank(factors) > 1):
            swings = factors - (factors.max(axis=0) + factors.min(axis=0)) / 2
            area = max(area, self._settled(without_static(self._skin), Block(swings)))
        # A load that does no damage earns no size factor.
        return area or self._unsized.zone.material.reference_area

    def _settled(self, sites: Sites, load: Load) -> float:
        """It follows from Findley's damage, whose k follows from the size factor; a few rounds settle both."""
        key = sites.has_static, load.extremes.tobytes() if sites.has_static else shape_of(load.extremes)
        if key in self.known:
            return self.known[key]
        criterion = self._unsized.findley
        for _ in range(20):
            area = self.known[key] = self._area(sites, load, criterion)
            earlier, criterion = criterion, self._sized(area).findley if area else criterion
            if abs(criterion.k - earlier.k) < 1e-4:
                return area
        raise InputError("the effective area and Findley's k do not settle. Give `effective_area`, or `k`.")

    def _area(self, sites: Sites, load: Load, criterion: Findley) -> float:
        part, response = self._part, WorstCycle.of(criterion, load)
        scatter = LogNormal(1, self._unsized.zone.material.rules.reference_scatter, 1)
        ceiling = partial(_ceiling, criterion, load)
        bounds = partial(
            at_sites, "Bounds", ceiling, sites, sites.assessed, response.points_at_once, part.worker
        )
        region = replace(part.region, volume=None)
        surface = Population(region, "surface", scatter, sites, response, part.worker, bounds=bounds)
        return (
            part.symmetry * math.exp(surface.effective_sizes["surface"].log_total)
            if surface.peak > 0
            else 0.0
        )


def _ceiling(criterion: Findley, load: Load, tensors: Floats) -> Floats:
    return criterion.ceiling(load.instants(tensors))


def shape_of(factors: Floats) -> bytes:
    """The same for all positive multiples."""
    return bytes((np.round(factors / max(np.abs(factors).max(), 1e-300), 12) + 0.0).tobytes())
