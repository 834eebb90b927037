"""Convergence on parts that CalculiX solves."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import hourglass
import notched
import solving
import weaklink
from validation.anderson import AXISYMMETRIC, strength
from validation.kauppila import IRON
from validation.parts import REVERSED, Folders, run, weibull
from validation.tables import hold, percent, require, table

PLATE = {"units": "mm-MPa", "kind": "plane_stress", "thickness": 1, "symmetry": 4}


def _elements(file: Path) -> str:
    return f"{len(weaklink.read(file, units='mm-MPa').mesh.element_labels):,}"


def _settles(name: str, values: Sequence[float], within: float) -> None:
    steps = np.abs(np.diff(np.log(values)))
    require(steps[-1] < min(within, steps[0]), f"{name} settles to {within:.1%} (found {values})")


def hourglass_meshes(folders: Folders) -> str:
    eighth = {"units": "mm-MPa", "symmetry": 8}
    rows, finest = [], []
    for name, solve, keys, sizes in (
        ("axisymmetric, CAX6", hourglass.solve_axisymmetric, AXISYMMETRIC, (1.0, 0.5, 0.25, 0.12, 0.06)),
        ("3D, C3D10", hourglass.solve_eighth, eighth, (1.0, 0.5, 0.25)),
    ):
        for size in sizes:
            file = solve(folders.scratch, size, binary=True)
            job = REVERSED | {"model": keys | {"file": file}} | strength(folders, "weibull")
            result = run(job, {"load": {"ratio": -1, "scale": 25}})
            load, volume, probability = (
                25 * result.median_load_factor,
                result.effective_volume,
                result.failure_probability,
            )
            rows.append([name, size, _elements(file), f"{volume:.2f}", f"{load:.3f}", f"{probability:.5f}"])
        hold(f"the hourglass's median load, {name}", load, "30.13", 0.005)
        finest.append(load)
    require(abs(finest[1] / finest[0] - 1) < 0.003, "the two models of the hourglass agree within 0.3 %")
    header = ["model", "size at the root, mm", "elements", "effective volume, mm³", "median load, kN"]
    return table([*header, "P at 25 kN"], rows)


def _solve_thin_plate(folder: Path, size: float) -> Path:
    """CalculiX solves plane stress as a solid layer, whose thickness raises the peak at a hole."""
    deck = notched.solve_plate(folder, size).with_suffix(".inp").read_text(encoding="ascii")
    return solving.solve(folder, re.sub(r"(\*SOLID SECTION.*\n).*", r"\g<1>0.02", deck), name="thin").frd


def plate_meshes(folders: Folders) -> str:
    field = {"model": "basquin", "domain": "surface", "reference_size": 419.4}
    field |= {"slope": -0.072846, "location": 3.0916, "shape": 2.241, "scale": 0.04114}
    life = {"load": {"ratio": -1, "cycles": 1e5}, "criterion": {"name": "max_principal"}, "strength": field}
    rows, loads = [], []
    for size in (0.8, 0.4, 0.2, 0.1, 0.05):
        file = _solve_thin_plate(folders.scratch, size)
        model = {"model": PLATE | {"file": file, "not_surface": ["x=0", "y=0"]}}
        result, chain = run(model, life), run(model, IRON, {"load": {"ratio": -1, "cycles": 100}})
        design, warns = chain.design, any("too coarse" in warning for warning in chain.warnings)
        loads.append(100 * result.load_factor(0.05))
        peak = result.max_equivalent_stress / 300 - 1
        gradient = design["stress_gradient"] / _kirsch_gradient(design["critical_distance"]) - 1
        require(warns or abs(gradient) < 0.02, "a gradient that is over 2 % off draws a warning")
        errors = percent(peak, 2), percent(gradient) + (", warns" if warns else "")
        rows.append([size, _elements(file), *errors, f"{loads[-1]:.2f}"])
    require(abs(peak) < 0.005 and abs(gradient) < 0.02, f"the plate meets Kirsch (found {rows})")
    _settles("the plate's load", loads, 0.005)
    header = ["size at the hole, mm", "elements", "peak stress against Kirsch", "gradient against Kirsch"]
    return table([*header, "amplitude for P = 0.05, MPa"], rows)


def _kirsch_gradient(depth: float) -> float:
    share = (notched.HOLE_RADIUS / (notched.HOLE_RADIUS + depth)) ** 2
    hoop, radial = 1 + share / 2 + 1.5 * share**2, 1.5 * (share - share**2)
    return (1 - math.sqrt(hoop**2 - hoop * radial + radial**2) / 3) / depth


def shaft_meshes(folders: Folders) -> str:
    spectrum = ((1.0, 4500), (0.3, 250_000), (0.9, 6000))
    job = {
        "load": [{"cases": 2, "factors": [0, twist], "cycles": cycles} for twist, cycles in spectrum],
        "preload": {"cases": 1, "factors": 30},
        "design": {"roughness": 200},
    }
    tolerances = {"safety_factor": 0.005, "effective_area": 0.04, "stress_gradient": 0.01, "damage_sum": 0.02}
    rows, designs = [], []
    for fineness in (2, 3, 4):
        file = notched.solve_shaft(folders.scratch, fineness)
        model = {"file": file, "units": "mm-MPa", "not_surface": ["y=0", "y=40"], "symmetry": 2}
        designs.append(run({"model": model}, IRON, job).design)
        rows.append([_elements(file), *(f"{designs[-1][key]:#.4g}" for key in tolerances)])
    series = {key: [design[key] for design in designs] for key in tolerances}
    drift = -np.diff(np.log(series.pop("stress_gradient")))
    require(0 < drift[0] / 2 < drift[-1] < tolerances["stress_gradient"], "the shaft's gradient still drifts")
    for key, values in series.items():
        _settles(f"the shaft's {key}", values, tolerances[key])
    rows.append(["last step held to", *(f"{100 * within:g} %" for within in tolerances.values())])
    return table(["elements", "safety factor", "effective area, mm²", "gradient, 1/mm", "damage sum"], rows)


def _solve_waisted_bar(folder: Path, size: float) -> solving.Solution:
    """Step 1 bends it about a skew axis, and step 2 twists it."""
    with solving.modelling() as gmsh:
        occ = gmsh.model.occ
        waist = occ.addTorus(0, 12, 0, 23, 20, zAxis=[0, 1, 0])
        occ.cut([(3, occ.addCylinder(0, 0, 0, 0, 24, 0, 5))], [(3, waist)])
        grid = solving.mesh(gmsh, lambda x, y, z: size * (1 + (y - 12) ** 2 / 25))
    loads = (lambda at: np.cross([6, 0, 10], at * [1, 0, 1]), lambda at: np.cross([0, 6, 0], at))
    steps = [solving.step(solving.traction(grid, grid.at("y", 24), load), listing=True) for load in loads]
    model = solving.model(grid, node_sets={"CLAMP": grid.at("y", 0)})
    return solving.solve(folder, model, solving.held(CLAMP="xyz"), *steps)


def averaging(folders: Folders) -> str:
    job = {"load": {"cases": [1, 2], "factors": [[1, 1], [-1, 0]]}, "criterion": {"k": 0.3}}
    job |= weibull(20, 400, 100, "surface")
    keys = {"units": "mm-MPa", "not_surface": ["y=0", "y=24"]}
    rows, gaps = [], []
    for size in (2.0, 1.2, 0.7):
        solution = _solve_waisted_bar(folders.scratch, size)
        averaged, unaveraged = (
            run(job, {"model": keys | files}).median_load_factor
            for files in ({"file": solution.frd}, {"file": solution.inp, "stress": solution.dat})
        )
        gaps.append(averaged / unaveraged - 1)
        rows.append(
            [size, _elements(solution.frd), f"{averaged:.4f}", f"{unaveraged:.4f}", percent(gaps[-1], 2)]
        )
    require(abs(gaps[-1]) < min(abs(gaps[0]) / 4, 0.0025), "averaging matters less on a finer mesh")
    return table(["size at the waist, mm", "elements", "averaged `.frd`", "integration points", "gap"], rows)
