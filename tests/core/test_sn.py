import math
from dataclasses import asdict, replace

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from weaklink_core.errors import InputError
from weaklink_core.strength.sn import Basquin, Bilinear

PAPER = Basquin(-0.07284594, 3.091622, 2.24066, 0.041141, 419.4)
KNEE = Bilinear(-0.1, -0.05, 4000, 700, 1.0, 3.17, 2.5, 0.04, 419.4, cycles=1e5)
FIELDS = [
    replace(PAPER, cycles=1e5),
    replace(PAPER, measure="range"),
    KNEE,
    replace(KNEE, scatter_ratio=0.13, measure="range"),
    replace(KNEE, second_slope=-0.001, scatter_ratio=3.0),
    replace(KNEE, second_slope=-0.3, scatter_ratio=0.7),
]


def probability(field, amplitude, size):
    return -math.expm1(-size * math.exp(field.log_density(np.array(amplitude))))


def miner(field, amplitudes, counts):
    owners = np.zeros(len(counts), np.int64)
    return field.accumulate(owners, np.array(amplitudes, float), np.array(counts, float), 1)[0]


def damage_in_sequence(field, blocks):
    """The damage after blocks of (amplitude, cycles), carried from each to the next by equivalent cycles."""
    damage = np.array(-np.inf)
    for amplitude, cycles in blocks:
        with np.errstate(invalid="ignore"):
            spent = field.life(amplitude, damage)
            # A block so mild that its equivalent cycles overflow adds nothing.
            damage = np.where(np.isfinite(spent), field.damage(amplitude, spent + cycles), damage)
    return damage


def test_check_values_of_size_and_blocks():
    field = replace(PAPER, cycles=1e5)
    assert [probability(field, 560.0, size) for size in (419.4, 4194)] == approx([0.1949, 0.8856], abs=6e-5)
    blocks = [(620.0, 1e4), (560.0, 5e4)]
    found = [field.amplitude(damage_in_sequence(field, each), 1e5) for each in (blocks, blocks[::-1])]
    for amplitude in (*found, miner(field, *zip(*blocks, strict=True))):
        assert probability(field, amplitude, 419.4) == approx(0.1389, abs=5e-5)


@pytest.mark.parametrize("field", FIELDS)
def test_damage_life_amplitude_and_density_agree(field):
    amplitude, cycles = np.geomspace(200, 1500, 9)[:, None], np.geomspace(10, 1e9, 11)
    damage = field.damage(amplitude, cycles)
    assert field.life(amplitude, damage) / cycles == approx(1, rel=1e-10)
    assert field.amplitude(damage, cycles) / amplitude == approx(1, rel=1e-12)
    assert probability(field, field.median, 419.4) == approx(0.5)
    stress = np.array([-1.0, 0.0, 300.0, 900.0, 3000.0])
    columns = {
        key: value if key == "measure" else np.full((2, 1), value) for key, value in asdict(field).items()
    }
    assert field.log_densities(stress, **columns)[1] == approx(field.log_density(stress))
    assert field.log_density(stress)[:2].tolist() == [-math.inf] * 2


def test_a_range_is_twice_the_amplitude():
    assert replace(KNEE, measure="range").median == approx(KNEE.median / 2)


def test_bilinear_damage_is_the_papers_construction():
    # Along the second slope to a boundary of slope 0.2 through the knee, then along the first to one cycle.
    field, x, y = replace(KNEE, scatter_ratio=(0.2 + 0.05) / (0.2 + 0.1)), 2.0, -0.08
    meets = (y + 0.05 * x) / (0.2 + 0.05)
    expected = math.log10(700) + 0.2 * meets + 0.1 * (meets + math.log10(4000))
    assert field.damage(700 * 10**y, 4000 * 10**x) == approx(expected, abs=1e-13)


@pytest.mark.parametrize("field", FIELDS)
def test_accumulation_makes_miners_sum_one(field):
    random = np.random.default_rng(1)
    owners = np.sort(random.choice(np.arange(1, 40), 400))
    amplitudes, counts = random.uniform(-100, 1000, 400), 10 ** random.uniform(-1, 6, 400)
    amplitudes[owners == 5], counts[::7] = 0.0, 0.0
    found = field.accumulate(owners, amplitudes, counts, 42)
    assert not found[[0, 5, 40, 41]].any()
    for point in set(owners) - {5}:
        own = owners == point

        def excess(damage, own=own):
            with np.errstate(all="ignore"):
                return min(np.nansum(counts[own] / field.life(amplitudes[own], damage)), 1e9) - 1

        damage = brentq(excess, -20, 20, xtol=1e-14, maxiter=500)
        assert found[point] == approx(field.amplitude(damage, field.cycles), rel=1e-10)


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("amplitude", [1e-30, 500.0, 1e30])
def test_one_level_is_its_own_equivalent(field, amplitude):
    assert miner(field, [amplitude] * 2, [field.cycles / 2] * 2) == approx(amplitude, rel=1e-10, abs=0)


def by_both_rules(field, blocks):
    return field.amplitude(damage_in_sequence(field, blocks), field.cycles), miner(
        field, *zip(*blocks, strict=True)
    )


@pytest.mark.parametrize(
    ("field", "low", "high"),
    [(PAPER, 300, 900), (replace(KNEE, scatter_ratio=0.5), 300, 900), (KNEE, 850, 900)],
)
def test_equivalent_cycles_equal_miner_where_lives_keep_their_ratio(field, low, high):
    random = np.random.default_rng(2)
    blocks = [
        (0.0, 5.0),
        *zip(random.uniform(low, high, 12), random.uniform(1, 100, 12), strict=True),
        (-3.0, 1.0),
    ]
    in_sequence, summed = by_both_rules(field, blocks)
    assert in_sequence == approx(summed, rel=1e-12)


def test_otherwise_the_order_of_blocks_matters():
    blocks = [(amplitude, float(KNEE.life(amplitude, KNEE.knee_damage)) / 2) for amplitude in (850.0, 560.0)]
    ratios = [np.divide(*by_both_rules(KNEE, each)) for each in (blocks, blocks[::-1])]
    # Half a life on the first branch lies 0.1 log 2 below the curve, and on the second 0.05 log 2.
    assert ratios == approx([(0.5**2 + 0.5) ** 0.05, (0.5**0.5 + 0.5) ** 0.1], rel=1e-12)


@pytest.mark.parametrize(
    "change",
    [
        {"slope": 0.1},
        {"second_slope": -10},
        {"second_slope": -0.1},
        {"scatter_ratio": 0},
        {"knee_cycles": -1},
        {"location": 560},
        {"location": math.nan},
        {"shape": 0.5},
        {"measure": "peak"},
    ],
)
def test_bad_parameters_are_named(change):
    with pytest.raises(InputError, match=next(iter(change))):
        replace(KNEE, **change)
