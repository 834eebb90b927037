"""What the header and the element types of an .rst file show of non-linearity."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from weaklink_core.nonlinearity import Nonlinearity

_STATIC, _FULL_TRANSIENT = 0, 4
_GAPS = (12, 26, 48, 49, 52)
_BEHAVIOUR_KEYOPT = {**dict.fromkeys(range(171, 178), 12), 178: 10}
_CAN_OPEN = (0, 1)
"""Standard and rough contact. The others are bonded or never separate, and Mechanical solves them linearly."""


def of_model(arrays: Mapping[str, Any]) -> Nonlinearity:
    causes = Nonlinearity.NONE
    if int(arrays["kan"]) not in (_STATIC, _FULL_TRANSIENT):
        return causes
    if arrays["nlgeom"]:
        causes |= Nonlinearity.LARGE_DEFLECTION
    used = np.unique(arrays["elements"][arrays["element_starts"][:-1] + 1])
    # A row is the type's id, its element's number, and KEYOPT(1) to KEYOPT(12).
    for row in arrays["type_records"][np.isin(arrays["type_records"][:, 0], used)].tolist():
        if row[1] in _GAPS or (
            row[1] in _BEHAVIOUR_KEYOPT and row[1 + _BEHAVIOUR_KEYOPT[row[1]]] in _CAN_OPEN
        ):
            causes |= Nonlinearity.CONTACT
    return causes
