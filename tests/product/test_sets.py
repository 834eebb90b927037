"""Sets that the job defines, half-spaces, and `exclude`."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import ladders
import needs
import weaklink
from assessing import WEIBULL, vtu_job
from grids import box, moved, uniaxial
from weaklink.job import part
from weaklink_core.errors import InputError

CUBE = box("hex8", (10, 10, 10), (10, 10, 10))


@pytest.fixture
def run(tmp_path, monkeypatch):
    """On a cube whose face x = 0 is a node set, a surface, and the side of an element set."""
    read, foot = part.read_model, np.arange(100)
    side = next(
        n
        for n, (_, nodes) in enumerate(CUBE.blocks[0].shape.faces)
        if not CUBE.points[CUBE.blocks[0].nodes[0, nodes], 0].any()
    )
    sets = {
        "node_sets": {"FIX": np.flatnonzero(CUBE.points[:, 0] == 0)},
        "face_sets": {"SEAT": np.column_stack([foot, np.full(100, side)])},
        "element_sets": {"FOOT": foot},
    }

    def with_sets(*arguments):
        model = read(*arguments)
        return replace(model, mesh=replace(model.mesh, **sets))

    def run(model=None, stress=100 + 0 * CUBE.points[:, 0], mesh=CUBE, **tables):
        return weaklink.run(vtu_job(tmp_path, mesh, uniaxial(stress), model, **tables))

    monkeypatch.setattr(part, "read_model", with_sets)
    return run


@pytest.mark.parametrize(
    ("table", "volume"),
    [
        ({"box": [[4, 0, 7], [0, 5, 10]]}, 60),
        ({"sphere": {"centre": [5, 5, 5], "radius": 1.7}}, 32),
        ({"cylinder": {"start": [5, 5, 2], "end": [5, 5, 9], "radius": 1.6}}, 12 * 7),
        ({"cylinder": {"start": [0, 0, 0], "end": [10, 10, 10], "radius": 0.1}}, 10),
        ({"near": {"set": "fix", "distance": 3}}, 300),
        ({"near": {"set": "SEAT", "distance": 0.01}}, 100),
        ({"near": {"set": "FOOT", "distance": 3}}, 400),
        ({"near": {"set": "x>9", "distance": 2}}, 300),
        ({"within": ["x<4", "Y >= 8"], "without": "FIX"}, 60),
    ],
)
def test_a_set_has_its_volume_and_the_rest_is_the_rest(run, table, volume):
    inside, outside = (run({key: "chosen"}, sets={"Chosen": table}) for key in ("region", "exclude"))
    assert (inside.volume, outside.volume, inside.area + outside.area) == approx((volume, 1000 - volume, 600))
    assert inside.hazard + outside.hazard == approx(run().hazard)
    assert outside.excluded == [{"name": "chosen", "elements": volume, "max_equivalent_stress": approx(100)}]


def test_lengths_are_in_the_files_unit(run):
    metres = moved(CUBE, lambda *xyz: np.array(xyz) / 1000)
    sets = {"END": {"sphere": {"centre": [0.005] * 3, "radius": 0.0017}, "without": "x<5e-3"}}
    assert run({"units": "m-MPa", "region": "END"}, mesh=metres, sets=sets).volume == approx(16)


def test_half_spaces_serve_wherever_a_name_does_and_share_no_element(run):
    halves = ["x<4.5", "x>4.5"]
    result = run(
        {"not_surface": "z>9"},
        strength=[WEIBULL | {"region": each} for each in halves],
        output={"sets": halves},
    )
    assert [each["volume"] for each in result.populations] == approx([500, 500])
    assert ([each["first_failures"] for each in result.sets], result.area) == (
        approx([0.5, 0.5]),
        approx(460),
    )
    assert result.warnings == []


def test_a_set_may_narrow_the_files_set_of_its_name_and_is_stored(run):
    result = run({"region": "FOOT"}, sets={"Foot": {"within": ["FOOT", "y<3"]}})
    assert (result.volume, list(result.job["sets"])) == (approx(30), ["Foot"])
    assert weaklink.run(result.job).hazard == result.hazard


def test_a_peak_that_is_cut_off_is_named(run):
    rising = 100 + 20 * CUBE.points[:, 0]
    cut = run({"exclude": "x>6"}, rising)
    assert (cut.max_equivalent_stress, cut.excluded[0]["max_equivalent_stress"]) == approx((220, 300))
    assert "peak-cut-off" in cut.warning_codes
    assert "peak-cut-off" not in run({"exclude": "x<6"}, rising).warning_codes


def test_excluded_elements_may_lack_stress(run):
    result = run({"exclude": "x>5"}, np.where(CUBE.points[:, 0] > 5.5, np.nan, 100))
    assert result.volume == approx(500)


@pytest.mark.parametrize(
    ("model", "sets", "cause"),
    [
        ({"exclude": "x>36"}, None, r"no element. The model reaches from \(0, 0, 0\) to \(10, 10, 10\)"),
        ({"exclude": "x>3,5"}, None, "no half-space"),
        ({"region": "2<x<3"}, None, "no half-space"),
        ({"exclude": ["x>5", "x<5"]}, None, "leaves nothing"),
        ({"exclude": "HOLSE"}, {"HOLES": {"within": "x<1"}}, "Did you mean 'HOLES'"),
        (None, {"A": {"within": "B"}, "B": {"without": "a"}}, "defined by itself"),
        (None, {"A": {}}, r"\[sets.A\]: give `box`"),
        (None, {"A": {"sphere": {"center": [0, 0, 0], "radius": 1}}}, r"\[sets.A\]: .*Did you mean 'centre'"),
        (None, {"A": {"box": [[0, 0], [1, 1]]}}, r"\[sets.A\]: box .* at least 3"),
        (None, {"box": [[0, 0, 0], [1, 1, 1]]}, r"headed \[sets"),
        (None, {"A": {"cylinder": {"start": [0, 0, 0], "end": [0, 0, 0], "radius": 1}}}, "same point"),
    ],
)
def test_a_bad_selection_names_its_cause(run, model, sets, cause):
    with pytest.raises(InputError, match=cause):
        run(model, sets=sets)


def test_a_clamp_is_left_out_by_the_job_alone(tmp_path):
    needs.program("ccx")
    needs.module("gmsh")
    solution, keys = ladders.solve_singular(tmp_path, "point load", "quad8", 1)
    job = {
        "model": keys | {"file": solution.frd},
        "load": {"ratio": -1},
        "criterion": {"k": 0.3},
        "strength": WEIBULL,
    }
    sets = {"LOAD": {"sphere": {"centre": [12, 8, 0], "radius": 4}}}
    whole, rest = (
        weaklink.run(job),
        weaklink.run(job | {"model": job["model"] | {"exclude": "LOAD"}, "sets": sets}),
    )
    assert (whole.mesh["status"], rest.mesh["status"]) == ("singular", "estimated")
    assert rest.excluded[0]["max_equivalent_stress"] == approx(whole.max_equivalent_stress)
