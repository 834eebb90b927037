"""Upper bounds on the damage at a point, without a pass over its history.

The sum of a signal's n largest rainflow ranges is subadditive, and so therefore is the norm
(sum of count * amplitude^p)^(1 / p) for p >= 1. The same holds for any function of the channels, with its
greatest slope along each as weight. Below p = 1, Hoelder's inequality carries the bound over.
"""

import numpy as np

from weaklink_core.arrays import Floats
from weaklink_core.counting.history import frobenius, landmarks, stress_at
from weaklink_core.counting.loops import STILL, ripple_amplitude
from weaklink_core.counting.principal import TIE
from weaklink_core.counting.rainflow import rainflow
from weaklink_core.tensors import principal_stresses, von_mises

# Covers the counters' round-off.
_MARGIN = 1 + 1e-6


class SeriesBounds:
    """Bounds on (sum of count * x^exponent)^(1 / exponent) for any point under one history."""

    def __init__(self, series: Floats, closed: bool) -> None:
        self._series = np.asarray(series, dtype=float)
        self._cycles = [rainflow(channel, "closed" if closed else "half") for channel in self._series.T]
        self._landmarks = landmarks(self._series.T)
        high, low = self._series.max(axis=0), self._series.min(axis=0)
        self._middle, self._reach = (high + low) / 2, (high - low) / 2
        self._norms: dict[float, tuple[Floats, Floats, Floats]] = {}
        self.typical_cycles = max(float(cycles.counts.sum()) for cycles in self._cycles)
        """The count of the busiest channel."""
        self.most_cycles = len(self._series) / 2
        """No point's counts sum to more."""

    def principal(self, tensors: Floats, static: Floats, exponent: float) -> tuple[Floats, Floats]:
        """For `principal_cycles`, x the amplitude; and a bound on the magnitude of any principal stress."""
        power = max(exponent, 1.0)
        of_cycles, of_samples, _ = self._channel_norms(power)
        slopes, middle, reach, greatest = self._sizes(tensors, static)
        # Where the sign may flip, the stress jumps, and any sample may be a reversal.
        mean = stress_at(self._series.mean(axis=0)[None], tensors, static)[:, 0]
        level = np.abs(principal_stresses(mean)).max(axis=1)
        jumping = (slopes * of_samples).sum(axis=1) + level * self.most_cycles ** (1 / power)
        jumping = np.minimum(jumping, greatest * self.most_cycles ** (1 / power))
        is_smooth = np.abs(middle[:, 0] + middle[:, 2]) / 2 > reach + 2 * TIE * greatest
        if tensors.shape[1] == 1:
            is_smooth |= ~static.any(axis=1)
        bound = np.where(is_smooth, np.minimum(jumping, (slopes * of_cycles).sum(axis=1)), jumping)
        return self._finish(bound, exponent), greatest * _MARGIN

    def planes(self, tensors: Floats, static: Floats, k: float, exponent: float) -> tuple[Floats, Floats]:
        """For `plane_cycles`, x Findley's parameter; and a bound on the magnitude of any principal stress."""
        power = max(exponent, 1.0)
        of_cycles, _, of_lower = self._channel_norms(power)
        _, middle, reach, greatest = self._sizes(tensors, static)
        principal = principal_stresses(tensors)
        shears = (principal[..., 0] - principal[..., 2]) / 2
        of_shear = (shears * of_cycles).sum(axis=1)
        swing = von_mises(stress_at(self._landmarks - self._middle, tensors, 0 * static)).max(axis=1) / 3**0.5
        largest = frobenius(stress_at(self._middle[None], tensors, static)[:, 0])
        largest += (frobenius(tensors) * self._reach).sum(axis=1)
        # k * peak is at most `tension`, and at most `gain` times the amplitude.
        most_swing = (von_mises(tensors) * self._reach).sum(axis=1) / 3**0.5
        tension = np.clip(k * (middle[:, 0] + reach), 0, most_swing / STILL)
        gain = k * np.maximum(middle[:, 0] + reach, 0) / ripple_amplitude(swing, largest, k)
        cycles = self.typical_cycles if tensors.shape[1] == 1 else self.most_cycles
        of_normal = np.minimum(gain * of_shear, tension * cycles ** (1 / power))
        # Its power is also at most tension^(p - q) (gain * amplitude)^q, for any q from 1 to p.
        for q, norms in zip(self._lower_powers(power), of_lower, strict=True):
            share = q / power
            of_normal = np.minimum(
                of_normal, tension ** (1 - share) * (gain * (shears * norms).sum(axis=1)) ** share
            )
        return self._finish(of_shear + of_normal, exponent), greatest * _MARGIN

    def _sizes(self, tensors: Floats, static: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Each channel's slope; the principal stresses mid-range; how far they can move; their magnitude."""
        slopes = np.abs(principal_stresses(tensors)).max(axis=-1)
        middle = principal_stresses(stress_at(self._middle[None], tensors, static)[:, 0])
        reach = (slopes * self._reach).sum(axis=1)
        return slopes, middle, reach, np.abs(middle).max(axis=1) + reach

    @staticmethod
    def _lower_powers(power: float) -> list[float]:
        return [q for q in (1.0, 2.0) if q < power]

    def _channel_norms(self, power: float) -> tuple[Floats, Floats, Floats]:
        """Of each channel's cycles; of its samples about their mean; of its cycles at the lower powers."""
        if power not in self._norms:
            powers = [power, *self._lower_powers(power)]
            of_cycles = np.array([[_norm(c.ranges / 2, c.counts, p) for c in self._cycles] for p in powers])
            of_samples = np.array([_norm(np.abs(x - x.mean()), 0.5, power) for x in self._series.T])
            self._norms[power] = of_cycles[0], of_samples, of_cycles[1:]
        return self._norms[power]

    def _finish(self, bound: Floats, exponent: float) -> Floats:
        return bound * float(_MARGIN * self.most_cycles ** max(1 / exponent - 1, 0.0))


def _norm(values: Floats, counts: Floats | float, power: float) -> float:
    greatest = values.max(initial=0.0)
    return float(greatest * (counts * (values / greatest) ** power).sum() ** (1 / power)) if greatest else 0.0
