"""How much area or volume stands at each equivalent stress: all that a part's hazard depends on."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from weaklink_core.arrays import Floats

LogDensity = Callable[[Floats], Floats]
"""ln of an integrand that never falls as the equivalent stress rises."""

_BIN_WIDTH = 1e-3
"""In ln(stress). Two points in each bin leave a relative error of (exponent * width)^4 / 4320."""

_RANGE = 20.0
"""Stress below exp(-20) of the greatest shares one bin."""


@dataclass(frozen=True, eq=False)
class StressDistribution:
    sizes: Floats
    stress: Floats

    @property
    def peak(self) -> float:
        return float(self.stress.max(initial=0.0))

    def log_integral(self, log_density: LogDensity) -> float:
        logs = log_density(self.stress)
        greatest = float(logs.max(initial=-np.inf))
        if greatest == -math.inf:
            return greatest
        return greatest + math.log(float(np.sum(self.sizes * np.exp(logs - greatest))))

    def compressed(self, width: float = _BIN_WIDTH, growth: float = 1e-9) -> "StressDistribution":
        """Two points for each band of stress, with the band's size and first three moments.

        The band at the peak has this `width` in ln(stress), and each further one is wider by the share `growth`.
        """
        keep = (self.stress > 0) & (self.sizes > 0)
        sizes, stress = self.sizes[keep], self.stress[keep]
        if len(stress) <= 2 * math.log1p(2 * growth / width) / growth:
            return StressDistribution(sizes, stress)
        depth = np.log1p(np.minimum(np.log(stress.max()) - np.log(stress), _RANGE) * growth / width) / growth
        bins = depth.astype(np.int64)
        within = depth - bins
        size = np.bincount(bins, sizes)
        filled = np.flatnonzero(size)
        first, second, third = (
            np.bincount(bins, sizes := sizes * within)[filled] / size[filled] for _ in range(3)
        )
        variance = np.maximum(second - first**2, 1e-12)
        lean = (third - 3 * first * second + 2 * first**3) / (2 * variance)
        reach = np.sqrt(variance + lean**2)
        offsets = np.clip(first + lean + np.array([[-1.0], [1.0]]) * reach, 0, 1)
        shares = 0.5 + np.array([[0.5], [-0.5]]) * lean / reach
        levels = stress.max() * np.exp(-np.expm1((filled + offsets) * growth) * width / growth)
        return StressDistribution(np.maximum(shares * size[filled], 1e-300).ravel(), levels.ravel())
