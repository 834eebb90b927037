"""Mean-stress corrections: from a counted cycle to the fully reversed amplitude of equal damage."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from weaklink_core.arrays import Floats

_LEAST_RESERVE = 1e-3
"""A mean stress that leaves no strength multiplies the amplitude by the inverse of this."""


class MeanStress(Protocol):
    def __call__(self, amplitudes: Floats, peaks: Floats) -> Floats: ...

    @property
    def amplitude_power(self) -> float:
        """The corrected amplitude is at most `ceiling(greatest)` times (amplitude / greatest) to this power."""

    def ceiling(self, greatest: Floats) -> Floats:
        """The most that a cycle within +-`greatest` can count."""

    @property
    def is_homogeneous(self) -> bool: ...


@dataclass(frozen=True)
class Uncorrected:
    amplitude_power = 1.0
    is_homogeneous = True

    def __call__(self, amplitudes: Floats, peaks: Floats) -> Floats:
        return amplitudes

    def ceiling(self, greatest: Floats) -> Floats:
        return greatest


@dataclass(frozen=True)
class SmithWatsonTopper(Uncorrected):
    """A cycle wholly in compression does no damage."""

    amplitude_power = 0.5

    def __call__(self, amplitudes: Floats, peaks: Floats) -> Floats:
        return np.sqrt(amplitudes * np.maximum(peaks, 0))


@dataclass(frozen=True)
class Diagram:
    """By a fatigue limit against mean stress that has one summit."""

    limit: Callable[[Floats], Floats]
    amplitude_power = 1.0
    is_homogeneous = False

    def __call__(self, amplitudes: Floats, peaks: Floats) -> Floats:
        return amplitudes / self._reserve(peaks - amplitudes)

    def ceiling(self, greatest: Floats) -> Floats:
        least: Floats = np.minimum(self._reserve(greatest), self._reserve(-greatest))
        return greatest / np.minimum(least, 1)

    def _reserve(self, means: Floats) -> Floats:
        return np.asarray(
            np.maximum(self.limit(means) / self.limit(np.zeros(1)), _LEAST_RESERVE), dtype=float
        )


@dataclass(frozen=True)
class GoodmanLine:
    """A limit for `Diagram`. It gives no credit for compression."""

    tensile_strength: float

    def __call__(self, means: Floats) -> Floats:
        return 1 - np.maximum(means, 0) / self.tensile_strength
