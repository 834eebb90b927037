"""Mean-stress corrections: from a counted cycle to the fully reversed amplitude of equal damage."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from weaklink_core.arrays import Floats
from weaklink_core.tensors import principal_stresses, to_matrix

_LEAST_RESERVE = 1e-3
"""A mean stress that leaves no strength multiplies the amplitude by the inverse of this."""

_TIE = 0.01
"""Principal amplitudes within this share of the greatest compete, as the two do in torsion."""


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


def corrected_cycle(history: Floats, correction: MeanStress) -> Floats:
    """(points,): a history (points, instants, 6) as one cycle, along the direction of greatest normal amplitude."""
    rows, greatest = np.arange(len(history)), np.zeros(len(history))
    start, end = history[:, 0].copy(), history[:, 0].copy()
    for instant in range(history.shape[1] - 1):
        later = history[:, instant + 1 :]
        ranges = np.abs(principal_stresses(later - history[:, instant, None])).max(axis=2)
        best = ranges.argmax(axis=1)
        wider = ranges[rows, best] > greatest
        greatest[wider] = ranges[rows, best][wider]
        start[wider], end[wider] = history[wider, instant], later[rows, best][wider]
    swing, mean = to_matrix(end - start) / 2, to_matrix(end + start) / 2
    # Where the amplitude is the same in a whole plane, the mean stress picks the directions in it.
    lean = 1e-7 * greatest / np.abs(mean).max(axis=(1, 2)).clip(min=1e-100)
    axes = np.linalg.eigh(swing + lean[:, None, None] * mean)[1]
    swings, means = (np.einsum("pia,pij,pja->pa", axes, each, axes) for each in (swing, mean))
    amplitudes = np.abs(swings) * (np.abs(swings) >= (1 - _TIE) * greatest[:, None] / 2)
    return np.asarray(correction(amplitudes.ravel(), (means + amplitudes).ravel()).reshape(-1, 3).max(axis=1))
