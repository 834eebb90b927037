"""Yield and tensile strength, checked at every point of the region and every instant."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from weaklink_core.arrays import Floats
from weaklink_core.cycles.loads import Load, envelope_of, points_at_once
from weaklink_core.damage.field import LoadedPart, at_sites
from weaklink_core.materials.zone import Zone
from weaklink_core.tensors import principal_stresses, von_mises


@dataclass(frozen=True)
class Peak:
    stress: float
    point: int
    strength: float

    @property
    def is_excessive(self) -> bool:
        return self.stress > self.strength


@dataclass(frozen=True)
class StaticCheck:
    yielding: Peak
    """The von Mises stress against the yield strength."""
    rupture: Peak
    """The greatest principal stress against the tensile strength, or von Mises's against the Haigh diagram's
    compressive end: whichever is nearer."""
    is_notch_blunted: bool
    """With a critical distance, the elastic peak of a notch is known not to be real, and decides nothing."""

    @property
    def breaks(self) -> bool:
        return self.rupture.is_excessive and not self.is_notch_blunted


def check_statics(part: LoadedPart, zone: Zone, *, is_notch_blunted: bool) -> StaticCheck:
    sites, material, whole = part.sites, zone.material, envelope_of(part.loads)
    at_once = points_at_once([whole], counting=False)
    peaks = at_sites("Static strength", partial(_peaks, whole), sites, sites.assessed, at_once, part.worker)

    def peak(column: int, strength: float) -> Peak:
        row = peaks[:, column].argmax()
        return Peak(float(peaks[row, column]), int(sites.points[sites.assessed[row]]), strength)

    tension, crushing = (
        peak(1, material.tensile_strength),
        peak(0, max(-zone.specimen_diagram.ends[0], material.tensile_strength)),
    )
    rupture = max(tension, crushing, key=lambda each: each.stress / each.strength)
    return StaticCheck(peak(0, material.yield_strength), rupture, is_notch_blunted)


def _peaks(load: Load, tensors: Floats) -> Floats:
    instants = load.instants(tensors)
    return np.column_stack(
        [von_mises(instants).max(axis=1), principal_stresses(instants)[..., 0].max(axis=1)]
    )
