"""Named materials, by the keys of a job. Each holds only what its source gives."""

from dataclasses import dataclass
from typing import Any

from weaklink_core.errors import InputError, suggest

NORMATIVE_MARGIN = 1.06
"""A standard gives least values; the median lies this much above them."""


@dataclass(frozen=True)
class Entry:
    source: str
    values: dict[str, Any]


CATALOGUE = {
    "GJS-500-7": Entry(
        "Kauppila (2020), section 3.2 and Table 13",
        {
            "family": "gjs",
            "yield_strength": 320,
            "tensile_strength": 500,
            "compressive_strength": 800,
            "normative": True,
            "defect_median": 194.4,
            "defect_scatter": 0.38,
            "defect_threshold": 310.82,
            "intrinsic_crack": 202.0,
        },
    ),
    "34CrNiMo6+QT": Entry(
        "Kauppila (2020), section 3.1.1",
        {
            "family": "qt_steel",
            "fatigue_limit": 607.5,
            "threshold": 350.13,
            "defect_median": 11.6,
            "defect_scatter": 0.484,
            "intrinsic_crack": 40.4,
        },
    ),
    # The repeated values are for R = 0.1. Table 3 has maximum stresses, of which the amplitude is 0.45.
    "C35": Entry(
        "Nasr, Hassine and Bouraoui (2018), Tables 1 to 3",
        {
            "fatigue_limit": 236.0,
            "torsion_limit": 169.0,
            "affected_depth": 50.0,
            "repeated_limit": 0.45 * 410,
            "repeated_depth": 70.0,
        },
    ),
    "AS7G06-T6": Entry(
        "Nasr, Hassine and Bouraoui (2018), Tables 1 to 3",
        {
            "fatigue_limit": 91.0,
            "torsion_limit": 80.0,
            "affected_depth": 360.0,
            "repeated_limit": 0.45 * 145,
            "repeated_depth": 160.0,
        },
    ),
}


def names_with(key: str) -> list[str]:
    return [name for name, entry in CATALOGUE.items() if key in entry.values]


def look_up(what: str, name: str, key: str) -> dict[str, Any]:
    """The values of a material that has `key`, by its name in any letter case and with or without "EN-"."""
    wanted = name.replace(" ", "").upper().removeprefix("EN-")
    found = next((each for each in names_with(key) if each.upper() == wanted), None)
    if found is None:
        raise InputError(f"unknown {what} '{name}'. {suggest(wanted, names_with(key))} Or give its values.")
    return dict(CATALOGUE[found].values)
