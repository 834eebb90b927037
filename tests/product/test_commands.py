"""The installed command."""

import json
import math

import pytest
from pytest import approx

from assessing import command


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo") / "with späce"
    return folder, command("demo", "--out", folder)


def test_the_demo_finds_the_fillet(demo):
    folder, finished = demo
    assert finished.returncode == 0
    assert "warning" not in finished.stderr
    summary = json.loads((folder / "summary.json").read_text())
    assert f"{summary['failure_probability']:.4g}" in finished.stdout
    x, y, z = summary["hot_spots"][0]["position"]
    assert 30 < y < 32.6
    assert 12.4 < math.hypot(x, z) < 13.5


def test_json_is_alone_on_standard_output(demo):
    folder, _ = demo
    finished = command("run", "shaft.toml", "--json", cwd=folder)
    assert json.loads(finished.stdout) == json.loads((folder / "shaft_results/summary.json").read_text())


def test_info(demo):
    info = json.loads(command("info", demo[0] / "shaft.frd", "--json").stdout)
    assert info["bounds"] == [approx([-20, 0, -20]), approx([20, 80, 20])]
    fillet = 2 * math.pi * (12.5 + 0.2234 * 2.5) * (1 - math.pi / 4) * 2.5**2
    assert info["volume"] == approx(math.pi * (20**2 * 30 + 12.5**2 * 50) + fillet, rel=1e-4)
    # Peterson's charts give this fillet a concentration of about 1.7 in bending and 1.35 in torsion.
    modulus = math.pi * 25**3 / 32
    expected = [1.7 * 240e3 / modulus, 1.35 * math.sqrt(3) * 150e3 / modulus]
    assert [case["peak_von_mises"] for case in info["cases"]] == approx(expected, rel=0.08)
    assert "Peak von Mises" in command("info", demo[0] / "shaft.frd").stdout


def test_bad_input_is_one_line_and_exit_2(tmp_path):
    finished = command("run", "[red]missing.toml", "--json", cwd=tmp_path)
    assert (finished.returncode, finished.stdout) == (2, "")
    assert finished.stderr == "error: [red]missing.toml: no such file. Check the name and the folder.\n"
    assert list(tmp_path.iterdir()) == []


def test_the_demo_keeps_a_job_that_the_user_changed(tmp_path):
    (tmp_path / "shaft.toml").write_text("# mine")
    assert command("demo", "--out", tmp_path).returncode == 2
    assert (tmp_path / "shaft.toml").read_text() == "# mine"
