"""Fits that a release has saved open whole in every later one."""

import gzip
import json
import math

import numpy as np
import pytest
from pytest import approx

import needs
import weaklink
from assessing import vtu_job
from grids import box, uniaxial

STRESS, CYCLES = 560.0, 1e5


def hazard(model, p):
    """Of a unit cube."""
    if model == "weibull":
        return (STRESS / p["sigma_0"]) ** p["m"] / p["reference_size"]
    damage = math.log10(STRESS) - p["slope"] * math.log10(CYCLES)
    return 6 * ((damage - p["location"]) / p["scale"]) ** p["shape"] / p["reference_size"]


@pytest.mark.parametrize("model", ["weibull", "basquin"])
def test_a_stored_fit_gives_its_probability_and_bounds(tmp_path, model):
    content = gzip.decompress((needs.ROOT / f"tests/stored/release-1/{model}.fit.json.gz").read_bytes())
    (tmp_path / "old.json").write_bytes(content)
    saved = json.loads(content)
    load, strength = {"ratio": -1, "cycles": CYCLES}, {"fit": tmp_path / "old.json"}
    cube = box("hex8", (1, 1, 1), (1, 1, 1))
    result = weaklink.run(vtu_job(tmp_path, cube, uniaxial(np.full(8, STRESS)), load=load, strength=strength))
    assert result.hazard == approx(hazard(saved["model"], saved["parameters"]))
    for key in ("failure_probability", "median_load_factor"):
        low, high = result.confidence[key]
        assert low < result.summary[key] < high
