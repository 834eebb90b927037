"""Fits against Anderson (2012), and against the same statistics worked out in plain ways."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, special, stats

from weaklink_core.errors import InputError
from weaklink_core.fitting.endurance import fit_endurance
from weaklink_core.fitting.likelihood import log_hazards
from weaklink_core.fitting.series import FatigueSeries, Specimen
from weaklink_core.fitting.specimens import round_bar
from weaklink_core.hazard.distribution import StressDistribution
from weaklink_core.strength import STRENGTH_MODELS

STRESS = np.array([520.0, 500, 480, 470, 460, 450, 440, 430, 420, 410])
TESTED = np.array([2, 2, 2, 1, 2, 3, 3, 3, 3, 3])
BROKEN = np.array([2, 2, 2, 1, 2, 2, 1, 1, 1, 1])
Q = 544.83
DROP = stats.chi2.ppf(0.95, 1) / 2


def fitted(model, stress=STRESS, tested=TESTED, broken=BROKEN, domain="volume"):
    bar = round_bar("bar", "rotating-bending", 8, 20, domain)
    runout = np.concatenate([np.arange(n) >= b for n, b in zip(tested, broken, strict=True)])
    stress = np.repeat(np.array(stress, float), tested)
    series = FatigueSeries((bar,), np.zeros(len(stress), int), stress, runout, stress * np.nan)
    return fit_endurance(
        model, {"reference_size": bar.size} | ({"q": Q} if model == "gpd" else {}), series, domain
    )


def weibull_hazard(m, sigma_0):
    return 2 / (m + 2) * (STRESS / sigma_0) ** m


def gpd_hazard(mu, sigma_0):
    def mean(stress):
        return integrate.quad(lambda r: 2 * r * math.exp(-((Q / stress / r) ** 6) / sigma_0), 0, 1)[0]

    return mu * math.pi * 16 * 20 * np.array([mean(each) for each in STRESS])


def lognormal_hazard(median, scatter):
    return -special.log_ndtr(-np.log(STRESS / median) / scatter)


def log_likelihood(hazard, broken=BROKEN):
    return (broken * np.log(-np.expm1(-hazard)) - (TESTED - broken) * hazard).sum(axis=-1)


def test_andersons_weibull_fit():
    fit = fitted("weibull")
    assert (fit.parameters["m"], fit.parameters["sigma_0"]) == approx((20.0078, 394.1848), abs=1e-4)
    assert fit.goodness.log_likelihood == approx(-10.4953, abs=1e-4)
    assert fit.intervals["m"] == approx((6.18, 43.5), abs=0.015)
    assert fit.intervals["sigma_0"] == approx((348.5, 415.1), abs=0.05)
    assert fit.fatigue_limit == approx(394.1848 * (math.log(2) * 22.0078 / 2) ** (1 / 20.0078))
    assert fit.warnings == ()


def test_andersons_inclusion_fit():
    fit = fitted("gpd")
    assert (fit.parameters["mu"], fit.parameters["sigma_0"]) == approx((0.1074, 1.4739), abs=5e-5)
    assert fit.goodness.log_likelihood == approx(-10.7923, abs=1e-4)
    assert fit.intervals["mu"] == approx((0.0064, 6.1), rel=0.005)
    assert fit.intervals["sigma_0"] == approx((0.6166, 6.834), rel=0.01)


@pytest.mark.parametrize(
    ("model", "domain", "hazard"),
    [
        ("weibull", "volume", weibull_hazard),
        ("gpd", "volume", gpd_hazard),
        ("lognormal", "surface", lognormal_hazard),
    ],
)
def test_each_interval_ends_where_the_profile_has_fallen(model, domain, hazard):
    fit = fitted(model, domain=domain)
    for name, other in (tuple(fit.intervals), tuple(fit.intervals)[::-1]):

        def profile(value, name=name, other=other):
            return -optimize.minimize_scalar(
                lambda x: -log_likelihood(hazard(**{name: value, other: x})),
                bounds=fit.intervals[other],
                options={"xatol": 1e-9},
            ).fun

        top = fit.goodness.log_likelihood
        assert profile(fit.parameters[name]) == approx(top, abs=1e-5)
        assert [top - profile(end) for end in fit.intervals[name]] == approx([DROP, DROP], abs=1e-5)


@pytest.mark.parametrize("m", [1, 7.5, 60, 1000])
def test_a_bent_bar_has_its_effective_volume(m):
    bar = round_bar("bar", "torsion", 8, 20, "volume", peak=1.5)
    found = log_hazards(
        "weibull", {"m": m, "sigma_0": 150, "reference_size": bar.size}, bar, np.array([100.0])
    )
    assert math.exp(found[0]) == approx(2 / (m + 2), rel=1e-6)


def test_draws_follow_the_likelihood_under_jeffreys_measure():
    # ln H = a + m x is a linear model, whose Fisher information is known in closed form.
    m, a = np.meshgrid(np.linspace(1, 90, 700), np.linspace(-4, 2.5, 500))
    x = np.log(STRESS / 440)
    hazard = np.exp(np.minimum(a[..., None] + m[..., None] * x, 6))
    weights = TESTED * hazard**2 / np.expm1(hazard)
    determinant = weights.sum(-1) * (weights @ x**2) - (weights @ x) ** 2
    density = np.exp(log_likelihood(hazard)) * np.sqrt(determinant)
    sigma_0 = 440 * (np.exp(a) * (m + 2) / 2) ** (-1 / m)

    draws = fitted("weibull").sample(400_000, seed=1)
    for quantity in (
        lambda m, _: m,
        lambda m, sigma_0: sigma_0 * 20 ** (1 / m),
        lambda m, s: s * 1e-4 ** (1 / m),
    ):
        for share in (0.025, 0.5, 0.975):
            below = quantity(m, sigma_0) < np.quantile(quantity(draws["m"], draws["sigma_0"]), share)
            assert density[below].sum() / density.sum() == approx(
                share, abs=0.005 if share == 0.5 else 0.0015
            )


def test_draws_are_seeded():
    fit = fitted("gpd")
    assert np.array_equal(fit.sample(50, 3)["mu"], fit.sample(50, 3)["mu"])
    assert not np.array_equal(fit.sample(50, 3)["mu"], fit.sample(50, 4)["mu"])


def test_the_p_value_is_that_of_refitting_each_drawn_series():
    fit = fitted("weibull")
    m, a = np.meshgrid(np.geomspace(1, 1000, 150), np.linspace(-12, 12, 500))
    hazard = np.exp(np.clip(a.reshape(-1, 1) + m.reshape(-1, 1) * np.log(STRESS / 435), -300, 300))
    chances = -np.expm1(-weibull_hazard(fit.parameters["m"], fit.parameters["sigma_0"]))
    drawn = np.random.default_rng(5).binomial(TESTED, chances, (2000, 10))
    to_break = np.log(-np.expm1(-hazard))
    best = np.array([(to_break @ each - hazard @ (TESTED - each)).max() for each in drawn])
    saturated = special.xlogy(drawn, drawn / TESTED) + special.xlogy(TESTED - drawn, 1 - drawn / TESTED)
    # Three standard errors of the difference of two such shares.
    assert fit.goodness.p_value == approx(
        np.mean(2 * (saturated.sum(1) - best) >= fit.goodness.deviance), abs=0.035
    )


def test_a_long_series_has_the_chi_squared_p_value_and_draws_that_span_the_intervals():
    chances = -np.expm1(-weibull_hazard(12, 400)[3:])
    fit = fitted("weibull", STRESS[3:], [2000] * 7, np.random.default_rng(2).binomial(2000, chances))
    assert fit.goodness.p_value == approx(stats.chi2.sf(fit.goodness.deviance, 5), abs=0.035)
    for name, values in fit.sample(200_000, 0).items():
        width = np.ptp(fit.intervals[name])
        assert np.quantile(values, [0.025, 0.975]) == approx(fit.intervals[name], abs=0.01 * width)


def test_a_poor_fit_is_said_to_be_so():
    assert "poorly" in fitted("weibull", [400, 420, 440, 460], [30] * 4, [1, 25, 6, 30]).warnings[0]


@pytest.mark.parametrize("model", ["weibull", "gpd", "lognormal"])
@pytest.mark.parametrize(
    ("stress", "broken", "cause"),
    [
        ([400, 450], [4, 4], "every specimen broke"),
        ([400, 450], [0, 0], "no specimen broke"),
        ([400], [2], "one level"),
        ([400, 450], [0, 4], "do not overlap"),
        ([400, 425, 450], [0, 2, 4], "do not overlap"),
        ([400, 450], [3, 1], "does not rise"),
        ([400, 450], [4, 0], "does not rise"),
        ([400, 450], [2, 2], "does not rise"),
    ],
)
def test_tests_without_a_best_fit_are_refused(model, stress, broken, cause):
    with pytest.raises(InputError, match=cause):
        fitted(model, stress, [4] * len(stress), broken, "surface")


@pytest.mark.parametrize(
    ("model", "shape", "side"), [("weibull", "m", 0), ("gpd", "sigma_0", 1), ("lognormal", "scatter", 1)]
)
def test_an_open_interval_is_reported_and_gives_no_draws(model, shape, side):
    fit = fitted(model, [400, 450], [3, 3], [1, 2], "surface")
    assert fit.intervals[shape][side] is None
    assert fit.intervals[shape][1 - side] is not None
    assert f"{shape} has no {('lower', 'upper')[side]} bound" in fit.warnings[0]
    with pytest.raises(InputError, match="unbounded"):
        fit.sample(10, 0)


@pytest.mark.parametrize("model", ["weibull", "gpd", "lognormal"])
def test_any_series_gives_a_valid_fit_or_a_refusal(model):
    random, bounded = np.random.default_rng(7), 0
    for _ in range(12):
        spread, count = 10 ** random.uniform(-2.7, -0.3), random.integers(3, 9)
        scores, tested = random.normal(size=count), random.integers(1, 12, count)
        stress = 10 ** random.uniform(1, 3.3) * np.exp(spread * scores)
        try:
            fit = fitted(model, stress, tested, random.binomial(tested, special.ndtr(scores)), "surface")
        except InputError:
            continue
        for name, (low, high) in fit.intervals.items():
            assert (low or 0) < fit.parameters[name] < (high or math.inf)
        if fit.uncertainty:
            bounded += 1
            draws = fit.sample(2000, 0)
            for end in (np.min, np.max):
                STRENGTH_MODELS[model](**fit.parameters | {name: end(each) for name, each in draws.items()})
            assert all(low < np.median(draws[name]) < high for name, (low, high) in fit.intervals.items())
    assert bounded >= 4


def test_a_profile_with_two_peaks_gives_the_higher_and_spans_both():
    # A notch's effective size falls and then rises again with m, so two moduli suit its size effect.
    notch = Specimen("notch", 1000, 1, StressDistribution(np.array([1e-3, 1e3]), np.array([1.5, 0.75])))
    bar = Specimen("bar", 1, 1, StressDistribution(np.array([1.0]), np.array([1.0])))
    kinds, stress, broken = [0, 0, 1, 1], [329.0, 331, 399, 401], [14, 15, 14, 15]
    runout = np.concatenate([np.arange(30) >= each for each in broken])
    series = FatigueSeries(
        (notch, bar), np.repeat(kinds, 30), np.repeat(stress, 30), runout, np.full(120, np.nan)
    )
    fit = fit_endurance("weibull", {"reference_size": 1}, series, "volume")

    m, sigma_0 = np.meshgrid(np.geomspace(8, 60, 1200), np.linspace(390, 450, 900))
    sizes = [1e-3 * 1.5**m + 1e3 * 0.75**m, 1]
    hazards = [sizes[kind] * (at / sigma_0) ** m for kind, at in zip(kinds, stress, strict=True)]
    heights = sum(b * np.log(-np.expm1(-h)) - (30 - b) * h for b, h in zip(broken, hazards, strict=True))
    inside = heights > heights.max() - DROP
    assert np.count_nonzero(np.diff(inside.any(axis=0))) == 4
    assert fit.goodness.log_likelihood == approx(heights.max(), abs=1e-3)
    assert fit.intervals["m"] == approx((m[inside].min(), m[inside].max()), rel=3e-3)
    assert fit.intervals["sigma_0"] == approx((sigma_0[inside].min(), sigma_0[inside].max()), abs=0.1)
