"""How each field is coloured: its title, its range, and which end is the severe one."""

import math
from dataclasses import dataclass

import numpy as np

from weaklink.methods.defects.allowable import LARGEST_SIZE
from weaklink.methods.design.chain import LONGEST_LIFE
from weaklink.presentation.tables.text import number
from weaklink_core.arrays import Floats
from weaklink_core.hazard.contours import GREATEST_SAFETY_FACTOR

BANDS = 12


@dataclass(frozen=True)
class Style:
    title: str
    decades: float | None = None
    """If given, the scale is logarithmic, and reaches this far from the worst value."""
    unlimited: float | None = None
    """If given, low values are the severe ones, and this one stands for 'no limit'."""
    classes: tuple[str, ...] = ()
    """The meanings of 0, 1, 2..., the most severe first."""

    @property
    def low_is_severe(self) -> bool:
        return self.unlimited is not None or bool(self.classes)

    def text(self, value: float) -> str:
        if self.classes:
            return self.classes[int(value)]
        return "no limit" if self.unlimited and value >= self.unlimited * (1 - 1e-9) else number(value)


# In the order of the menu. The log10 fields are left out, since these scales are logarithmic themselves.
STYLES = {
    "equivalent_stress": Style("Equivalent stress (MPa)"),
    "safety_factor": Style("Safety factor", math.log10(4), GREATEST_SAFETY_FACTOR),
    "hazard_density": Style("Hazard density (per {size})", 6),
    "surface_hazard_density": Style("Hazard density of surface flaws (per mm²)", 6),
    "volume_hazard_density": Style("Hazard density of volume flaws (per mm³)", 6),
    "findley_damage": Style("Findley damage (MPa)"),
    "damage_sum": Style("Damage sum", 6),
    "life": Style("Life (cycles)", 6, LONGEST_LIFE),
    "stress_gradient": Style("Relative stress gradient (1/mm)"),
    "allowable_defect_size": Style("Allowable defect size (µm)", 2, LARGEST_SIZE),
    "defect_stress": Style("Stress for defects (MPa)"),
    "defect_regime": Style(
        "Defect regime", classes=("none tolerable", "limited", "steep stress", "any size")
    ),
    "counted": Style("Load history", classes=("only bounded", "counted")),
    "failure_probability": Style("Failure probability of each element", 6),
    "effective_area": Style("Effective area of each element (mm²)", 6),
    "effective_volume": Style("Effective volume of each element (mm³)", 6),
    "band_failure_probability": Style("Failure probability of the stress band", 6),
    "band_first_failures": Style("Share of first failures in the stress band"),
    "set_failure_probability": Style("Failure probability of the set", 6),
    "set_first_failures": Style("Share of first failures in the set"),
}


@dataclass(frozen=True)
class Scale:
    """From the `mild` end of the colours to the `severe` end."""

    style: Style
    mild: float
    severe: float
    is_log: bool = False
    passes_mild: bool = False
    """Whether some values lie beyond that end, as for `passes_severe`."""
    passes_severe: bool = False

    def severity(self, values: Floats) -> Floats:
        """From 0 to 1."""
        mild, severe = self.mild, self.severe
        values = values.clip(min(mild, severe), max(mild, severe))
        if self.is_log:
            values, mild, severe = np.log(values), math.log(mild), math.log(severe)
        # Ends that differ only by rounding can have the same logarithm.
        if mild == severe:
            return np.zeros(len(values))
        return np.asarray((values - mild) / (severe - mild), dtype=float)

    def labels(self) -> list[str]:
        """From the mild end up: of each class, or of every second boundary between the bands."""
        if self.style.classes:
            return list(reversed(self.style.classes))
        if self.mild == self.severe:
            return [self.style.text(self.mild)]
        ticks = (np.geomspace if self.is_log else np.linspace)(self.mild, self.severe, BANDS // 2 + 1)
        labels = [self.style.text(float(each)) for each in ticks]
        milder, worse = ("≥ ", "≤ ") if self.style.low_is_severe else ("≤ ", "≥ ")
        labels[0] = milder * (self.passes_mild and labels[0] != "no limit") + labels[0]
        labels[-1] = worse * self.passes_severe + labels[-1]
        return labels


def scale_of(style: Style, values: Floats) -> Scale:
    """For the assessed values of the whole part, inside too."""
    low, high = float(values.min()), float(values.max())
    if style.classes:
        return Scale(style, len(style.classes) - 1, 0)
    if style.decades is None or high <= 0:
        # A field of zeros is severe where low values are.
        return Scale(style, 1, 0) if style.low_is_severe else Scale(style, min(low, 0.0), high)
    reach = 10.0**style.decades
    if style.unlimited is None:
        return Scale(style, max(high / reach, 5e-324), high, is_log=True, passes_mild=low < high / reach)
    least = float(values.min(where=values > 0, initial=high))
    if low <= 0 and least >= style.unlimited:
        return Scale(style, 1, 0, passes_mild=True)
    mild = min(least * reach, style.unlimited)
    return Scale(style, mild, least, is_log=True, passes_mild=high > mild, passes_severe=low < least)
