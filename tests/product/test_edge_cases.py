"""Rare combinations of loads and methods, each against a calculation of its own."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import grids
import weaklink
from assessing import vtu_job

CUBE = grids.box("hex8", (1, 1, 1), (10, 10, 10))
BASQUIN = {
    "model": "basquin",
    "domain": "surface",
    "slope": -0.1,
    "location": 2.9,
    "shape": 2.5,
    "scale": 0.05,
    "reference_size": 600,
}
BILINEAR = BASQUIN | {
    "model": "bilinear",
    "second_slope": -0.04,
    "knee_cycles": 1e6,
    "knee_stress": 220,
    "scatter_ratio": 1,
}


def uniform(*components):
    return np.tile(np.pad(np.array(components, float), (0, 6 - len(components))), (8, 1))


def principal(mean_stress):
    return {"name": "max_principal", "mean_stress": mean_stress}


@pytest.mark.parametrize(
    ("stress", "ratio", "static", "mean_stress", "equivalent"),
    [
        ((200,), -1, (0, -300), "none", 200),
        ((200,), -1, (0, 300), "swt", 200),
        ((200,), -1, (-100, -400), "swt", math.sqrt(200 * 100)),
        ((200, 200), -1, (0, 0, 0, 100), "swt", math.sqrt(200 * 300)),
        ((0, 0, 0, 200), 0, (0,), "swt", math.sqrt(100 * 200)),
        ((0, 0, 0, -200), 0, (0,), "swt", math.sqrt(100 * 200)),
    ],
)
def test_a_static_stress_does_not_hide_a_block(tmp_path, stress, ratio, static, mean_stress, equivalent):
    job = vtu_job(
        tmp_path,
        CUBE,
        uniform(*stress),
        load=[{"ratio": ratio, "cycles": 1e6}],
        preload={"stress": uniform(*static)[0].tolist()},
        criterion=principal(mean_stress),
        strength=BASQUIN,
    )
    assert weaklink.run(job).max_equivalent_stress == pytest.approx(equivalent)


def test_half_the_parts_fail_at_the_median_life_of_a_corrected_block(tmp_path):
    def run(cycles):
        load = [{"factors": [[0.8], [-0.8]] * 5 + [[1], [-1]], "cycles": cycles}]
        return weaklink.run(
            vtu_job(tmp_path, CUBE, uniform(260), load=load, criterion=principal("swt"), strength=BILINEAR)
        )

    first = run(1e3)
    assert first.max_equivalent_stress == pytest.approx(260)
    assert run(first.finite_life["median_life"]).failure_probability == pytest.approx(0.5, rel=1e-3)


def test_load_scatter_with_a_preload_and_a_threshold(tmp_path):
    job = vtu_job(
        tmp_path,
        CUBE,
        uniform(1),
        load=[{"ratio": -1, "cycles": 1e6}],
        preload={"stress": [50, 0, 0, 0, 0, 0]},
        strength=BASQUIN,
        uncertainty={"load_scatter": 0.02},
        output={"probabilities": [1e-3]},
    )
    deviations = np.linspace(-10, 10, 20001)
    weights = np.exp(-(deviations**2) / 2)

    def probability(amplitude):
        damage = np.log10(amplitude * np.exp(0.02 * deviations)) + 0.6
        return np.average(-np.expm1(-((np.maximum(damage - 2.9, 0) / 0.05) ** 2.5)), weights=weights)

    (found,) = weaklink.run(job).load_scatter["load_factors"]
    assert found["load_factor"] == pytest.approx(brentq(lambda s: probability(s) - 1e-3, 100, 300), rel=1e-4)


def test_each_point_has_its_own_allowed_damage(tmp_path):
    """One end is the more damaged, but only at the other does the mean stress vary."""
    mesh = grids.box("hex8", (1, 1, 1), (10, 10, 10))
    far = mesh.points[:, 0] > 5
    job = vtu_job(
        tmp_path,
        mesh,
        [grids.uniaxial(np.where(far, 380.0, 400.0)), grids.uniaxial(np.where(far, 40.0, 0.0))],
        load=[{"cases": [1], "ratio": -1, "cycles": 5e4}, {"cases": [2], "ratio": 0, "cycles": 1}],
        material={"family": "qt_steel", "yield_strength": 700, "tensile_strength": 900, "fatigue_limit": 300},
        design={
            "size_factor": 1,
            "roughness_factor": 1,
            "slope": 5,
            "knee_cycles": 1e6,
            "failure_probability": 0.5,
        },
    )
    del job["criterion"], job["strength"]
    result = weaklink.run(job)
    near_damage, far_damage = (5e4 / 1e6 * (stress / 300) ** 5 for stress in (400, 380))
    assert 0.1 < far_damage < near_damage < 0.3
    assert (result.design["verdict"], result.design["allowed_damage"]) == ("fail", 0.1)
    assert result.design["damage_sum"] == pytest.approx(far_damage, rel=1e-4)
    lives = 5e4 * np.where(far, 0.1 / far_damage, 0.3 / near_damage)
    assert result.point_fields["life"] == pytest.approx(lives, rel=1e-3)
