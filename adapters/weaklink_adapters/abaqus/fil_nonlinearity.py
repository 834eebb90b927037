"""What the records of a .fil file show of non-linearity. They do not tell of large deflection."""

import numpy as np

from weaklink_adapters.abaqus.fil_records import Records
from weaklink_core.arrays import Ints
from weaklink_core.nonlinearity import Nonlinearity

_PE, _PEEQ, _CONTACT_STRESS = 22, 73, 1511


def yielded_frames(records: Records, frame_records: Ints) -> set[int]:
    """Counted from 0."""
    found: set[int] = set()
    # Three more items, one a word, follow the components of PE. Only beams and trusses have under three.
    for key, count, size in ((_PEEQ, 1, 1), (_PE, 3, 6)):
        strains = records.having(key)
        strains = strains[records.sizes[strains] >= size]
        cursor = records.open(strains)
        for _ in range(count if len(strains) else 0):
            found.update(
                np.unique(np.searchsorted(frame_records, strains[cursor.numbers() != 0]) - 1).tolist()
            )
    return found


def of_model(records: Records) -> Nonlinearity:
    return Nonlinearity.CONTACT if len(records.having(_CONTACT_STRESS)) else Nonlinearity.NONE
