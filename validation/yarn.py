"""Picciotto's yarn, whose length effect is not that of a weakest link: does the fit notice?"""

from typing import Any

import numpy as np
from scipy import stats

import weaklink
from validation.parts import Folders
from validation.tables import require, table
from weaklink_core.arrays import Floats


def _fit(folders: Folders, lengths: Floats, lives: Floats, checked_at: Floats) -> Any:
    """Life takes the place of stress: each yarn has either broken by the life it is checked at, or not."""
    file = folders.scratch / "yarn.csv"
    rows = np.column_stack([lengths, checked_at, lives > checked_at])
    np.savetxt(file, rows, "%g", ",", header="length,stress,runout", comments="")
    return weaklink.fit(file, model="weibull", specimen="axial", diameter=1)


def yarn(folders: Folders) -> str:
    file = folders.experiments / "size_effect_yarn_picciotto.csv"
    lengths, lives = np.loadtxt(file, delimiter=",", skiprows=1, unpack=True)
    random = np.random.default_rng(0)
    checked_at = random.choice(np.quantile(lives, [0.2, 0.4, 0.6, 0.8]), len(lives))
    real = _fit(folders, lengths, lives, checked_at)
    m, scale = real.parameters["m"], real.parameters["sigma_0"]
    obeying = scale * (lengths[0] / lengths) ** (1 / m) * random.weibull(m, len(lives))

    rows, groups = [], np.unique(lengths)
    for name, each, fit, fails in (
        ("the yarn", lives, real, True),
        ("control: lives drawn from that fit", obeying, _fit(folders, lengths, obeying, checked_at), False),
    ):
        shapes, _, scales = np.transpose(
            [stats.weibull_min.fit(each[lengths == at], floc=0) for at in groups]
        )
        exponent, p_value = np.polyfit(np.log(groups), np.log(scales), 1)[0], fit.goodness.p_value
        require(
            (p_value < 0.05) == fails == bool(fit.warnings), f"only the yarn is rejected ({fit.warnings})"
        )
        exponents = f"{-1 / shapes.mean():.2f}", f"{exponent:.2f}"
        rows.append(
            [name, len(each), *exponents, f"{p_value:.4f}", "warns" if fit.warnings else "no warning"]
        )
    header = ["series", "lives", "length exponent of a weakest link", "exponent found", "p-value", "the fit"]
    return table(header, rows)
