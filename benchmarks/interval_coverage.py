"""How often the 95 % interval of a part's endurance load holds the truth, on simulated test series.

python benchmarks/interval_coverage.py [SERIES]
"""

import math
import sys
from collections.abc import Mapping

import numpy as np
from scipy.special import ndtri

from weaklink_core.arrays import Floats, Mask
from weaklink_core.errors import InputError
from weaklink_core.fitting.endurance import profile_of
from weaklink_core.fitting.likelihood import log_hazards
from weaklink_core.fitting.posterior import quantile_grid
from weaklink_core.fitting.series import FatigueSeries, Specimen
from weaklink_core.fitting.specimens import round_bar

LEVELS = np.repeat([520.0, 500, 480, 470, 460, 450, 440, 430, 420, 410], [2, 2, 2, 1, 2, 3, 3, 3, 3, 3])
"""Those of Anderson (2012), table 3.8."""

TRUTHS = {
    "weibull": {"m": 20.008, "sigma_0": 394.18},
    "gpd": {"mu": 0.1074, "sigma_0": 1.4739},
    "lognormal": {"median": 431.0, "scatter": 0.06},
}
PART_SIZE = 10
"""The part is uniformly stressed, and this many times the size of the specimen."""

PROBABILITIES = (0.5, 0.001)


def part_load(model: str, values: Mapping[str, Floats | float], size: float, probability: float) -> Floats:
    """The stress that gives this probability, in closed form."""
    density = -math.log1p(-probability) / size
    if model == "gpd":
        critical_size = values["sigma_0"] * np.maximum(np.log(values["mu"] / density), 1e-30)
        return np.asarray(values["q"] / critical_size ** (1 / 6))
    hazard = density * values["reference_size"]
    if model == "weibull":
        return np.asarray(values["sigma_0"] * hazard ** (1 / values["m"]))
    return np.asarray(values["median"] * np.exp(values["scatter"] * ndtri(-np.expm1(-hazard))))


def coverage(model: str, repeats: int, count: int) -> dict[str, object]:
    """Of `count` series, each with Anderson's levels `repeats` times over."""
    bar = round_bar("bar", "rotating-bending", 8, 20, "surface" if model == "lognormal" else "volume")
    given = {"reference_size": bar.size} | ({"q": 544.83} if model == "gpd" else {})
    truth, stress, size = given | TRUTHS[model], np.tile(LEVELS, repeats), PART_SIZE * bar.size
    survival = np.exp(-np.exp(log_hazards(model, truth, bar, stress)))
    random, sides = np.random.default_rng([repeats, *model.encode()]), []
    for seed in range(count):
        draws = _draws(model, given, bar, stress, random.random(len(stress)) < survival, seed)
        if draws:
            ends = [
                np.quantile(part_load(model, given | draws, size, p), [0.025, 0.975]) for p in PROBABILITIES
            ]
            loads = [part_load(model, truth, size, p) for p in PROBABILITIES]
            sides.append([np.searchsorted(*pair) for pair in zip(ends, loads, strict=True)])
    row: dict[str, object] = {"model": model, "tests": len(stress), "series": count, "bounded": len(sides)}
    for probability, side in zip(PROBABILITIES, np.transpose(sides), strict=True):
        row[f"covered at {probability:g}"] = float(np.mean(side == 1))
        row[f"unsafe at {probability:g}"] = float(np.mean(side == 0))
    return row


def rows(count: int = 200) -> list[dict[str, object]]:
    """Shares are of the bounded series. Unsafe means that the true load lies below the interval."""
    return [coverage(model, repeats, count) for model in TRUTHS for repeats in (1, 4)]


def _draws(
    model: str, given: dict[str, float], bar: Specimen, stress: Floats, runout: Mask, seed: int
) -> dict[str, Floats] | None:
    """What `Fit.sample` gives, without the rest of the fit. None where it refuses."""
    series = FatigueSeries(
        (bar,), np.zeros(len(stress), np.int64), stress, runout, np.full(len(stress), np.nan)
    )
    try:
        profile = profile_of(model, given, series, 0.95)
    except InputError:
        return None
    return quantile_grid(profile).sample(10_000, seed) if profile.is_bounded else None


if __name__ == "__main__":
    for each in rows(*map(int, sys.argv[1:2])):
        print(", ".join(f"{k} {v:.1%}" if isinstance(v, float) else f"{k} {v}" for k, v in each.items()))
