"""A material for the design chain, and the thesis's defaults for what was not tested (Table 7)."""

from dataclasses import dataclass
from typing import Any, Literal

from weaklink_core.errors import InputError
from weaklink_core.materials.scatter import Scatter

Family = Literal["gjs", "qt_steel", "structural_steel"]
Finish = Literal["machined", "shot_peened", "as_cast"]

NORMATIVE_MARGIN = 1.06
"""A standard gives least values; the median lies this much above them."""

STRONGEST_STEEL = 1400.0
"""The tensile strength up to which eq. 2.1 holds."""

# Only what the thesis gives figures for, by the job's keys.
GRADES: dict[str, dict[str, Any]] = {
    "GJS-500-7": {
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
    "34CrNiMo6+QT": {
        "family": "qt_steel",
        "fatigue_limit": 607.5,
        "threshold": 350.13,
        "defect_median": 11.6,
        "defect_scatter": 0.484,
        "intrinsic_crack": 40.4,
    },
}

# Table 1.
_IRON_SCATTER = {
    "machined": Scatter(0.1, 0.12, 0.085),
    "shot_peened": Scatter(0.145, 0.18, 0.12),
    "as_cast": Scatter(0.15, 0.21, 0.13),
}
# Table 2 has the sample and the upper value.
_STEEL_SCATTER = {
    "surface": (0.065, 0.08),
    "internal_parallel": (0.1, 0.12),
    "internal_perpendicular": (0.08, 0.1),
    "shot_peened": (0.1, 0.12),
}


@dataclass(frozen=True)
class Material:
    """Median values in MPa and mm, of polished specimens whose effective area is `reference_area`."""

    family: Family
    yield_strength: float
    tensile_strength: float
    compressive_strength: float | None
    fatigue_limit: float
    """Amplitude at R = -1."""
    haigh_slope: float
    """Of the fatigue limit against mean stress; negative."""
    reference_area: float
    threshold: float
    """Range of stress intensity at R = -1, in MPa mm^0.5."""
    scatter: Scatter
    hardness: float | None = None

    def __post_init__(self) -> None:
        if self.yield_strength > self.tensile_strength:
            raise InputError("`yield_strength` exceeds `tensile_strength`. Check both.")
        if self.is_iron and not (self.compressive_strength or 0) >= self.yield_strength:
            raise InputError("cast iron needs a `compressive_strength` of at least its yield strength.")
        if self.fatigue_limit >= self.tensile_strength:
            raise InputError(
                f"the fatigue limit, {self.fatigue_limit:.4g} MPa, must lie below the tensile strength. "
                "Check that all strengths are in MPa."
            )
        if not -1 < self.haigh_slope < 0:
            raise InputError(
                f"the Haigh diagram's slope must lie between -1 and 0, and is {self.haigh_slope:.3g}. Its formula "
                "holds for tensile strengths from 286 to 3140 MPa in steel and up to 2500 MPa in iron; "
                "otherwise give `pulsating_limit`, between half the fatigue limit and all of it."
            )
        if self.threshold <= 0:
            raise InputError(
                "the formula for `threshold` holds below a tensile strength of 4000 MPa. Give it."
            )

    @property
    def is_iron(self) -> bool:
        return self.family == "gjs"

    @property
    def reference_scatter(self) -> float:
        """The scatter with which the reference areas were found, and so must a part's effective area be."""
        return 0.1 if self.is_iron else 0.065


def default_fatigue_limit(family: Family, yield_strength: float, tensile_strength: float) -> float:
    if family == "gjs":
        return 0.1798 * tensile_strength + 0.11845 * yield_strength + 60.6699
    return 1.04 * (0.144 * tensile_strength + 0.309 * yield_strength) + 56


def default_haigh_slope(family: Family, tensile_strength: float) -> float:
    return 0.000261 * tensile_strength - 0.65493 if family == "gjs" else 0.1 - 0.00035 * tensile_strength


def default_reference_area(family: Family) -> float:
    return 1039.0 if family == "gjs" else 225.0


def default_threshold(tensile_strength: float) -> float:
    return 31.62 * (15.5 - 0.0038 * tensile_strength)


def default_scatter(family: Family, finish: Finish, *, internal: bool, across_grain: bool) -> Scatter:
    if family == "gjs":
        return _IRON_SCATTER[finish]
    if finish == "as_cast":
        raise InputError('Kauppila (2020) has no scatter for steel with finish = "as_cast". Give `scatter`.')
    place = f"internal_{'perpendicular' if across_grain else 'parallel'}" if internal else "surface"
    sample, upper = _STEEL_SCATTER[finish if finish == "shot_peened" else place]
    return Scatter(sample, upper, Scatter.of_sample(sample).lower)
