"""The hazard of the whole part against the load factor, and its inverse."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Protocol

import numpy as np

from weaklink_core.arrays import Floats
from weaklink_core.hazard.distribution import LogDensity
from weaklink_core.hazard.sample import StressSample
from weaklink_core.strength.protocol import Strength

CURVE_ENDS = (1e-6, 0.999)
"""The probabilities between which the curve against load is given."""

_GREATEST_LOG = 690.0
NO_STRESS = 1e-100


def hazard_of(log_hazard: Floats | float) -> Floats:
    """The hazard, held below the largest float."""
    return np.asarray(np.exp(np.minimum(log_hazard, _GREATEST_LOG)), dtype=float)


def probability_of(log_hazard: Floats | float) -> Floats:
    return np.asarray(-np.expm1(-hazard_of(log_hazard)), dtype=float)


def log_hazard_of(probability: float) -> float:
    return math.log(-math.log1p(-probability))


class PartHazard(Protocol):
    def at(self, load_factor: float) -> tuple["ProportionalHazard", float]:
        """A sample of the stress, and the factor on it that gives this load."""

    def log_hazard(self, load_factor: float) -> float: ...

    def load_factor(self, probability: float) -> float | None:
        """None if no load factor gives that probability."""

    def curve(self) -> tuple[Floats, Floats]:
        """Load factors, and the log hazard at each."""


@dataclass(frozen=True, eq=False)
class Flaws:
    """One population of flaws, and the stress on it. Populations compete: their hazards add."""

    sample: StressSample
    strength: Strength

    def under(self, load_factor: float) -> LogDensity:
        return lambda stress: self.strength.log_density(load_factor * stress)


@dataclass(frozen=True, eq=False)
class ProportionalHazard:
    """Equivalent stress is proportional to the load factor, so one sample of it serves every load."""

    populations: Sequence[Flaws]
    symmetry: float

    def at(self, load_factor: float) -> tuple["ProportionalHazard", float]:
        return self, load_factor

    def log_hazard(self, load_factor: float) -> float:
        """Accurate once `refine` has been called for this load factor, or for one on either side of it."""
        each = [f.sample.distribution().log_integral(f.under(load_factor)) for f in self.populations]
        return float(np.logaddexp.reduce(each)) + math.log(self.symmetry)

    def refine(self, load_factor: float) -> bool:
        return any([flaws.sample.refine(flaws.under(load_factor)) for flaws in self._load_dependent()])  # noqa: C419

    def load_factor(self, probability: float) -> float | None:
        stressed = [flaws for flaws in self.populations if flaws.sample.peak > NO_STRESS]
        if not stressed:
            return None
        target = log_hazard_of(probability)
        factor = min(flaws.strength.median / flaws.sample.peak for flaws in stressed)
        for flaws in stressed:
            if flaws.strength.is_power_law:
                flaws.sample.refine_power_law(flaws.under(factor))
        while True:
            found = solve_rising(lambda each: self.log_hazard(each) - target, factor)
            if found is None or not self.refine(found):
                return found
            factor = found

    def curve(self) -> tuple[Floats, Floats]:
        low, high = map(self.load_factor, CURVE_ENDS)
        if low is None:
            return np.empty(0), np.empty(0)
        # A small part may hold too few inclusions ever to be sure of failing.
        high = high or 3 * low
        self.refine(math.sqrt(low * high))
        factors = np.geomspace(low, high, 61)
        return factors, np.array([self.log_hazard(factor) for factor in factors])

    def _load_dependent(self) -> list[Flaws]:
        return [flaws for flaws in self.populations if not flaws.strength.is_power_law]


class PreloadedHazard:
    """Part of the stress is static, so each load factor needs a pass over the mesh of its own."""

    def __init__(self, at_load: Callable[[float], ProportionalHazard]) -> None:
        self._at_load = at_load
        self._utilisation = cache(self._find_utilisation)

    def load_factor(self, probability: float, tolerance: float = 1e-6) -> float | None:
        return load_for_usage(lambda each: self._utilisation(each, probability), tolerance)

    def curve(self) -> tuple[Floats, Floats]:
        low, high = (self.load_factor(probability, tolerance=1e-2) for probability in CURVE_ENDS)
        if high is None:
            return np.empty(0), np.empty(0)
        factors = np.linspace(low or 0.0, high, 17)
        return factors, np.array([self.log_hazard(factor) for factor in factors])

    def _find_utilisation(self, load_factor: float, probability: float) -> float:
        """The inverse of the factor on all stress, preload included, that gives this probability."""
        factor = self._at_load(load_factor).load_factor(probability)
        return 1 / factor if factor else 0.0

    def at(self, load_factor: float) -> tuple[ProportionalHazard, float]:
        hazard = self._at_load(load_factor)
        for flaws in hazard.populations:
            flaws.sample.refine(flaws.strength.log_density)
        return hazard, 1.0

    def log_hazard(self, load_factor: float) -> float:
        return self.at(load_factor)[0].log_hazard(1.0)


def load_for_usage(usage: Callable[[float], float], tolerance: float = 1e-6) -> float | None:
    """The load factor at which a nearly linear function of it reaches one, in few evaluations."""
    unloaded = usage(0.0)
    if unloaded >= 1:
        return None
    low, high = 0.0, 1.0
    while (loaded := usage(high)) < 1:
        gain = loaded - unloaded
        low, high = high, high * (min(1.02 * (1 - unloaded) / gain, 1e3) if gain > 1e-9 else 1e3)
        if high > 1e15:
            return None
    return _root(lambda each: usage(each) - 1, low, high, tolerance)


def solve_rising(function: Callable[[float], float], guess: float) -> float | None:
    """The positive root of a rising function that may be minus infinity below it."""
    low = high = guess
    while function(high) < 0:
        low, high = high, 4 * high
        if high > 1e30 * guess:
            return None
    while function(low) >= 0:
        low, high = low / 4, low
        if low < 1e-300:
            return None
    return _root(lambda each: max(function(each), -1e4), low, high, 1e-12)


def _root(function: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    from scipy.optimize import brentq

    return float(brentq(function, low, high, xtol=1e-300, rtol=tolerance, maxiter=200))
