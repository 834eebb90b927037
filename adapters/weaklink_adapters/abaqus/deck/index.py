"""From the keys that sets hold to array rows."""

import numpy as np

from weaklink_adapters.abaqus.deck.scope import SHIFT, Scope
from weaklink_adapters.labels import MISSING
from weaklink_core.arrays import Ints


class Index:
    """Sorted once, since a deck may have thousands of sets."""

    def __init__(self, keys: Ints) -> None:
        self.keys = keys
        order = np.argsort(keys, kind="stable")
        self._order: Ints = np.append(order, MISSING)
        self._sorted = np.append(keys[order], np.iinfo(np.int64).max)

    def repeated(self) -> Ints:
        """Rows whose key an earlier row has too."""
        return self._order[1:].compress(self._sorted[1:] == self._sorted[:-1])

    def rows(self, scope: Scope, keys: Ints) -> Ints:
        """The row of each of a scope's keys, or `MISSING`."""
        keys = keys | scope.number << SHIFT
        places = np.searchsorted(self._sorted, keys)
        return np.where(self._sorted[places] == keys, self._order[places], MISSING)

    def present(self, scope: Scope, keys: Ints) -> Ints:
        rows = self.rows(scope, keys)
        return rows.compress(rows != MISSING)
