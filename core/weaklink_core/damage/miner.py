"""The response for a finite life: all cycles of all blocks, accumulated on an S-N field."""

import dataclasses
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from weaklink_core.arrays import Floats, Ints
from weaklink_core.counting.points import plane_cycles, principal_cycles
from weaklink_core.criteria.findley import Findley, findley
from weaklink_core.criteria.protocol import Criterion
from weaklink_core.cycles.loads import LoadBlock
from weaklink_core.damage.response import WorstBlock, plane_columns
from weaklink_core.equivalent.mean_stress import MeanStress, Uncorrected, corrected_cycle
from weaklink_core.strength.sn import FiniteLife

_ROUNDING = 1e-9
"""Of its peak. A smaller cycle is noise on a constant stress, which no quadrature could follow."""


@dataclass(frozen=True, eq=False)
class _Cycles:
    """One block's cycles at some points."""

    owners: Ints
    amplitudes: Floats
    """Equivalent, fully reversed."""
    counts: Floats
    """Over the whole life."""
    planes: Floats | None = None
    """(points, 4): the greatest shear amplitude, and the critical plane's normal."""


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The constant amplitude that does the same damage in `law.cycles`, the spectrum's own number of cycles."""

    criterion: Criterion
    blocks: tuple[LoadBlock, ...]
    law: FiniteLife
    mean_stress: MeanStress | None = None
    """For the maximum principal stress."""

    def __call__(self, tensors: Floats) -> Floats:
        return self._accumulate([self._cycles(block, tensors) for block in self.blocks], len(tensors))

    def with_planes(self, tensors: Floats) -> Floats:
        """The damage is that of the equivalent amplitude, and the plane that of the most damaging block."""
        blocks = [self._cycles(block, tensors) for block in self.blocks]
        worst = np.argmax([self._accumulate([each], len(tensors)) for each in blocks], axis=0)
        planes = np.array([each.planes for each in blocks])[worst, np.arange(len(tensors))]
        return np.column_stack([self._accumulate(blocks, len(tensors)), planes])

    def bounds(self, tensors: Floats) -> Floats:
        """No count of a history gives more: its cycles are replaced by fewer, all of the greatest amplitude."""
        return self._accumulate(
            [self._bounding_cycles(block, tensors) for block in self.blocks], len(tensors)
        )

    @property
    def counted_samples(self) -> int:
        return sum(len(block.series.samples) for block in self.blocks if block.series)

    @property
    def slopes(self) -> Floats:
        return WorstBlock(self.criterion, self.blocks).slopes

    @property
    def is_homogeneous(self) -> bool:
        is_linear = self.mean_stress is None or self.mean_stress.is_homogeneous
        return is_linear and self.serves_every_life and not any(block.is_preloaded for block in self.blocks)

    @property
    def serves_every_life(self) -> bool:
        """Whether the equivalent amplitude stays the same when all cycles are multiplied."""
        return len(self.law.exponents) == 1 or (len(self.blocks) == 1 and not self.counted_samples)

    @property
    def points_at_once(self) -> int:
        counted = [block.series.points_at_once for block in self.blocks if block.series]
        return min([WorstBlock(self.criterion, self.blocks).points_at_once, *counted])

    def scaled(self, load_factor: float) -> "Spectrum":
        return replace(self, blocks=tuple(block.scaled(load_factor) for block in self.blocks))

    def repeated(self, times: float) -> "Spectrum":
        blocks = tuple(replace(block, cycles=block.repeats * times) for block in self.blocks)
        return replace(self, blocks=blocks, law=at_life(self.law, self.law.cycles * times))

    @cached_property
    def _exponent(self) -> float:
        """The one that chooses a plane, and under which a bound holds on every branch."""
        return min(self.law.exponents)

    def _cycles(self, block: LoadBlock, tensors: Floats) -> _Cycles:
        criterion, series = self.criterion, block.series
        if series and isinstance(criterion, Findley):
            found = plane_cycles(
                tensors, series.samples, block.static(tensors), series.is_closed, criterion.k, self._exponent
            )
            shear = np.zeros(len(tensors))
            np.maximum.at(shear, found.owners, found.amplitudes)
            amplitudes = (found.amplitudes + criterion.k * found.peaks) / criterion.damage_per_amplitude
            return _Cycles(
                found.owners,
                amplitudes,
                found.counts * block.repeats,
                np.column_stack([shear, np.asarray(found.normals)]),
            )
        if series:
            counted = principal_cycles(tensors, series.samples, block.static(tensors), series.is_closed)
            is_real = counted.amplitudes > _ROUNDING * np.abs(counted.peaks)
            amplitudes = (self.mean_stress or Uncorrected())(counted.amplitudes * is_real, counted.peaks)
            return _Cycles(counted.owners, amplitudes, counted.counts * block.repeats)
        owners, counts = np.arange(len(tensors)), np.full(len(tensors), block.repeats)
        if self.mean_stress:
            return _Cycles(owners, corrected_cycle(block.history(tensors), self.mean_stress), counts)
        if isinstance(criterion, Findley):
            columns = plane_columns(criterion, findley(block.history(tensors), criterion.k))
            return _Cycles(owners, columns[:, 0], counts, columns[:, 1:])
        return _Cycles(owners, criterion.equivalent_stress(block.history(tensors)), counts)

    def _bounding_cycles(self, block: LoadBlock, tensors: Floats) -> _Cycles:
        if block.series is None:
            return self._cycles(block, tensors)
        limits, static = block.series.bounds, block.static(tensors)
        if isinstance(self.criterion, Findley):
            exponent, k = self._exponent, self.criterion.k
            total, greatest = limits.planes(tensors, static, k, exponent)
            greatest = greatest * (1 + k)
            ceiling = greatest / self.criterion.damage_per_amplitude
        else:
            correction = self.mean_stress or Uncorrected()
            exponent = max(1.0, self._exponent * correction.amplitude_power)
            total, greatest = limits.principal(tensors, static, exponent)
            ceiling = correction.ceiling(greatest)
        counts = np.minimum((total / greatest.clip(min=1e-300)) ** exponent, limits.most_cycles)
        if self._exponent * (self.mean_stress or Uncorrected()).amplitude_power < 1:
            counts = np.full(len(tensors), float(limits.most_cycles))
        return _Cycles(np.arange(len(tensors)), ceiling, counts * block.repeats)

    def _accumulate(self, blocks: list[_Cycles], count: int) -> Floats:
        if len(blocks) == 1:
            return self.law.accumulate(blocks[0].owners, blocks[0].amplitudes, blocks[0].counts, count)
        owners = np.concatenate([each.owners for each in blocks])
        order = np.argsort(owners, kind="stable")
        amplitudes = np.concatenate([each.amplitudes for each in blocks])[order]
        return self.law.accumulate(
            owners[order], amplitudes, np.concatenate([each.counts for each in blocks])[order], count
        )


def at_life(law: Any, cycles: float) -> Any:
    """An S-N field whose hazard is that after so many cycles."""
    return dataclasses.replace(law, cycles=cycles)
