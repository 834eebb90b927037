"""Responses: from the stress of each case at a point to the one number that a strength model takes."""

from dataclasses import dataclass, replace
from functools import reduce
from typing import Protocol, cast

import numpy as np

from weaklink_core.arrays import Floats
from weaklink_core.criteria.findley import Findley, FindleyResult, findley
from weaklink_core.criteria.protocol import Criterion
from weaklink_core.cycles.loads import LoadBlock

_STATES_AT_ONCE = 2**17
"""Points times instants in a chunk."""

_CRITERION_SLOPE = 2.0
"""No criterion changes by more than this times the Frobenius norm of a change in stress."""


class Response(Protocol):
    """A convex function of the stress, so that its values at an element's nodes bound it inside."""

    def __call__(self, tensors: Floats) -> Floats:
        """Equivalent stress (points,) from (points, cases, 6)."""

    def with_planes(self, tensors: Floats) -> Floats:
        """For Findley's criterion, (points, 5): equivalent stress, shear amplitude, the critical plane's normal."""

    def bounds(self, tensors: Floats) -> Floats:
        """Upper bounds on the equivalent stress, which cost no counting."""

    @property
    def criterion(self) -> Criterion: ...

    @property
    def blocks(self) -> tuple[LoadBlock, ...]: ...

    @property
    def counted_samples(self) -> int:
        """The length of the histories that it counts at each point."""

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

    def with_planes(self, tensors: Floats) -> Floats:
        criterion = cast(Findley, self.criterion)
        rows = [
            plane_columns(criterion, findley(block.history(tensors), criterion.k)) for block in self.blocks
        ]
        return reduce(lambda worst, other: np.where(other[:, :1] > worst[:, :1], other, worst), rows)

    bounds = __call__
    counted_samples = 0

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


def plane_columns(criterion: Findley, found: FindleyResult) -> Floats:
    """As `Response.with_planes` gives them."""
    return np.column_stack(
        [found.damage / criterion.damage_per_amplitude, found.shear_amplitude, found.normal]
    )
