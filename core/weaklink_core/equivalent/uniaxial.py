"""The uniaxial cycle that does the same Findley damage as a multiaxial one (Kauppila eq. 2.193 to 2.203)."""

from dataclasses import dataclass

import numpy as np

from weaklink_core.arrays import Floats
from weaklink_core.criteria.findley import FindleyResult, findley
from weaklink_core.tensors import principal_stresses


@dataclass(frozen=True, eq=False)
class UniaxialCycle:
    mean: Floats
    amplitude: Floats

    def angle(self, k: float) -> Floats:
        """Of its critical plane's normal to its axis, in degrees."""
        return np.degrees(np.arctan2(self.amplitude, k * (self.mean + self.amplitude))) / 2


def uniaxial_cycle(history: Floats, plane: FindleyResult, k: float) -> UniaxialCycle:
    """For histories (points, instants, 6) with these critical planes. A uniaxial history gives itself.

    With compression on the plane, the thesis's amplitude grows without bound, and then has no root. There the
    cycle may have no more shear than the real history, in amplitude or at its peak.
    """
    shear, damage = plane.shear_amplitude, plane.damage
    opening = shear + 2 * k * plane.normal_stress
    closed = plane.normal_stress < 0
    solvable = opening > 0
    amplitude = np.where(closed, np.inf, 0.0)
    amplitude[solvable] = 2 * damage[solvable] * np.sqrt(shear[solvable] / opening[solvable])
    least_peak = np.zeros(len(shear))
    if closed.any():
        amplitude[closed] = np.minimum(amplitude[closed], 2 * findley(history[closed], 0).damage)
        greatest_shear = np.ptp(principal_stresses(history[closed]), axis=-1).max(axis=1)
        least_peak[closed] = np.minimum(2 * amplitude[closed] - greatest_shear, 0)
    peak = np.divide(damage**2 - amplitude**2 / 4, k * damage, out=least_peak.copy(), where=damage > 0)
    return UniaxialCycle(np.maximum(peak, least_peak) - amplitude, amplitude)


def counted_cycle(shear_amplitude: Floats, normal_stress: Floats, k: float) -> UniaxialCycle:
    """For cycles that are known only on their plane. Compression on it earns no credit."""
    opening = k * np.maximum(normal_stress, 0)
    steepness = shear_amplitude / (shear_amplitude + 2 * opening).clip(min=1e-300)
    amplitude = 2 * (shear_amplitude + opening) * np.sqrt(steepness)
    return UniaxialCycle(opening / k * (1 + steepness) - amplitude, amplitude)
