"""Many parameter sets on one compressed stress distribution, against a full run for each."""

import dataclasses

import numpy as np
import pytest
from pytest import approx

from assessing import assessment
from grids import box, uniaxial
from weaklink_core.criteria import CRITERIA
from weaklink_core.hazard.confidence import COMPRESSION_TOLERANCE, SampledHazard
from weaklink_core.strength.gpd import Inclusions
from weaklink_core.strength.lognormal import LogNormal
from weaklink_core.strength.weibull import Weibull


@pytest.mark.parametrize("preload", [0, 0.3])
@pytest.mark.parametrize(
    ("strength", "samples"),
    [
        (Weibull(20, 400, 100), {"m": [4, 12, 50], "sigma_0": [330, 390, 420]}),
        (LogNormal(400, 0.07, 100), {"scatter": [0.03, 0.1, 0.25], "median": [420, 390, 330]}),
        (Inclusions(0.1, 1.5, 545), {"mu": [0.01, 0.3, 6], "sigma_0": [6, 1.2, 0.6]}),
    ],
)
def test_each_sample_gives_what_its_own_run_gives(strength, samples, preload):
    mesh = box("tet10", (8, 4, 4), (20, 10, 10))
    stress = uniaxial(100 + 250 * np.exp(-np.linalg.norm(mesh.points, axis=1) / 6))

    def part(law):
        return assessment(mesh, stress, law, criterion=CRITERIA["findley"](0.3), preload=[preload])

    estimate = part(strength).against_load
    sampled = SampledHazard(estimate, [{name: np.array(values, float) for name, values in samples.items()}])
    own = [
        part(dataclasses.replace(strength, **{name: samples[name][row] for name in samples}))
        for row in range(3)
    ]
    found = sampled.load_factors(0.5, estimate.load_factor(0.5))
    assert found == approx(
        [each.against_load.load_factor(0.5) for each in own], rel=1e-3 if preload else 2e-4
    )
    assert sampled.log_hazards(1.0) == approx([each.log_hazard for each in own], abs=0.01)
    assert 0 < sampled.compression_error <= COMPRESSION_TOLERANCE


def test_a_sample_with_too_few_inclusions_has_no_median_load():
    mesh = box("hex8", (1, 1, 1), (10, 10, 1))
    part = assessment(mesh, uniaxial(np.full(8, 300.0)), Inclusions(0.1, 1.5, 545)).against_load
    found = SampledHazard(part, [{"mu": np.array([0.1, 0.006])}]).load_factors(0.5, 1.0)
    assert found == approx([545 / 300 / (1.5 * np.log(10 / np.log(2))) ** (1 / 6), np.inf])
