"""What a load's own stress field earns it: a size factor, gradients, and the stress below the surface.

Each load is sized alone, so that none gets credit from another. The cycles of a history get the least credit that
its envelope or any of its leading cycles earns.
"""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from weaklink_core.arrays import Floats, Ints
from weaklink_core.criteria.findley import Findley
from weaklink_core.cycles.loads import Load
from weaklink_core.damage.field import LoadedPart, at_sites
from weaklink_core.damage.response import WorstCycle
from weaklink_core.design.strength import PartStrength
from weaklink_core.equivalent.uniaxial import uniaxial_cycles
from weaklink_core.errors import InputError
from weaklink_core.hazard.assessment import Population
from weaklink_core.local.distance import DistanceMethod, Subsurface, below_surface
from weaklink_core.local.gradient import Gradients, relative_gradients, widest_swings
from weaklink_core.local.sites import Sites
from weaklink_core.strength.lognormal import LogNormal

_SIGNIFICANT = (0.1, 0.25)
"""A leading cycle begins to count, and counts in full, at these shares of the envelope's amplitude."""


@dataclass(frozen=True)
class Given:
    """What the job gives in place of the mesh, and what it asks for."""

    effective_area: float | None = None
    size_factor: float | None = None
    stress_gradient: float | None = None
    distance_method: DistanceMethod | None = None
    allowed_damage: float | None = None


@dataclass(frozen=True, eq=False)
class SizedLoad:
    load: Load
    strength: PartStrength
    effective_area: float
    critical_distance: float
    """In mm. With a critical distance method it is for the load's stress ratio, and otherwise for R = -1."""
    gradients: Floats
    """(sites, 2): the least and the greatest of its cycles."""
    from_mesh: Gradients | None
    subsurface: Subsurface | None
    sites: Sites
    """With the stress as it is assessed."""


def size_loads(strength: PartStrength, part: LoadedPart, given: Given) -> list[SizedLoad]:
    sizer = _Sizer(replace(strength, size_factor=given.size_factor or 1.0), part, given)
    sized = [sizer.sized(load) for load in part.loads]
    if not given.effective_area and not any(sizer.areas.values()):
        raise InputError(
            "Findley's damage is nowhere positive on the surface. Check the load and `not_surface`."
        )
    return sized


