"""The fields as solvers can hold them: scalars in single precision, with short names."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from weaklink_core.arrays import Floats
from weaklink_core.fields import FIELDS

_SMALLEST, _LARGEST = 1e-37, 1e37


@dataclass(frozen=True, eq=False)
class HostField:
    name: str
    short_name: str
    description: str
    values: Floats
    """Zero, or of a magnitude from 1e-37 to 1e37."""


def host_fields(fields: Mapping[str, Floats]) -> list[HostField]:
    """The scalar ones among `Fields.points` or `Fields.cells`."""
    found = []
    for name, values in fields.items():
        if values.ndim == 1:
            field, single = (
                FIELDS[name],
                np.clip(values, -_LARGEST, _LARGEST) * (np.abs(values) >= _SMALLEST) + 0.0,
            )
            classes = ", ".join(f"{number} {meaning}" for number, meaning in enumerate(field.classes))
            found.append(HostField(name, field.short_name, classes or field.title, single))
    return found
