"""The cycles of many points, each as the uniaxial cycle that stands for it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from weaklink_core.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class PointCycles:
    """End to end, in MPa. A point whose stress is constant may have none."""

    owners: Ints
    """The point of each cycle, ascending."""
    counts: Floats
    amplitudes: Floats
    means: Floats | None = None
    """None where the amplitudes are fully reversed."""
    planes: Floats | None = None
    """(points, 5), for the worst cycle: its shear amplitude and normal stress, and the critical plane's normal."""

    @classmethod
    def one_each(
        cls, amplitudes: Floats, means: Floats | None = None, planes: Floats | None = None
    ) -> "PointCycles":
        return cls(np.arange(len(amplitudes)), np.ones(len(amplitudes)), amplitudes, means, planes)

    @classmethod
    def joined(cls, sets: Sequence["PointCycles"]) -> "PointCycles":
        """Without their planes."""
        owners = np.concatenate([each.owners for each in sets])
        order = np.argsort(owners, kind="stable") if len(sets) > 1 else slice(None)
        means = [each.means for each in sets if each.means is not None]
        return cls(
            owners[order],
            np.concatenate([each.counts for each in sets])[order],
            np.concatenate([each.amplitudes for each in sets])[order],
            np.concatenate(means)[order] if means else None,
        )

    def times(self, repeats: float | Floats) -> "PointCycles":
        """One number for all points, or one for each."""
        return replace(
            self, counts=self.counts * (repeats[self.owners] if isinstance(repeats, np.ndarray) else repeats)
        )

    def only(self, chosen: Mask) -> "PointCycles":
        means = None if self.means is None else self.means[chosen]
        return PointCycles(
            self.owners[chosen], self.counts[chosen], self.amplitudes[chosen], means, self.planes
        )

    def or_else(self, other: "PointCycles", is_other: Mask) -> "PointCycles":
        """The other's cycles and planes at some points."""
        if not is_other.any():
            return self
        both = self.joined([self.only(~is_other[self.owners]), other.only(is_other[other.owners])])
        if self.planes is None or other.planes is None:
            return both
        return replace(both, planes=np.where(is_other[:, None], other.planes, self.planes))

    def sums(self, values: Floats, count: int) -> Floats:
        """Of a value of each cycle, for each of `count` points."""
        return np.asarray(np.bincount(self.owners, values, count), dtype=float)

    def least(self, values: Floats) -> Ints:
        """For each point that has cycles, the first one with the least value."""
        starts = np.flatnonzero(np.diff(self.owners, prepend=-1))
        lows = np.repeat(np.minimum.reduceat(values, starts), np.diff(starts, append=len(values)))
        ties = np.flatnonzero(values == lows)
        return ties[np.diff(self.owners[ties], prepend=-1) > 0]
