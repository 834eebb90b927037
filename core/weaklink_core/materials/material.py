"""A material for the design chain."""

from dataclasses import dataclass

from weaklink_core.errors import InputError
from weaklink_core.materials.families import FAMILIES, Family, Statics
from weaklink_core.materials.scatter import Scatter


@dataclass(frozen=True)
class Material:
    """Median values in MPa and mm, of polished specimens whose effective area is `reference_area`."""

    family: str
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
        if (
            self.rules.needs_compressive_strength
            and not (self.compressive_strength or 0) >= self.yield_strength
        ):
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
    def rules(self) -> Family:
        return FAMILIES[self.family]

    @property
    def statics(self) -> Statics:
        return Statics(self.yield_strength, self.tensile_strength, self.compressive_strength)
