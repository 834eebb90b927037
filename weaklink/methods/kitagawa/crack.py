"""From the options of `weaklink crack` to its result."""

import math
from collections.abc import Mapping
from typing import Any

from weaklink_core.defects.paris import PARIS_LAWS, CrackGrowth, ParisLaw, Stage
from weaklink_core.errors import InputError, suggest
from weaklink_core.notices import Notice, listed
from weaklink_core.strength.protocol import require_positive

_GROWTH_KEYS = ("final_size", "toughness", "threshold", "fatigue_limit", "yield_strength", "location")


def describe_crack(options: Mapping[str, Any]) -> dict[str, Any]:
    size, stress_range, ratio = options["size"], options["stress_range"], options["ratio"]
    require_positive(size=size, stress_range=stress_range)
    if not -1e3 <= ratio < 1:
        raise InputError(f"the stress ratio must lie from -1000 to below 1, and is {ratio:g}.")
    if not (1e-3 <= size <= 1e7 and 1e-3 <= stress_range <= 1e4):
        raise InputError("the size or the stress range is not plausible. Give micrometres and MPa.")
    law = _law(options)
    scatters = any(stage.scatter for stage in law.stages)
    probabilities = options["probability"] or ([0.01, 0.1, 0.5] if scatters else [0.5])
    if not scatters and probabilities != [0.5]:
        raise InputError("a probability needs --log-scatter, the standard deviation of log10(c).")
    growth = CrackGrowth(law, **{key: options[key] for key in _GROWTH_KEYS})
    results = [growth.remaining(size, stress_range, stress_range / (1 - ratio), p) for p in probabilities]
    final = float(results[0].final_size)
    if not math.isfinite(final):
        raise InputError("--toughness is so high that no crack is critical. Give it in MPa mm^0.5.")
    return {
        "size": size,
        "final_size": final,
        "ends_by": "final_size" if final == growth.final_size else "toughness",
        "intensity_range": float(results[0].intensity_range),
        "probability": probabilities,
        "cycles": [float(each.cycles) if math.isfinite(each.cycles) else None for each in results],
        **listed(growth.warnings(results[:1]) + _unit_warnings(law)),
    }


def _law(options: Mapping[str, Any]) -> ParisLaw:
    name, c, m, scatter = (options[key] for key in ("law", "c", "m", "log_scatter"))
    if name is not None:
        if c or m or scatter:
            raise InputError(
                "--law brings its own constants. Leave out --c, --m and --log-scatter, or --law."
            )
        if name not in PARIS_LAWS:
            raise InputError(f"there is no law '{name}'. {suggest(name, PARIS_LAWS)}")
        return PARIS_LAWS[name]
    if not (c and m):
        raise InputError(f"give --c and --m, or a --law: {' or '.join(PARIS_LAWS)}.")
    if not len(c) == len(m) == len(scatter or c):
        raise InputError("--c, --m and --log-scatter each need one number for each stage.")
    return ParisLaw(tuple(Stage(*each) for each in zip(c, m, scatter or [0.0] * len(c), strict=True)))


def _unit_warnings(law: ParisLaw) -> list[Notice]:
    """At 10 MPa m^0.5, metals grow by about 1e-6 to 1e-3 mm per cycle."""
    rate = min(stage.c * 316.2**stage.m for stage in law.stages)
    if 1e-7 <= rate <= 1e-2:
        return []
    return [
        Notice(
            "implausible-units",
            f"The law gives {rate:.2g} mm per cycle at 316 MPa mm^0.5, unusual for a metal. Check the units of c.",
        )
    ]
