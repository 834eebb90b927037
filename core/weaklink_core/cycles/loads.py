"""Load blocks: a repeated cycle or history each, as a linear combination of result sets."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from weaklink_core.arrays import Floats
from weaklink_core.counting.points import SeriesBounds

_SAMPLES_AT_ONCE = 2**21
"""Points times samples in a chunk."""


@dataclass(frozen=True, eq=False)
class LoadSeries:
    """A history whose cycles are to be counted."""

    samples: Floats
    """(samples, cases)."""
    is_closed: bool
    """Whether the residue closes, as when the history is repeated, or counts as half cycles."""

    @cached_property
    def bounds(self) -> SeriesBounds:
        return SeriesBounds(self.samples, self.is_closed)

    @property
    def points_at_once(self) -> int:
        return max(4, _SAMPLES_AT_ONCE // len(self.samples))


@dataclass(frozen=True, eq=False)
class LoadBlock:
    factors: Floats
    """(instants, cases): the part that the load factor scales. Of a series, its extreme instants."""
    preload: Floats
    """(cases,): the static part that it does not."""
    residual: Floats = field(default_factory=lambda: np.zeros(6))
    """A further static stress, the same everywhere."""
    cycles: float | None = None
    """How often the cycle or the series is repeated."""
    series: LoadSeries | None = None

    @property
    def is_preloaded(self) -> bool:
        return bool(self.preload.any() or self.residual.any())

    @property
    def repeats(self) -> float:
        return self.cycles or 0.0

    @property
    def typical_cycles(self) -> float:
        """Over the whole life, in the busiest channel."""
        return self.repeats * (max(self.series.bounds.typical_cycles, 1) if self.series else 1)

    def scaled(self, load_factor: float) -> "LoadBlock":
        series = self.series and replace(self.series, samples=self.series.samples * load_factor)
        return replace(self, factors=self.factors * load_factor, series=series)

    def static(self, tensors: Floats) -> Floats:
        """(points, 6) from the stress of each case, (points, cases, 6)."""
        return self.preload @ tensors + self.residual

    def history(self, tensors: Floats) -> Floats:
        """(points, instants, 6)."""
        history = (self.factors + self.preload) @ tensors
        if self.residual.any():
            history += self.residual
        return history
