"""What the rest of the program asks of a criterion."""

from typing import Protocol

from weaklink_core.arrays import Floats


class Criterion(Protocol):
    def equivalent_stress(self, history: Floats) -> Floats:
        """The fully reversed uniaxial amplitude that does the same damage, for each point. May be negative.

        `history` is (points, instants, 6), in the order xx yy zz xy yz xz; the result is (points,).
        It scales with the stress, and a point's value depends on that point's history alone.
        """
        ...
