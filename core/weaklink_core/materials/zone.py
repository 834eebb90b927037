"""A part's own fatigue strength: its reduced diagram, and synthetic S-N curves (Kauppila 2.3 to 2.5)."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from weaklink_core.arrays import Floats, Mask
from weaklink_core.criteria.dangvan import DangVan
from weaklink_core.criteria.findley import Findley
from weaklink_core.equivalent.uniaxial import UniaxialCycle
from weaklink_core.errors import InputError
from weaklink_core.materials.defect_sizes import DefectDistribution
from weaklink_core.materials.factors import statistical_size_factor
from weaklink_core.materials.haigh import HaighDiagram
from weaklink_core.materials.material import Material

Manufacture = Literal["wrought", "cast", "welded", "machined"]

# Table 4: under constant and under varying mean stress.
ALLOWED_DAMAGE: dict[Manufacture, tuple[float, float]] = {
    "wrought": (0.3, 0.1),
    "cast": (0.5, 0.2),
    "welded": (0.5, 0.2),
    "machined": (1.0, 1.0),
}

SHARPEST_SLOPE = 3.0
LIFE_BOUNDS = (1e-10, 1e30)
"""Stand for 'at once' and 'never'."""


@dataclass(frozen=True, eq=False)
class Curves:
    """The S-N curve of each cycle, and where the cycle lies on it."""

    slope: Floats
    knee_cycles: Floats
    median_limit: Floats
    """At the cycle's mean stress."""
    reduced_limit: Floats
    """At the allowed failure probability."""
    extension_limit: Floats
    """Where the Haibach extension, at that probability, would meet the knee."""
    is_low_cycle: Mask
    life: Floats


@dataclass(frozen=True)
class Component:
    material: Material
    failure_probability: float
    roughness_factor: float = 1.0
    anisotropy_factor: float = 1.0
    technology_factor: float = 1.0
    life_factor: float = 1.0
    size_factor: float = 1.0
    is_internal: bool = False
    """Whether cracks start below the surface."""
    manufacture: Manufacture = "wrought"
    findley_k: float | None = None
    """A tested value, as are `slope` and `knee_cycles`."""
    slope: float | None = None
    knee_cycles: float | None = None
    defects: DefectDistribution | None = None
    """If given, it sets the size factor in place of the weakest link."""

    def size_factor_of(self, effective_area: float) -> float:
        if self.defects:
            return self.defects.size_factor(effective_area / self.material.reference_area)
        return statistical_size_factor(self.material, effective_area)

    @property
    def quality_factor(self) -> float:
        """All factors but that of size."""
        return self.roughness_factor * self.anisotropy_factor * self.technology_factor * self.life_factor

    @cached_property
    def diagram(self) -> HaighDiagram:
        """At a failure probability of 50 %."""
        diagram = HaighDiagram.of_specimens(self.material).reduced(self.quality_factor * self.size_factor)
        if not -1 < diagram.slope < 0:
            raise InputError(
                f"the factors bring the Haigh diagram's slope to {diagram.slope:.3g}, outside its range of -1 to 0. "
                "Check the factors, and the mesh at the hot spot."
            )
        return diagram

    @cached_property
    def required_safety_factor(self) -> float:
        """The median fatigue limit over that at the allowed failure probability."""
        return self.material.scatter.safety_factor(self.failure_probability, self.material.scatter.upper)

    @property
    def findley(self) -> Findley:
        if self.findley_k is not None:
            return Findley(self.findley_k)
        return Findley.from_tension_limits(self.diagram.reversed_limit, self.diagram.pulsating_limit)

    @property
    def findley_limit(self) -> float:
        return self.findley.damage_per_amplitude * self.diagram.reversed_limit

    @property
    def dang_van(self) -> DangVan:
        """Eq. 2.148."""
        full, pulsating = self.diagram.reversed_limit, self.diagram.pulsating_limit
        return DangVan(1.5 * (full - pulsating) / (2 * pulsating - full))

    @property
    def dang_van_limit(self) -> float:
        return self.diagram.reversed_limit * (1 / 2 + self.dang_van.k / 3)

    def curves(self, cycle: UniaxialCycle, gradient: Floats) -> Curves:
        """For cycles at points with this relative stress gradient, in 1/mm."""
        slope = self._slope(cycle.mean, gradient)
        knee = self._knee_cycles(slope)
        is_cast = self.material.is_iron or self.manufacture in ("cast", "welded")
        extension_slope = 2 * slope - (2 if is_cast else 1)
        median = self.diagram.limit(cycle.mean)
        reduced = median / self.required_safety_factor
        # The extension has the same scatter in life as the curve above the knee, and so less in stress.
        extension = median / self.required_safety_factor ** (slope / extension_slope)
        is_low_cycle = (cycle.amplitude > reduced) | (median == 0)
        margin = np.where(is_low_cycle, reduced, extension).clip(min=1e-200) / cycle.amplitude.clip(
            min=1e-100
        )
        log_life = np.log(knee) + np.where(is_low_cycle, slope, extension_slope) * np.log(margin)
        life = np.exp(np.clip(log_life, math.log(LIFE_BOUNDS[0]), math.log(LIFE_BOUNDS[1])))
        return Curves(slope, knee, median, reduced, extension, is_low_cycle, life)

    def _slope(self, mean: Floats, gradient: Floats) -> Floats:
        """Eq. 2.140 and 2.142."""
        if self.slope is not None:
            return np.full(mean.shape, self.slope)
        if self.material.is_iron:
            notch = (1 + gradient) ** 1.031 + self.roughness_factor**-0.8 - 1
            share = 1 - 1.65 * mean / self.material.tensile_strength / (1 + gradient) ** 0.01
            # Past a mean of 0.6 times the tensile strength, the formula would fall below the sharpest notch's.
            excess = (12 - SHARPEST_SLOPE) * np.clip(share, 0, None)
        else:
            notch = (1 + gradient) ** 0.87 + self.roughness_factor**-0.87 - 1
            excess = np.full(mean.shape, (16.8 if self.is_internal else 11.6) - SHARPEST_SLOPE)
        return np.asarray(SHARPEST_SLOPE + excess / notch, dtype=float)

    def _knee_cycles(self, slope: Floats) -> Floats:
        """Eq. 2.143 to 2.145."""
        if self.knee_cycles is not None:
            return np.full(slope.shape, self.knee_cycles)
        if self.material.is_iron:
            return np.asarray(10 ** (6.8 - 3.6 / slope), dtype=float)
        return np.asarray(
            10 ** (6.4 - 2.5 / slope) if self.is_internal else np.full(slope.shape, 6.2e5), dtype=float
        )
