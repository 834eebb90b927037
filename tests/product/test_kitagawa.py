import json
import math

import numpy as np
import pytest
from typer.testing import CliRunner

import weaklink
from weaklink.cli.commands import app
from weaklink.presentation.charts.kitagawa import limits_chart
from weaklink_adapters.measurements.fatigue_limits import Measured
from weaklink_core.defects.models import AffectedDepth
from weaklink_core.defects.reliability import ReliableDiagram

C35 = "size,fatigue_limit\n170,195\n400,150\n900,135\n"


def printed(line):
    result = CliRunner().invoke(app, line.split(), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def test_the_command_and_the_function_agree():
    content = json.loads(
        printed("kitagawa --fatigue-limit 236 --affected-depth 50 --sizes 170,400,900 --json")
    )
    assert content["sizes"] == [170, 400, 900]
    assert content["fatigue_limit"] == pytest.approx([183.7, 151.4, 133.8], abs=0.05)
    assert content == weaklink.kitagawa(material="C35", sizes=[170, 400, 900])


def test_the_table_shows_curves_allowable_sizes_and_effects():
    text = printed("kitagawa --material C35 --sizes 400 --scatter normal:0.05 --amplitude 120 --effects")
    for expected in ("151.4 MPa", "90 % reliable", "size does not limit", "size x amplitude"):
        assert expected in text
    assert "no defect is tolerable" in printed("kitagawa --material C35 --amplitude 240")


def test_one_input_overrides_the_scatter_of_all():
    line = "kitagawa --material C35 --sizes 400 --scatter size=gumbel:0.3 --scatter normal:5% --json"
    scatter = json.loads(printed(line))["scatter"]
    assert (scatter["size"], scatter["amplitude"]) == ("gumbel:0.3", "normal:0.05")


@pytest.mark.parametrize(
    "text",
    [
        C35,
        "Defect size [mm];Fatigue limit (N/mm²)\r\n0,17;195\r\n0,4;150\r\n0,9;135\r\n",
        C35.replace("size", "√area (µm)"),
    ],
)
def test_the_papers_depth_lies_within_the_interval_from_its_tests(tmp_path, text):
    (tmp_path / "tests.csv").write_bytes(text.encode("utf-8-sig"))
    content = weaklink.kitagawa(fatigue_limit=236, tests=tmp_path / "tests.csv")
    assert content["sizes"] == pytest.approx([170, 400, 900])
    low, high = content["identified"]["interval"]
    assert 30 < low < 50 < content["parameters"]["affected_depth"] < high < 90


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("size,limit\n0.4,150\n", "line 2.*unit in the header"),
        ("size,limit,R\n400,150,0.1\n", "does not fit the loading"),
        ("size,limit,loading\n400,150,torsion\n", "does not fit the loading"),
        (C35 + "1470,480\n", "line 5.*total"),
        ("size (px),limit\n400,150\n", "unknown unit"),
    ],
)
def test_bad_tables_are_refused(tmp_path, text, message):
    (tmp_path / "tests.csv").write_text(text)
    with pytest.raises(weaklink.InputError, match=message):
        weaklink.kitagawa(fatigue_limit=236, tests=tmp_path / "tests.csv")


@pytest.mark.parametrize(
    "model",
    [
        {"affected_depth": 50},
        {"model": "el_haddad", "threshold": 300},
        {"model": "murakami", "hardness": 170},
    ],
)
def test_each_model_has_ordered_curves_and_a_plot(tmp_path, model):
    content = weaklink.kitagawa(
        fatigue_limit=236, sizes=400, scatter="normal:0.05", plot=tmp_path / "a b.png", **model
    )
    high, median, low = (curve["fatigue_limit"][0] for curve in content["curves"])
    assert high > median > low
    assert median == pytest.approx(content["fatigue_limit"][0], rel=0.005)
    assert (tmp_path / "a b.png").read_bytes().startswith(b"\x89PNG")


def test_the_figure_holds_curve_and_points():
    model = AffectedDepth(236, 50)
    tests = Measured(np.array([5000.0]), np.array([90.0]), ())
    chart = limits_chart("affected_depth", [ReliableDiagram(model)], np.array([0.0]), tests)
    curve, dots = chart.series
    assert curve.y == pytest.approx(model.limit(curve.x))
    assert (dots.x, dots.y) == ([5000], [90])
    assert 0 < chart.x.low < 5000 < chart.x.high


def test_crack_gives_the_closed_form_and_its_scatter():
    line = "crack --size 1000 --stress-range 200 --c 1e-14 --m 4 --final-size 4000 --log-scatter 0.2"
    content = json.loads(printed(f"{line} --probability 0.5,0.158655254 --json"))
    exact = 0.75 / math.sqrt(2 / math.pi) / (1e-14 * (0.713 * 200) ** 4 * math.pi**2)
    assert content["cycles"] == pytest.approx([exact, exact / 10**0.2])
    assert "does not grow" in printed(f"{line} --threshold 300")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("kitagawa --fatigue-limit 236", "needs `affected_depth`"),
        ("kitagawa --fatigue-limit nan --affected-depth 50", "positive number"),
        ("kitagawa --fatigue-limit 236e6 --affected-depth 50", "in MPa"),
        ("kitagawa --fatigue-limit 236 --affected-depth 50 --loading torsion", "torsion_limit"),
        ("kitagawa --model murakami --hardness 200 --loading torsion", "tension only"),
        ("kitagawa --material C35 --hardness 200", "does not use `hardness`"),
        ("kitagawa --material C45", "Did you mean 'C35'"),
        ("kitagawa --material C35 --sizes 1,000", "no list of numbers"),
        ("kitagawa --material C35 --sizes -5", "none negative"),
        ("kitagawa --material C35 --reliability 0.9", "needs `scatter`"),
        ("kitagawa --material C35 --reliability 90 --scatter normal:0.05", "as 0.9"),
        ("kitagawa --material C35 --scatter normal:5", "as 0.05"),
        ("kitagawa --material C35 --scatter 0.05", "is no scatter"),
        ("kitagawa --material C35 --scatter sise=normal:0.05", "Did you mean 'size'"),
        ("kitagawa --material C35 --effects", "one size"),
        ("kitagawa --material C35 --plot figure.doc", "must end in"),
        ("crack --size 500 --stress-range 200 --law steel_air", "needs an end"),
        ("crack --size 500 --stress-range 200 --law steel_air --toughness -1", "positive"),
        ("crack --size 500 --stress-range 200 --c 1e-13,1e-26 --m 3,8 --toughness 2000", "larger m"),
        (
            "crack --size 500 --stress-range 200 --c 1e-13 --m 3 --toughness 2000 --probability 0.1",
            "log-scatter",
        ),
    ],
)
def test_bad_input_names_its_cause(line, message):
    with pytest.raises(weaklink.InputError, match=message):
        printed(line)
