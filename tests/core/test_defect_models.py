import math

import numpy as np
import pytest
from scipy.optimize import curve_fit
from scipy.stats import t

from weaklink_core.defects.identification import identify_depth
from weaklink_core.defects.models import MATERIALS, AffectedDepth, ElHaddad, Murakami
from weaklink_core.errors import InputError

C35 = MATERIALS["C35"]["tension"]


def test_c35_has_the_check_values():
    assert C35.limit([170, 400, 900]) == pytest.approx([183.7, 151.4, 133.8], abs=0.05)
    assert C35.limit([0, 50, 400], "torsion") == pytest.approx([169, 169, 135.1], abs=0.05)


@pytest.mark.parametrize(("name", "maximum", "depth"), [("C35", 410, 70), ("AS7G06-T6", 145, 160)])
def test_repeated_tension_is_equation_16_as_an_amplitude(name, maximum, depth):
    radius = 700 * math.sqrt(2 / math.pi)
    peak = maximum / (1 + (radius / (radius + depth)) ** 4)
    limit = MATERIALS[name]["repeated_tension"].limit(700, "repeated_tension")
    assert limit == pytest.approx((peak - 0.1 * peak) / 2)


def test_el_haddad_gives_the_thesis_example():
    sound = 310.82 / (2 * 0.713 * math.sqrt(math.pi * 0.202))
    sizes = np.array([119.14, 194.4]) * math.sqrt(math.pi / 2)
    assert ElHaddad(sound, 310.82).limit(sizes) == pytest.approx([217.00, 195.32], abs=0.01)


def test_a_large_internal_defect_is_a_penny_crack():
    limit = ElHaddad(300, 200, "internal").limit(1e3 * math.sqrt(math.pi) * 1000)
    assert 2 * limit * 2 / math.pi * math.sqrt(math.pi * 1000) == pytest.approx(200, rel=1e-3)


def test_murakami_by_hand():
    assert Murakami(261).limit([0, 64]) == pytest.approx([1.6 * 261, 544.83 / 2])
    assert Murakami(200, location="internal").limit(64) == pytest.approx(1.56 * 320 / 2)
    assert Murakami(200).limit(64, "repeated_tension") == pytest.approx(1.43 * 160 * 0.45**0.246)


@pytest.mark.parametrize(
    ("model", "loading"),
    [
        (C35, "tension"),
        (C35, "torsion"),
        (ElHaddad(236, 300), "tension"),
        (Murakami(200), "repeated_tension"),
    ],
)
def test_allowable_size_inverts_the_limit(model, loading):
    sizes = np.geomspace(120, 1e5, 30).reshape(5, 6)
    assert model.allowable_size(model.limit(sizes, loading), loading) == pytest.approx(sizes, rel=1e-9)
    ends = [1.001 * model.limit(0, loading), model.limit(np.inf, loading), 0]
    assert model.allowable_size(ends, loading).tolist() == [0, np.inf, np.inf]


@pytest.mark.parametrize("loading", ["tension", "torsion"])
@pytest.mark.parametrize("sizes", [[400.0], [200.0, 400, 900]])
def test_exact_tests_give_their_depth(loading, sizes):
    limits = AffectedDepth(236, 73, 169).limit(sizes, loading)
    assert identify_depth(C35, np.array(sizes), limits, loading).affected_depth == pytest.approx(73, rel=1e-6)


def test_the_depth_and_its_interval_agree_with_a_peer():
    sizes = np.geomspace(100, 900, 8)
    limits = C35.limit(sizes) * np.exp(np.random.default_rng(1).normal(0, 0.001, 8))
    (depth,), covariance = curve_fit(
        lambda x, d: np.log(236 / (1 + (x / (x + d * math.sqrt(math.pi / 2))) ** 4)),
        sizes,
        np.log(limits),
        [40],
    )
    half = t.ppf(0.975, 7) * math.sqrt(covariance[0, 0])
    found = identify_depth(C35, sizes, limits, "tension")
    assert found.affected_depth == pytest.approx(depth, rel=1e-6)
    assert found.interval == pytest.approx([depth - half, depth + half], abs=0.01 * half)


@pytest.mark.parametrize("limit", [100.0, 240.0])
def test_limits_the_model_cannot_reach_fix_no_depth(limit):
    with pytest.raises(InputError, match="between 118 and 236"):
        identify_depth(C35, np.array([400.0]), np.array([limit]), "tension")
