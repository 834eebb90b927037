"""Rare combinations of loads and methods, each against a calculation of its own."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import grids
import weaklink
from assessing import WEIBULL, vtu_job
from weaklink_core.hazard.confidence import SampledHazard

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


def history_job(folder, samples, mesh=CUBE, stress=None, load=None, **tables):
    (folder / "history.csv").write_text("\n".join(["force", *map(str, samples)]) + "\n")
    tables = {"criterion": principal("none"), "strength": BASQUIN} | tables
    load = [{"series": str(folder / "history.csv"), **(load or {})}]
    return vtu_job(folder, mesh, uniform(200) if stress is None else stress, load=load, **tables)


@pytest.mark.parametrize("across", [-300, -1])
def test_a_steady_stress_across_the_cycles_does_not_hide_them(tmp_path, across):
    job = history_job(tmp_path, [1, -1] * 5, load={"cycles": 10}, preload={"stress": [0, across, 0, 0, 0, 0]})
    assert weaklink.run(job).max_equivalent_stress == pytest.approx(200)


def test_lives_from_a_half_counted_residue_draw_a_warning(tmp_path):
    half, closed = (
        weaklink.run(history_job(tmp_path, [0, 1, -1, 0], load=load)) for load in ({}, {"residue": "closed"})
    )
    assert half.finite_life["median_life"] == pytest.approx(2 * closed.finite_life["median_life"], rel=0.01)
    assert any("2 times the damage" in each for each in half.warnings)
    assert not any("residue" in each for each in closed.warnings)


def test_the_surface_peak_is_counted_when_the_part_s_lies_inside(tmp_path, monkeypatch):
    mesh = grids.box("hex8", (6, 6, 6), (10, 10, 10))
    stress = grids.uniaxial(50 + 200 * np.prod(np.sin(np.pi * mesh.points / 10), axis=1))
    samples = np.sin(1.1 * np.arange(50)) + 0.5
    strength = BASQUIN | {"domain": "volume", "location": 2.3, "scale": 0.5}
    job = history_job(
        tmp_path, samples, mesh, stress, {"cycles": 1e3}, criterion={"k": 0.3}, strength=strength
    )
    everywhere = weaklink.run(job)
    monkeypatch.setattr("weaklink_core.damage.skipping._WORTH_SKIPPING", 0)
    assert weaklink.run(job).max_surface_stress == pytest.approx(everywhere.max_surface_stress)


def test_no_classical_estimate_if_the_preload_alone_fails_one_population(tmp_path):
    job = vtu_job(
        tmp_path,
        CUBE,
        uniform(100),
        preload={"stress": [900, 0, 0, 0, 0, 0]},
        strength=[WEIBULL, WEIBULL | {"domain": "surface", "criterion": {"k": 0.3}}],
    )
    result = weaklink.run(job)
    assert [bool(each["peak_stress_load_factor"]) for each in result.populations] == [True, False]
    assert result.peak_stress_load_factor is None


def test_bounds_on_the_load_under_goodman_s_line(tmp_path):
    criterion = principal("goodman") | {"tensile_strength": 500}
    load = [{"ratio": 0, "cycles": 1e6}]
    result = weaklink.run(
        vtu_job(tmp_path, CUBE, uniform(200), load=load, criterion=criterion, strength=BASQUIN)
    )
    locations = np.array([2.84, 2.96])
    sampled = SampledHazard(result._assessment.against_load, [{"location": locations}])
    limits = 10 ** (locations + 0.05 * math.log(2) ** 0.4 - 0.6)
    assert sampled.load_factors(0.5, result.median_load_factor, (0.025, 0.975)) == pytest.approx(
        limits / (1 + limits / 500) / 100, rel=5e-4
    )


@pytest.mark.parametrize("shape", ["hex8", "tet10"])
@pytest.mark.parametrize("scale", [1e-4, 0.03, 0.3, 0.45, 0.7])
def test_inclusions_under_a_unit_load_give_the_same_endurance_load(tmp_path, shape, scale):
    """So far below the strength, the hazard is steeper than the stress is exact."""
    mesh = grids.box(shape, (2, 2, 2), (20, 10, 10))
    strength = {"model": "gpd", "mu": 0.1, "sigma_0": 4, "hardness": 260}
    job = vtu_job(tmp_path, mesh, grids.uniaxial(200 + 3 * mesh.points[:, 0]), strength=strength)
    light = weaklink.run(job | {"load": {"ratio": -1, "scale": scale}})
    assert scale * light.median_load_factor == pytest.approx(weaklink.run(job).median_load_factor, rel=1e-4)
    assert (light.effective_volume is None) == (scale < 0.5)
