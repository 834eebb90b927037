"""As a script, with a number of series, this measures the coverage of the intervals."""

import sys
from dataclasses import asdict, replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from weaklink_core.errors import InputError
from weaklink_core.fitting.series import FatigueSeries
from weaklink_core.fitting.sn.field import fit_field
from weaklink_core.fitting.sn.law import by_likelihood, plotting_positions
from weaklink_core.fitting.sn.lives import Lives
from weaklink_core.fitting.specimens import round_bar
from weaklink_core.strength.sn import Basquin, Bilinear

BAR = round_bar("axial", "axial", 8, 20, "surface")
TRUE = {
    "basquin": Basquin(-0.1, 3.05, 3.0, 0.06, BAR.size),
    "bilinear": Bilinear(-0.12, -0.05, 1e5, 400, 0.6, 3.149, 3.0, 0.06, BAR.size),
}


def simulated(field, count, seed, limit=5e6):
    stress = np.resize([600, 520, 450, 385, 355, 330.0 if isinstance(field, Bilinear) else 270], count)
    lives = field.life(
        stress, field.location + field.scale * np.random.default_rng(seed).weibull(field.shape, count)
    )
    return FatigueSeries((BAR,), np.zeros(count, np.int64), stress, lives > limit, np.minimum(lives, limit))


@pytest.mark.parametrize(("model", "method"), [("basquin", "ml"), ("basquin", "paper"), ("bilinear", "ml")])
def test_known_parameters_come_back_from_censored_tests(model, method):
    true, series = TRUE[model], simulated(TRUE[model], 300, seed=1)
    assert 0.05 < series.runout.mean() < 0.3
    fit = fit_field(model, series, "surface", method=method, confidence=0.99)
    draws = fit.sample(2000, 0)
    for name, (low, high) in fit.intervals.items():
        assert (low or -np.inf) < getattr(true, name) < (high or np.inf)
        assert fit.parameters[name] == approx(getattr(true, name), abs=3 * draws[name].std())
    assert draws["slope"].std() < 0.04 * -true.slope
    found, lives = type(true)(**fit.parameters), np.array([1e4, 1e5, 1e7])
    for chance in (0.05, 0.5):
        expected = true.amplitude(true.damage_at(chance), lives)
        assert found.amplitude(found.damage_at(chance), lives) == approx(expected, rel=0.02)


@pytest.mark.parametrize("field", TRUE.values())
def test_the_likelihood_is_that_of_the_strength_model(field):
    series = simulated(field, 30, seed=2)

    def survival(factor):
        tests = zip(series.stress, series.cycles * factor, strict=True)
        return np.exp([-BAR.size * np.exp(replace(field, cycles=n).log_density(s)) for s, n in tests])

    density = (survival(10**-1e-6) - survival(10**1e-6)) / 2e-6
    lives = Lives(np.log10(series.cycles), np.log10(series.stress), series.runout)
    assert lives.log_likelihood(asdict(field)) == approx(
        np.log(np.where(series.runout, survival(1), density)).sum()
    )


def test_the_censored_law_is_scipys():
    damage = 3 + np.random.default_rng(3).weibull(2.5, 80)
    damage, runout = np.minimum(damage, 4.1), damage > 4.1
    data = stats.CensoredData.right_censored(damage, runout)
    shape, location, scale = stats.weibull_min.fit(data, 2.5, loc=2.9, scale=1)
    assert by_likelihood(damage, runout)[:3] == approx((location, shape, scale), rel=1e-3)


def test_ranks_allow_for_run_outs():
    chances = plotting_positions(np.arange(5.0), np.array([0, 1, 0, 1, 0], bool))[1]
    assert chances * 5.4 + 0.3 == approx([1, 2.25, 4.125])


def test_an_unbounded_likelihood_is_held_back_by_the_expected_gap():
    damage = np.random.default_rng(4).weibull(0.6, 40)
    law = by_likelihood(damage, np.zeros(40, bool))
    assert law.is_held_back
    assert (law.shape, damage.min() - law.location) == approx((1, law.scale / 40), rel=1e-4)


def test_a_location_that_runs_away_is_stopped_and_reported():
    series = simulated(TRUE["basquin"], 60, seed=0, limit=np.inf)
    lives = TRUE["basquin"].life(series.stress, 3.1 - 0.003 * np.repeat(np.arange(1.0, 11) ** -2, 6))
    fit = fit_field("basquin", replace(series, cycles=lives), "surface")
    assert fit.parameters["shape"] == approx(50)
    assert fit.intervals["location"][0] is None
    assert any("minus infinity" in each for each in fit.warnings)


def test_scatter_that_flattens_the_least_squares_slope_draws_a_warning():
    series = simulated(replace(TRUE["basquin"], scale=0.25), 60, seed=6, limit=np.inf)
    fit = fit_field("basquin", series, "surface")
    assert fit.intervals["slope"][0] < -0.1 < fit.parameters["slope"]
    assert any("Scatter flattens" in each for each in fit.warnings)


def coverage(model, count, series):
    """Shares of 95 % intervals that hold the truth: each parameter, and the strength of ten specimens at 1e6."""

    def strengths(field):
        return field.amplitude(field.damage_at(1 - np.array([0.5, 0.99]) ** 0.1), 1e6)

    true, rows = TRUE[model], []
    for seed in range(series):
        try:
            fit = fit_field(model, simulated(true, count, 100 + seed), "surface")
            draws = fit.sample(1000, 0)
        except InputError:
            continue
        sets = (dict(zip(draws, row, strict=True)) for row in zip(*draws.values(), strict=True))
        low, high = np.quantile([strengths(replace(true, **each)) for each in sets], [0.025, 0.975], axis=0)
        held = [
            (a or -np.inf) <= getattr(true, name) <= (b or np.inf) for name, (a, b) in fit.intervals.items()
        ]
        rows.append(
            [*held, *((low <= strengths(true)) & (strengths(true) <= high)), strengths(true)[1] < low[1]]
        )
    names = [*fit.intervals, "P = 0.5", "P = 0.01", "P = 0.01, truth below"]
    return len(rows), dict(zip(names, np.mean(rows, axis=0).round(3).tolist(), strict=True))


if __name__ == "__main__":
    print(coverage(sys.argv[1], 30, int(sys.argv[2])))
