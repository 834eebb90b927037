import json
import subprocess
from dataclasses import asdict

import numpy as np
import pytest
from pytest import approx

import needs
import weaklink
from weaklink.cli.installing import install
from weaklink_core.strength.sn import Basquin, Bilinear

DRIVER = """
import json, runpy, sys
engine, (fit, elements) = runpy.run_path(sys.argv[1]), json.load(sys.stdin)
results = []
for number, (size, cycles) in enumerate(elements):
    engine["Reset"](size) if number else engine["Initialise"](fit, size, 50)
    for cycle in cycles:
        engine["CalcCycleDamage"](*cycle)
    engine["GetCustomResults"]()
    results.append(engine["GetCustomResults"]())
print(json.dumps(results))
"""


def drive(tmp_path, elements):
    install("ncode", tmp_path / "the engine")
    command = [
        needs.old_python("3.6"),
        "-E",
        "-S",
        "-c",
        DRIVER,
        tmp_path / "the engine" / "weaklink_ncode.py",
    ]
    request = json.dumps([str(tmp_path / "fit.json"), elements])
    return subprocess.run(command, input=request, capture_output=True, text=True)


def assert_equals_the_core(tmp_path, field):
    random = np.random.default_rng(0)
    sizes, owners = random.uniform(0.01, 0.1, 30), np.sort(random.integers(1, 30, 600))
    amplitudes = random.integers(0, 20, 600) * random.uniform(15, 45, 30)[owners]
    cycles = np.column_stack([2 * amplitudes, random.normal(size=600), random.choice([0.5, 1, 40], 600)])
    done = drive(tmp_path, [(size, cycles[owners == point].tolist()) for point, size in enumerate(sizes)])
    assert done.returncode == 0, done.stderr
    found = {key: [each[key] for each in json.loads(done.stdout)] for key in json.loads(done.stdout)[0]}
    density = np.exp(field.log_density(field.accumulate(owners, amplitudes, 50 * cycles[:, 2], 30)))
    assert 3 < np.count_nonzero(density) < 30
    assert found["hazard_density"] == approx(density, rel=1e-9, abs=0)
    assert found["failure_probability"] == approx(-np.expm1(-sizes * density), rel=1e-9, abs=0)
    assert found["part_failure_probability"] == approx(
        -np.expm1(-np.cumsum(sizes * density)), rel=1e-9, abs=0
    )


@pytest.mark.parametrize(
    "field",
    [
        Basquin(-0.0728, 3.09, 2.24, 0.041, 419.4),
        Basquin(-0.0728, 3.39, 2.24, 0.041, 419.4, "range"),
        Bilinear(-0.1, -0.05, 4000, 700, 1.3, 3.17, 2.5, 0.04, 419.4),
        Bilinear(-0.1, -0.2, 4000, 1400, 0.4, 3.47, 2.5, 0.04, 419.4, "range"),
    ],
)
def test_the_engine_equals_the_core(tmp_path, field):
    model = type(field).__name__.lower()
    content = {"format": 1, "model": model, "domain": "surface", "parameters": asdict(field), "warnings": []}
    (tmp_path / "fit.json").write_text(json.dumps(content), encoding="utf-8-sig")
    assert_equals_the_core(tmp_path, field)


def test_it_reads_what_the_fit_command_saves(tmp_path):
    (tmp_path / "a.csv").write_text(
        "stress,cycles\n800,900\n800,1500\n700,5000\n700,9000\n600,6e4\n600,4e4\n"
    )
    fit = weaklink.fit(tmp_path / "a.csv", model="basquin", reference_size=400, out=tmp_path / "fit.json")
    assert_equals_the_core(tmp_path, Basquin(**fit.parameters))


def test_another_kind_of_fit_is_refused(tmp_path):
    (tmp_path / "fit.json").write_text('{"format": 1, "model": "weibull"}')
    assert "cannot be read as an S-N fit (it is a fit of weibull" in drive(tmp_path, [(1, [])]).stderr
