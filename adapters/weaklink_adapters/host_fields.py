"""The fields as solvers can hold them: scalars in single precision, with short names."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from weaklink_core.arrays import Floats

# Short names have eight characters at most, which is all that MAPDL and cgx take.
_NAMES = {
    "failure_probability": ("PF", "failure probability of each element"),
    "log10_failure_probability": ("LOG_PF", "log10 of the failure probability of each element"),
    "effective_area": ("A_EFF", "contribution to the effective area (mm^2)"),
    "effective_volume": ("V_EFF", "contribution to the effective volume (mm^3)"),
    "hazard_density": ("HAZARD", "hazard per mm^2 or mm^3"),
    "log10_hazard_density": ("LOG_HAZ", "log10 of the hazard per mm^2 or mm^3"),
    "surface_hazard_density": ("HAZ_SURF", "hazard of surface flaws per mm^2"),
    "volume_hazard_density": ("HAZ_VOL", "hazard of volume flaws per mm^3"),
    "band_failure_probability": ("BAND_PF", "failure probability of the stress band"),
    "band_first_failures": ("BAND_1ST", "share of first failures in the stress band"),
    "set_failure_probability": ("SET_PF", "failure probability of the set"),
    "set_first_failures": ("SET_1ST", "share of first failures in the set"),
    "equivalent_stress": ("S_EQ", "equivalent stress (MPa)"),
    "safety_factor": ("SAFETY", "safety factor"),
    "findley_damage": ("FINDLEY", "Findley damage (MPa)"),
    "counted": ("COUNTED", "1 where the load history was counted, 0 where the values are bounds"),
    "stress_gradient": ("GRADIENT", "relative stress gradient (1/mm)"),
    "damage_sum": ("DAMAGE", "damage sum"),
    "life": ("LIFE", "cycles to the allowed damage sum"),
    "log10_life": ("LOG_LIFE", "log10 of the cycles to the allowed damage sum"),
    "allowable_defect_size": ("DEFECT", "allowable defect size (micrometres)"),
    "defect_regime": ("DEF_KIND", "0 no defect tolerable, 1 limited, 2 steep stress, 3 any size"),
    "defect_stress": ("DEF_S", "equivalent amplitude for defects (MPa)"),
}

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
    return [
        HostField(
            name, *_NAMES[name], np.clip(values, -_LARGEST, _LARGEST) * (np.abs(values) >= _SMALLEST) + 0.0
        )
        for name, values in fields.items()
        if values.ndim == 1
    ]
