"""Load blocks: one repeated cycle each, as a linear combination of result sets."""

from dataclasses import dataclass, field, replace

import numpy as np

from weaklink_core.arrays import Floats


@dataclass(frozen=True, eq=False)
class LoadBlock:
    factors: Floats
    """(instants, cases): the part that the load factor scales."""
    preload: Floats
    """(cases,): the static part that it does not."""
    residual: Floats = field(default_factory=lambda: np.zeros(6))
    """A further static stress, the same everywhere."""
    cycles: float | None = None

    @property
    def is_preloaded(self) -> bool:
        return bool(self.preload.any() or self.residual.any())

    def scaled(self, load_factor: float) -> "LoadBlock":
        return replace(self, factors=self.factors * load_factor)

    def history(self, tensors: Floats) -> Floats:
        """(points, instants, 6) from the stress of each case, (points, cases, 6)."""
        history = (self.factors + self.preload) @ tensors
        if self.residual.any():
            history += self.residual
        return history
