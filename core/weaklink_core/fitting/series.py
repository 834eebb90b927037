"""Fatigue tests, and the specimens they were made on."""

from dataclasses import dataclass

from weaklink_core.arrays import Floats, Ints, Mask
from weaklink_core.hazard.distribution import StressDistribution


@dataclass(frozen=True, eq=False)
class Specimen:
    name: str
    description: str
    size: float
    """The whole specimen's area or volume."""
    distribution: StressDistribution
    """Equivalent stress per unit of nominal amplitude."""


@dataclass(frozen=True, eq=False)
class Series:
    """Each array has an entry for each test."""

    specimens: tuple[Specimen, ...]
    specimen: Ints
    stress: Floats
    """The nominal amplitude."""
    runout: Mask
    cycles: Floats
    """NaN where unknown."""
