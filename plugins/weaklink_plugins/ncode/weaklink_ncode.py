"""A custom engine for nCode DesignLife: the probability of failure from a saved S-N fit.

UNCONFIRMED: the four names and their order of call are those of Usabiaga and others (2020). Their arguments and
return values are our guess, and have never run in nCode. Correct them from the template of your nCode.
"""

import sys
import warnings
from typing import Dict

# nCode may load this file from anywhere.
sys.path.append("@FOLDER@")

from weaklink_field import Field, Part

_part = None  # type: Part | None


def Initialise(fit: str, size: float, repeats: float = 1.0) -> None:
    """Before the first element. `size` is its free surface in mm^2, or for a fit over the volume its mm^3."""
    global _part
    _part = None
    part = Part(Field(fit), repeats)
    for warning in part.field.warnings:
        warnings.warn(warning, stacklevel=2)
    part.begin_element(size)
    _part = part


def Reset(size: float) -> None:
    """Before each later element."""
    _current().begin_element(size)


def CalcCycleDamage(stress_range: float, mean: float = 0.0, count: float = 1.0) -> None:
    """For each rainflow cycle, in MPa. The mean is not used: let nCode correct the range for it."""
    _current().add_cycles(stress_range / 2, count)


def GetCustomResults() -> Dict[str, float]:
    """After an element's cycles. After the last element, `part_failure_probability` is the whole part's."""
    return _current().results()


def _current() -> Part:
    if _part is None:
        raise RuntimeError("Initialise must succeed before the engine's other functions are called.")
    return _part
