import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

from weaklink_core.defects.models import ElHaddad
from weaklink_core.defects.paris import PARIS_LAWS, CrackGrowth, ParisLaw, Stage

MILLIMETRE = 1000 * math.sqrt(math.pi / 2)
"""The size of a surface crack of that depth."""

AIR = PARIS_LAWS["steel_air"]


@pytest.mark.parametrize("m", [1.3, 2, 2 + 1e-12, 3, 4])
def test_one_stage_matches_the_closed_form(m):
    growth = CrackGrowth(ParisLaw((Stage(1e-12, m),)), final_size=10 * MILLIMETRE)
    integral = math.log(10) if abs(m - 2) < 1e-9 else (10 ** (1 - m / 2) - 1) / (1 - m / 2)
    exact = integral / (1e-12 * (0.713 * 200 * math.sqrt(math.pi)) ** m)
    assert growth.remaining(MILLIMETRE, 200, 100).cycles == pytest.approx(exact, rel=1e-10)


@pytest.mark.parametrize("probability", [0.5, 0.01])
@pytest.mark.parametrize(
    ("name", "ratio", "stages"),
    [
        ("steel_air", 0, [(1.2e-26, 8.16, 0.279), (3.9e-13, 2.88, 0.115)]),
        ("steel_air", 0.5, [(4.8e-18, 5.1, 0.32), (5.8e-13, 2.88, 0.171)]),
        ("steel_marine", -1, [(3e-14, 3.42, 0.227), (1.2e-7, 1.3, 0.091)]),
        ("steel_marine", 0.7, [(5.3e-14, 3.42, 0.253), (5.6e-7, 1.11, 0.06)]),
    ],
)
def test_table_5_matches_quadrature_below_across_and_above_the_knee(name, ratio, stages, probability):
    def cycles_per_mm(depth, stress):
        intensity = 0.713 * stress * math.sqrt(math.pi * depth)
        return 1 / min(c * 10 ** (norm.isf(probability) * s) * intensity**m for c, m, s in stages)

    ranges = np.array([20.0, 150, 500, 1500])
    exact = [quad(cycles_per_mm, 1, 10, (stress,))[0] for stress in ranges]
    growth = CrackGrowth(PARIS_LAWS[name], final_size=10 * MILLIMETRE)
    cycles = growth.remaining(MILLIMETRE, ranges, ranges / (1 - ratio), probability).cycles
    assert cycles == pytest.approx(exact, rel=1e-6)


def test_growth_ends_at_the_toughness():
    depth = (2000 / (0.637 * 300)) ** 2 / math.pi
    by_toughness = CrackGrowth(AIR, 1e6, 2000, location="internal").remaining(500, 300, 300)
    by_size = CrackGrowth(AIR, 1000 * depth * math.sqrt(math.pi), location="internal").remaining(
        500, 300, 300
    )
    assert np.array(by_toughness[:2]) == pytest.approx(np.array(by_size[:2]))


def test_cracks_that_rest_and_cracks_that_are_critical():
    growth = CrackGrowth(AIR, toughness=1000, threshold=170)
    cycles = growth.remaining(MILLIMETRE, [0, 130, 400, 10], [0, 130, -1, 900]).cycles
    assert cycles.tolist() == [np.inf, np.inf, np.inf, 0]


def test_a_short_crack_starts_to_grow_on_el_haddads_curve():
    limit = ElHaddad(236, 300).limit(100)
    growth = CrackGrowth(AIR, 1e4, threshold=300, fatigue_limit=236)
    assert np.isinf(growth.remaining(100, 2 * limit * np.array([0.999, 1.001]), limit).cycles).tolist() == [
        True,
        False,
    ]


def test_validity_limits_warn():
    growth = CrackGrowth(AIR, 1e4, 3000, yield_strength=355)
    assert growth.warnings([growth.remaining(2000, 200, 245)]) == []
    assert "plastic zone" in growth.warnings([growth.remaining(2000, 200, 252)])[0]
    assert "less than 1 mm" in growth.warnings([growth.remaining(200, 200, 100)])[0]