class _Sizer:
    """Loads that are multiples of each other share their work."""

    def __init__(self, strength: PartStrength, part: LoadedPart, given: Given) -> None:
        self.strength, self.part, self.given = strength, part, given
        self.areas: dict[bytes, float] = {}
        self._gradients: dict[tuple[float, bytes], Gradients] = {}
        self._on_surface = part.surface_sites

    def sized(self, load: Load) -> SizedLoad:
        part, given, zone = self.part, self.given, self.strength.zone
        cycles = [load, *load.leading_cycles]
        swings = np.array(
            [widest_swings(each.extremes, part.sites.tensors[self._on_surface])[1] for each in cycles]
        )
        area = given.effective_area or self._area_of_all(cycles, swings.max(axis=1))
        strength = self._with_area(area)
        length = zone.critical_distance(strength.size_factor)
        from_mesh, gradients = None, np.full((len(part.sites.points), 2), given.stress_gradient or 0.0)
        if given.stress_gradient is None:
            from_mesh = self._gradients_of(cycles, length)
            values = from_mesh.values[self._on_surface].T
            values = values[0] + _weights(swings) * (values - values[0])
            gradients[self._on_surface] = np.column_stack([values.min(axis=0), values.max(axis=0)])
        subsurface = None
        if given.distance_method:
            response = WorstCycle.of(strength.findley, load)
            length = min(
                self._distance(each, strength)
                for each, weight in zip(cycles, _weights(swings.max(axis=1)), strict=True)
                if weight >= 0.5 or each is load
            )
            subsurface = below_surface(
                part.region, part.sites, response, given.distance_method, length, part.worker
            )
        sites = subsurface.sites if subsurface else part.sites
        return SizedLoad(load, strength, area, length, gradients, from_mesh, subsurface, sites)

    def _with_area(self, area: float) -> PartStrength:
        return replace(
            self.strength, size_factor=self.given.size_factor or self.strength.zone.size_factor(area)
        )

    def _area_of_all(self, cycles: list[Load], swings: Floats) -> float:
        whole = self._area(cycles[0])
        weighted = zip(cycles[1:], _weights(swings)[1:], strict=True)
        return max(
            [
                whole,
                *(whole * (self._area(each) / whole) ** float(weight) for each, weight in weighted if weight),
            ]
        )

    def _area(self, load: Load) -> float:
        """It follows from Findley's damage, whose k follows from the size factor; a few rounds settle both."""
        key = load.extremes.tobytes() if self.part.sites.has_static else _shape_of(load.extremes)
        if key not in self.areas:
            strength = self.strength
            for _ in range(20):
                area = self.areas[key] = self._effective_area(strength, load)
                earlier, strength = strength, self._with_area(area) if area else strength
                if abs(strength.findley.k - earlier.findley.k) < 1e-4:
                    break
            else:
                raise InputError(
                    "the effective area and Findley's k do not settle. Give `effective_area`, or `k`."
                )
        # A load that does no damage earns no size factor.
        return self.areas[key] or self.strength.zone.material.reference_area

    def _effective_area(self, strength: PartStrength, load: Load) -> float:
        part, response = self.part, WorstCycle.of(strength.findley, load)
        scatter = LogNormal(1, strength.zone.material.rules.reference_scatter, 1)
        ceilings = partial(
            at_sites,
            "Bounds",
            partial(_ceiling, strength.findley, load),
            part.sites,
            self._on_surface,
            response.points_at_once,
            part.worker,
        )
        skin = replace(part.sites, assessed=self._on_surface)
        surface = Population(
            replace(part.region, volume=None),
            "surface",
            scatter,
            skin,
            response,
            part.worker,
            bounds=ceilings,
        )
        return (
            part.symmetry * math.exp(surface.effective_sizes["surface"].log_total)
            if surface.peak > 0
            else 0.0
        )

    def _gradients_of(self, cycles: list[Load], depth: float) -> Gradients:
        factors = [each.extremes for each in cycles]
        key = depth, b"".join(_shape_of(each - each[0]) for each in factors)
        if key not in self._gradients:
            self._gradients[key] = relative_gradients(
                self.part.region, self.part.sites, factors, depth, self.part.worker
            )
        return self._gradients[key]

    def _distance(self, load: Load, strength: PartStrength) -> float:
        """At the stress ratio of the surface's most damaged point."""
        part, response = self.part, WorstCycle.of(strength.findley, load)
        levels = at_sites(
            "Stress ratio", response, part.sites, self._on_surface, response.points_at_once, part.worker
        )
        cycle = uniaxial_cycles(
            load.instants(part.sites.tensors[self._on_surface[[levels.argmax()]]]), strength.findley.k
        )
        mean = float(np.asarray(cycle.means)[0])
        return strength.zone.critical_distance(strength.size_factor, float(cycle.amplitudes[0]), mean)


def _ceiling(criterion: Findley, load: Load, tensors: Floats) -> Floats:
    return criterion.ceiling(load.instants(tensors))


def _weights(swings: Floats) -> Floats:
    """Of the envelope, which comes first, and each leading cycle."""
    return np.asarray(np.interp(swings / swings[:1].clip(min=1e-300), _SIGNIFICANT, (0, 1)), dtype=float)


def _shape_of(factors: Floats) -> bytes:
    return bytes((np.round(factors / max(np.abs(factors).max(), 1e-300), 12) + 0.0).tobytes())


def nearest_on_surface(part: LoadedPart, sites: Ints) -> Ints:
    from scipy.spatial import cKDTree

    on_surface = part.surface_sites
    nearest, below = sites.copy(), ~np.isin(sites, on_surface)
    if below.any():
        positions = part.region.mesh.points[part.sites.points]
        nearest[below] = on_surface[cKDTree(positions[on_surface]).query(positions[sites[below]])[1]]
    return nearest
