import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr

from weaklink_core.defects.effects import factorial_effects
from weaklink_core.defects.models import MATERIALS, AffectedDepth, ElHaddad, Murakami
from weaklink_core.defects.reliability import ReliableDiagram, scatters_for
from weaklink_core.defects.scatter import DISTRIBUTIONS, parse_scatter

C35 = MATERIALS["C35"]["torsion"]
FOUR = dict.fromkeys(("fatigue_limit", "affected_depth", "size", "amplitude"), "normal:0.05")


def diagram(reliability=0.5, loading="tension", model=C35, scatter=FOUR, **keywords):
    return ReliableDiagram(model, scatters_for(model, scatter), reliability, loading, **keywords)


def by_quadrature(size, amplitude, exponent=4, limit=236, depth=50, cap=np.inf):
    """P with 5 % normal scatter on all: the strengths in closed form, the rest by Gauss and Hermite."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(40)
    a, b, c = np.meshgrid(*[1 + 0.05 * nodes] * 3, sparse=True)
    radius = size * a * math.sqrt(2 / math.pi)
    first = ndtr((amplitude * c * (1 + (radius / (radius + depth * b)) ** exponent) / limit - 1) / 0.05)
    second = ndtr((amplitude * c / cap - 1) / 0.05)
    return np.einsum("ijk,i,j,k", first + second - first * second, *[weights / weights.sum()] * 3)


@pytest.mark.parametrize(
    ("loading", "expected"), [("tension", [138.1, 151.4, 166.1]), ("torsion", [123.3, 135.1, 148.0])]
)
def test_check_values(loading, expected):
    assert [diagram(r, loading).limit(400) for r in (0.9, 0.5, 0.1)] == pytest.approx(expected, abs=0.1)


def test_the_measured_limits_of_c35_lie_between_10_and_90_percent():
    sizes, measured = [170, 400, 900], np.array([195, 150, 135])
    assert (diagram(0.9).limit(sizes) < measured).all()
    assert (measured < diagram(0.1).limit(sizes)).all()


@pytest.mark.parametrize("probability", [0.999, 0.1, 1e-3, 1e-6, 1e-9])
@pytest.mark.parametrize("size", [10, 100, 400])
def test_limits_have_their_probability_also_where_two_modes_compete(probability, size):
    limit = diagram(1 - probability, "torsion", scatter="normal:0.05").limit(size)
    tolerance = 0.06 * min(probability, 1 - probability)
    assert by_quadrature(size, limit, 2, cap=169) == pytest.approx(probability, abs=tolerance)


def test_the_sampling_error_is_the_real_error_at_one_in_a_million():
    exact = by_quadrature(400, 106)
    value, error = np.array([diagram(seed=seed).failure_probability(400, 106) for seed in range(30)]).T
    assert 5e-7 < exact < 2e-6
    assert error.max() < 0.02 * exact
    assert 0.6 < np.sqrt(np.mean(((value - exact) / error) ** 2)) < 1.6


def test_lognormal_inputs_in_closed_form():
    scatter = {"size": "lognormal:1", "amplitude": "lognormal:0.1"}
    size, load = math.log1p(1), math.log1p(0.01)
    median = 1.43 * 320 / 500 ** (1 / 6) * math.exp(size / 12 + load / 2)
    exact = median * math.exp(stats.norm.ppf(1e-6) * math.sqrt(size / 36 + load))
    assert diagram(1 - 1e-6, model=Murakami(200), scatter=scatter).limit(500) == pytest.approx(
        exact, rel=1e-3
    )


@pytest.mark.parametrize("name", DISTRIBUTIONS)
def test_each_distribution_has_mean_one_and_its_variation(name):
    nodes, weights = np.polynomial.hermite_e.hermegauss(80)
    factors = parse_scatter(f"{name}:10%").factors(nodes)
    assert np.average([factors, (factors - 1) ** 2], 1, weights) == pytest.approx([1, 0.01], rel=1e-6)


@pytest.mark.parametrize(
    ("text", "law"),
    [
        (f"weibull:{math.sqrt(4 / math.pi - 1)}", stats.weibull_min(2, scale=2 / math.sqrt(math.pi))),
        (f"gumbel:{0.1 * math.pi / math.sqrt(6)}", stats.gumbel_r(1 - 0.1 * np.euler_gamma, 0.1)),
        (f"uniform:{0.1 / math.sqrt(3)}", stats.uniform(0.9, 0.2)),
    ],
)
def test_tails_agree_with_scipy(text, law):
    normal = np.array([-5.0, 0, 5])
    assert parse_scatter(text).factors(normal) == pytest.approx(law.ppf(ndtr(normal)))


@pytest.mark.parametrize("model", [C35, ElHaddad(236, 300), Murakami(200, 300)])
@pytest.mark.parametrize(("probability", "scatter"), [(0.1, "gumbel:0.1"), (1e-6, "weibull:0.08")])
def test_the_allowable_size_put_back_gives_the_reliability(model, probability, scatter):
    chosen = diagram(1 - probability, model=model, scatter=scatter)
    amplitudes = np.linspace(*chosen.limit([1e7, 0]), 12)[1:-1]
    sizes = chosen.allowable_size(amplitudes)
    assert chosen.failure_probability(sizes, amplitudes).value == pytest.approx(probability, rel=0.005)
    afresh = replace(chosen, reliability=0.5, seed=1).failure_probability(sizes, amplitudes)
    assert afresh.value == pytest.approx(probability, rel=0.08)


def test_allowable_size_never_rises_and_marks_its_ends():
    chosen = diagram(0.9)
    sizes = chosen.allowable_size(np.linspace(0, 300, 100_000))
    assert (sizes[1:] <= sizes[:-1]).all()
    lowest, highest = chosen.limit([np.inf, 0])
    ends = chosen.allowable_size([0, 0.9999 * lowest, 1.0001 * highest, np.nan])
    np.testing.assert_array_equal(ends, [np.inf, np.inf, 0, np.nan])


def test_a_seed_repeats():
    assert diagram(0.9).limit(400) == diagram(0.9).limit(400) != diagram(0.9, seed=1).limit(400)


def test_a_normal_strength_that_turns_negative_is_doubted():
    assert "negative" in diagram(1 - 1e-6, scatter="normal:0.25").warnings(400)[0]
    assert not diagram(1 - 1e-6).warnings(400)


def test_effects_agree_with_quadrature():
    levels = np.array([0.95, 1.05])
    corners = np.vectorize(lambda s, a, f, d: 1 - by_quadrature(400 * s, 150 * a, 4, 236 * f, 50 * d))(
        *np.meshgrid(*[levels] * 4, indexing="ij")
    )
    effects = factorial_effects(diagram(), 400, 150)
    main = [np.diff(corners, axis=axis).mean() for axis in range(4)]
    names = ("size", "amplitude", "fatigue_limit", "affected_depth")
    assert [effects.main[name] for name in names] == pytest.approx(main, abs=0.002)
    mixed = np.diff(np.diff(corners, axis=1), axis=2).mean() / 2
    assert effects.interactions["fatigue_limit", "amplitude"] == pytest.approx(mixed, abs=0.002)


@pytest.mark.parametrize(
    ("model", "loading", "size", "amplitude"),
    [
        (C35, "tension", 400, 150),
        (C35, "torsion", 400, 145),
        (AffectedDepth(145, 160), "repeated_tension", 700, 100),
    ],
)
def test_load_and_limit_outweigh_size_and_depth_as_in_the_paper(model, loading, size, amplitude):
    main = factorial_effects(diagram(0.5, loading, model), size, amplitude).main
    assert min(main["fatigue_limit"], -main["amplitude"]) > 4 * max(main["affected_depth"], -main["size"]) > 0
