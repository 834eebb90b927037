"""Responses: from the stress of each case at a point to the one number that a strength model takes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from weaklink_core.arrays import Floats, Ints
from weaklink_core.criteria.findley import Findley, findley
from weaklink_core.criteria.protocol import Criterion
from weaklink_core.loading.blocks import LoadBlock
from weaklink_core.loading.sites import Sites
from weaklink_core.work import Worker, slices

_STATES_AT_ONCE = 2**17
"""Points times instants in a chunk."""

_CRITERION_SLOPE = 2.0
"""No criterion changes by more than this times the Frobenius norm of a change in stress."""


class Response(Protocol):
    """A convex function of the stress, so that its values at an element's nodes bound it inside."""

    def __call__(self, tensors: Floats) -> Floats:
        """Equivalent stress (points,) from (points, cases, 6)."""

    @property
    def slopes(self) -> Floats:
        """(cases,): the most that the response can change per unit Frobenius norm of each case's stress."""

    @property
    def is_homogeneous(self) -> bool:
        """Whether it is proportional to the load factor."""

    @property
    def points_at_once(self) -> int: ...

    def scaled(self, load_factor: float) -> "Response": ...


@dataclass(frozen=True, eq=False)
class WorstBlock:
    """The greatest equivalent stress of any block: for unlimited life, every block must be endured."""

    criterion: Criterion
    blocks: tuple[LoadBlock, ...]

    def __call__(self, tensors: Floats) -> Floats:
        each = [self.criterion.equivalent_stress(block.history(tensors)) for block in self.blocks]
        return np.asarray(np.max(each, axis=0), dtype=float)

    @property
    def slopes(self) -> Floats:
        factors = np.concatenate([block.factors + block.preload for block in self.blocks])
        return np.asarray(_CRITERION_SLOPE * np.abs(factors).max(axis=0), dtype=float)

    @property
    def is_homogeneous(self) -> bool:
        return not any(block.is_preloaded for block in self.blocks)

    @property
    def points_at_once(self) -> int:
        return max(16, _STATES_AT_ONCE // sum(len(block.factors) for block in self.blocks))

    def scaled(self, load_factor: float) -> "WorstBlock":
        return replace(self, blocks=tuple(block.scaled(load_factor) for block in self.blocks))


@dataclass(frozen=True, eq=False)
class CriticalPlanes:
    """Findley's damage, shear amplitude and plane normal in the worst block, as five columns."""

    criterion: Findley
    blocks: tuple[LoadBlock, ...]

    def __call__(self, tensors: Floats) -> Floats:
        results = [findley(block.history(tensors), self.criterion.k) for block in self.blocks]
        rows = np.stack([np.column_stack([r.damage, r.shear_amplitude, r.normal]) for r in results])
        return np.asarray(rows[rows[..., 0].argmax(axis=0), np.arange(len(tensors))], dtype=float)


def at_sites(
    function: Callable[[Floats], Floats],
    sites: Sites,
    points_at_once: int,
    worker: Worker,
    chosen: Ints | None = None,
) -> Floats:
    """A function of the stress at the assessed or `chosen` sites, with zeros at the others."""
    chosen = sites.assessed if chosen is None else chosen
    runs = slices(len(chosen), points_at_once)
    chunks = (sites.tensors[chosen[run]] for run in runs)
    values = np.zeros(len(sites.points))
    for run, answer in zip(runs, worker.map("Stress at nodes", function, chunks, len(runs)), strict=True):
        if run.start == 0:
            values = np.zeros((len(sites.points), *answer.shape[1:]))
        values[chosen[run]] = answer
    return values
