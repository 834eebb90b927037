"""Haigh diagrams with their plastic branches (Kauppila 2.1)."""

from dataclasses import dataclass, replace

import numpy as np

from weaklink_core.arrays import Floats
from weaklink_core.materials.material import Material

Point = tuple[float, float]
"""Mean stress and amplitude."""


@dataclass(frozen=True)
class HaighDiagram:
    """The fatigue limit against mean stress: a straight line, and a curve from each end of it down to zero."""

    material: Material
    reversed_limit: float
    slope: float

    @classmethod
    def of_specimens(cls, material: Material) -> "HaighDiagram":
        return cls(material, material.fatigue_limit, material.haigh_slope)

    def reduced(self, factor: float) -> "HaighDiagram":
        """The line is scaled, and the plastic branches drawn anew to the same static strengths."""
        return replace(self, reversed_limit=self.reversed_limit * factor, slope=self.slope * factor)

    @property
    def pulsating_limit(self) -> float:
        """The line's amplitude at R = 0."""
        return self.reversed_limit / (1 - self.slope)

    @property
    def ends(self) -> tuple[float, float]:
        """The mean stresses beyond which no amplitude is endured."""
        material, sensitivity = self.material, -self.slope
        if material.compressive_strength and material.is_iron:
            return -material.compressive_strength, material.tensile_strength
        fictive = 1.3 * material.tensile_strength
        if material.family == "qt_steel":
            fictive = (1 + 2 * sensitivity) * self.reversed_limit / (sensitivity * (2 + sensitivity))
        return -fictive, fictive

    @property
    def knees(self) -> tuple[float, float]:
        """The mean stresses between which the diagram is straight."""
        reserve = max(self.material.yield_strength - self.reversed_limit, 0)
        low = -reserve / (1 - self.slope) / (1 if self.material.is_iron else 2)
        high = self.pulsating_limit if self.material.family == "qt_steel" else reserve / (1 + self.slope)
        # Strengths far from the usual would put a knee past the line's zero, or past the diagram's end.
        return max(low, 0.9 * self.ends[0]), min(high, -self.reversed_limit / self.slope, 0.9 * self.ends[1])

    def limit(self, mean: Floats) -> Floats:
        """The amplitude that is endured at each mean stress."""
        (least, greatest), (low, high) = self.ends, self.knees
        # The compressive branch leaves the static limit at 45 degrees, towards where that meets the line.
        corner = self._on_line((self.reversed_limit + least) / (1 - self.slope))
        compressive = _spline((least, 0.0), corner, self._on_line(low), mean)
        tensile = self._tensile_branch(np.clip(mean, high, greatest))
        amplitude = np.select(
            [mean < low, mean > high], [compressive, tensile], self.reversed_limit + self.slope * mean
        )
        return np.where((mean > least) & (mean < greatest), np.maximum(amplitude, 0), 0.0)

    def _tensile_branch(self, mean: Floats) -> Floats:
        knee, end = self._on_line(self.knees[1]), self.ends[1]
        if self.material.is_iron:
            return _spline(knee, self._on_line(-self.reversed_limit / self.slope), (end, 0.0), mean)
        if self.material.family == "structural_steel":
            bend = self._on_line(end)[1] * ((mean - knee[0]) / (end - knee[0])) ** 2
            return self.reversed_limit + self.slope * mean - bend
        sensitivity = -self.slope
        b = 2 * (1 + 2 * sensitivity) / (2 + 2 * sensitivity - sensitivity**2)
        root = np.sqrt(np.maximum(1 - b * (2 - b) * mean / end, 0))
        return np.asarray(self.reversed_limit * (1 - b + root) / (2 - b), dtype=float)

    def _on_line(self, mean: float) -> Point:
        return mean, self.reversed_limit + self.slope * mean


def _spline(start: Point, corner: Point, end: Point, mean: Floats) -> Floats:
    """The amplitude of a quadratic Bezier curve, kept from overhanging its ends."""
    share = np.clip((mean - start[0]) / (end[0] - start[0]), 0, 1)
    lead = min(max((corner[0] - start[0]) / (end[0] - start[0]), 1e-12), 1)
    t = share / (lead + np.sqrt(np.maximum(lead**2 + (1 - 2 * lead) * share, 0)))
    return np.asarray((1 - t) ** 2 * start[1] + 2 * t * (1 - t) * corner[1] + t**2 * end[1], dtype=float)
