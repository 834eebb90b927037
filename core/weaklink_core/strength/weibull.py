"""Weibull's weakest link."""

import math
from dataclasses import dataclass

from weaklink_core.arrays import Floats
from weaklink_core.errors import InputError
from weaklink_core.strength.protocol import log_positive, relative_to_peak, require_positive


@dataclass(frozen=True)
class Weibull:
    """Hazard density ((stress - threshold) / sigma_0)^m / reference_size."""

    m: float
    sigma_0: float
    reference_size: float
    threshold: float = 0.0

    def __post_init__(self) -> None:
        require_positive(sigma_0=self.sigma_0, reference_size=self.reference_size)
        if not 1 <= self.m <= 1000:
            raise InputError(f"m must lie from 1 to 1000, and is {self.m:g}.")
        if not 0 <= self.threshold < math.inf:
            raise InputError(f"threshold must be zero or positive, and is {self.threshold:g}.")

    def log_density(self, stress: Floats) -> Floats:
        offset = self.m * math.log(self.sigma_0) + math.log(self.reference_size)
        return self.m * log_positive(stress - self.threshold) - offset

    def log_weight(self, stress: Floats, peak: float) -> Floats:
        return relative_to_peak(self, stress, peak)

    @property
    def median(self) -> float:
        return self.threshold + self.sigma_0 * math.pow(math.log(2), 1 / self.m)

    @property
    def is_power_law(self) -> bool:
        return self.threshold == 0
