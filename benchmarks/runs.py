"""Whole commands, each in a process of its own."""

import json
import os
import sys

import numpy as np

import models
import weaklink
from measuring import WEAKLINK, Row, best_costs, best_times
from weaklink_core.criteria.findley import Findley

_VTK_COPY = """
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader, vtkXMLUnstructuredGridWriter
reader, writer = vtkXMLUnstructuredGridReader(), vtkXMLUnstructuredGridWriter()
reader.SetFileName("large/plate.vtu")
writer.SetInputConnection(reader.GetOutputPort())
writer.SetFileName("large/copy.vtu")
writer.Write()
"""

_HISTORY_JOB = """
[model]
file = "skin.vtu"
units = "mm-MPa"
[[load]]
series = "loads.csv"
cycles = 1000
[criterion]
name = "max_principal"
[strength]
model = "basquin"
domain = "surface"
slope = -0.072846
location = 3.0916
shape = 2.241
scale = 0.04114
reference_size = 419.4
[output]
"""


def summary_of(job):
    return json.loads((job.parent / f"{job.stem}_results" / "summary.json").read_text())


def exact_hazard():
    """Of the plate's closed-form stress, by a product rule in polar coordinates."""
    rules = [np.polynomial.legendre.leggauss(count) for count in (80, 400, 24)]
    out, around, up = np.meshgrid(*((points + 1) / 2 for points, _ in rules), indexing="ij")
    span = np.log(models.OUTER_RADIUS / models.HOLE_RADIUS)
    radius = models.HOLE_RADIUS * np.exp(span * out)
    points = np.stack(
        [radius * np.cos(np.pi * around), radius * np.sin(np.pi * around), models.THICKNESS * up], -1
    )
    tension, shear = models.plate_cases(points.reshape(-1, 3))
    stress = Findley(0.3).equivalent_stress(np.stack([tension + shear, -tension], axis=1))
    weights = (
        np.einsum("i,j,k->ijk", *(each for _, each in rules))
        / 8
        * radius**2
        * span
        * np.pi
        * models.THICKNESS
    )
    return weights.ravel() @ (stress / 400) ** 20 / 1000


def million_nodes(folder):
    jobs = []
    for name, nodes in (("large", 1e6), ("small", 1e5)):
        (folder / name).mkdir()
        jobs.append(models.write_plate(folder / name, nodes))
    commands = [[WEAKLINK, "run", job] for job in jobs]
    large, small, vtk = best_costs(*commands, [sys.executable, "-c", _VTK_COPY], cwd=folder, rounds=4)
    errors = [
        f"hazard within {abs(summary_of(job)['hazard'] / exact_hazard() - 1):.0e} of the closed form"
        for job in jobs
    ]
    yield Row(
        "`run`: a million nodes of tet10, two cases, Findley, volume Weibull",
        "VTK reading and writing the file",
        "1.5 times the time, 3 GB",
        f"{large.seconds / vtk.seconds:.2f} times ({large.seconds:.1f} s), {large.gigabytes:.2f} GB",
        errors[0],
    )
    ratios = "{:.1f} times the time, {:.1f} times the memory".format(*np.divide(large, small))
    yield Row("ten times the nodes", "a tenth of that model", "12 times", ratios, errors[1])


def start(folder):
    demo = [WEAKLINK, "demo", "--out", folder / "demo"]
    (first,) = best_costs(demo, rounds=1, env=os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")})
    empty, shown, compiled = best_costs([sys.executable, "-c", ""], [WEAKLINK, "--help"], demo, rounds=5)
    yield Row(
        "`weaklink --help`", f"an empty Python, {empty.seconds:.2f} s", "0.3 s", f"{shown.seconds:.2f} s"
    )
    yield Row(
        "the demo, once compiled", f"its first run, {first.seconds:.1f} s", "3 s", f"{compiled.seconds:.1f} s"
    )


def uncertainty(folder):
    levels = np.repeat(np.arange(400, 481, 20), 6)
    broken = np.arange(30) % 6 < np.repeat([1, 2, 3, 5, 6], 6)
    np.savetxt(
        folder / "tests.csv",
        np.column_stack([levels, ~broken]),
        "%d",
        ",",
        header="stress,runout",
        comments="",
    )
    saved = folder / "steel.fit.json"
    fit = weaklink.fit(
        folder / "tests.csv", model="weibull", specimen="axial", diameter=8, length=20, out=saved
    )
    job = weaklink.run(models.write_plate(folder, 140_000)).job
    job["model"]["file"] = folder / "plate.vtu"
    strengths = {"model": "weibull", "domain": "volume", **fit.parameters}, {"fit": saved}
    plain, bounded = best_times(
        *(lambda each=each: weaklink.run(job | {"strength": each}) for each in strengths)
    )
    error = weaklink.run(job | {"strength": strengths[1]}).confidence["compression_error"]
    yield Row(
        "bounds from 10,000 samples, 100,000 elements",
        "the run without them",
        "add less than it",
        f"add {bounded / plain - 1:.0%} to {plain:.1f} s",
        f"compression changes the load by {error:.0e}",
    )


def history(folder):
    from scipy.signal import lfilter

    mesh = models.plate("hex8", (125, 199, 1))
    tension, shear = models.plate_cases(mesh.points)
    cases = {"stress_1": tension, "stress_2": shear, "stress_3": 50 * models.kirsch(mesh.points, np.pi / 2)}
    models.vtu_files.write_model(folder / "skin.vtu", mesh, cases)
    loads = lfilter([0.25], [1, -0.7], np.random.default_rng(0).normal(size=(100_000, 3)), axis=0)
    np.savetxt(folder / "loads.csv", loads, "%.5g", ",", header="tension,shear,across", comments="")
    jobs = folder / "skipping.toml", folder / "counting.toml"
    for job, everywhere in zip(jobs, ("false", "true"), strict=True):
        job.write_text(f"{_HISTORY_JOB}count_everywhere = {everywhere}\n")
    skipping, counting = best_costs(*([WEAKLINK, "run", job] for job in jobs), rounds=1)
    found, exact = map(summary_of, jobs)
    yield Row(
        "`run`: 50,000 surface points, 3 channels of 100,000 samples, principal stress",
        f"counting every point, {counting.seconds:.0f} s",
        "2 GB",
        f"{skipping.seconds:.0f} s, {skipping.gigabytes:.2f} GB; {found['skipped']['points']:,} points skipped",
        f"median load within {abs(found['median_load_factor'] / exact['median_load_factor'] - 1):.0e}",
    )


def deck(folder):
    import meshio

    mesh = models.box("hex8", (99, 99, 99), (1, 1, 1))
    with (folder / "cube.inp").open("w") as file:
        nodes, block = np.column_stack([mesh.node_labels, mesh.points]), mesh.blocks[0]
        np.savetxt(file, nodes, "%d, %.8g, %.8g, %.8g", header="*Node", comments="")
        np.savetxt(
            file,
            np.column_stack([block.labels, block.nodes + 1]),
            "%d",
            ", ",
            header="*Element, type=C3D8R",
            comments="",
        )
    ours, theirs = best_times(
        lambda: weaklink.read(folder / "cube.inp"), lambda: meshio.read(folder / "cube.inp"), rounds=2
    )
    same = np.array_equal(
        weaklink.read(folder / "cube.inp").mesh.points, meshio.read(folder / "cube.inp").points
    )
    yield Row(
        "reading a deck of a million nodes",
        "meshio",
        "no slower",
        f"{theirs / ours:.1f} times faster ({ours:.1f} s)",
        "the same points" if same else "DIFFERENT",
    )
