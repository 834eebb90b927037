"""A million nodes of the solved crank, as an Abaqus deck with a field report of Abaqus/CAE."""

import sys

import numpy as np

import crank
import weaklink
from measuring import WEAKLINK, Row, best_costs
from runs import summary_of

COPIES = 48

_JOB = """
[model]
file = "Job-1.inp"
stress = "report.csv"
units = "mm-MPa"
not_surface = ["z=0", "z=104"]
[[load]]
cases = [1, 2]
factors = [[1, 1], [-1, 0]]
[criterion]
k = 0.3
[strength]
model = "weibull"
domain = "surface"
m = 20
sigma_0 = 420
reference_size = 225
"""
_HEADER = (
    "ODB Name,Step,Frame,Part Instance Name, Element Label, IntPt,X,Y,Z,Section Name,Material Name,"
    "Section Point, S-S11, S-S22, S-S33, S-S12, S-S13, S-S23\n"
)
_FROM_CORNERS = (5 - 5**0.5) / 20 + np.eye(4) / 5**0.5
"""To the integration points of a tetrahedron."""


def write_job(folder, model, copies, width=8):
    """Bending and torsion at integration points, with numbers padded to `width`. Returns the job's path."""
    points, connectivity, stress = crank.tiled(model, copies)
    elements, corners = np.arange(1, len(connectivity) + 1), connectivity[:, :4]
    with (folder / "Job-1.inp").open("w") as file:
        file.write("*Part, name=Crank\n*Node\n")
        _write_rows(file, "%7d, %12.9g, %12.9g, %12.9g\n", np.arange(1, len(points) + 1), points)
        file.write("*Element, type=C3D10, elset=All\n")
        _write_rows(file, "%d" + ", %d" * 10 + "\n", elements, connectivity + 1)
        file.write(
            "*Solid Section, elset=All, material=Steel\n*End Part\n*Assembly, name=Assembly\n"
            "*Instance, name=Crank-1, part=Crank\n*End Instance\n*End Assembly\n*Step\n*Static\n*End Step\n"
        )
    labels = np.repeat(elements, 4), np.tile([1, 2, 3, 4], len(elements))
    places, number = (_FROM_CORNERS @ points[corners]).reshape(-1, 3), f",%{width}.6g"
    with (folder / "report.csv").open("w") as file:
        # A header for each frame would double the time of pandas, which then reads numbers as text.
        file.write(_HEADER)
        for step in (1, 2):
            line = (
                f'Job-1.odb,Step-{step},Increment      1: Step Time =    1.000,"CRANK-1",%{width}d,%{width}d'
                f'{number * 3},"ALL","STEEL",""{number * 6}\n'
            )
            values = (_FROM_CORNERS @ stress[step - 1][corners]).reshape(-1, 6)
            _write_rows(file, line, *labels, places, values[:, [0, 1, 2, 3, 5, 4]])
    (folder / "crank.toml").write_text(_JOB)
    return folder / "crank.toml"


def _write_rows(file, line, *columns):
    for rows in np.array_split(np.column_stack(columns), 100):
        file.write(line * len(rows) % tuple(rows.ravel().tolist()))


def abaqus_report(folder):
    model = weaklink.read(crank.solve(folder))
    one = weaklink.run(write_job(folder, model, 1), folder / "one").hazard
    job = write_job(folder, model, COPIES)
    pandas = [sys.executable, "-c", "import pandas; pandas.read_csv('report.csv')"]
    ours, theirs, start = best_costs(
        [WEAKLINK, "run", job], pandas, [sys.executable, "-c", "import pandas"], cwd=folder
    )
    reading, megabytes = theirs.seconds - start.seconds, (folder / "report.csv").stat().st_size / 1e6
    yield Row(
        f"`run`: a million nodes of the crank as an Abaqus deck, with a report of {megabytes:.0f} MB",
        f"pandas reading the report, {reading:.1f} s",
        "3 times the time, 2 GB",
        f"{ours.seconds / reading:.2f} times ({ours.seconds:.1f} s), {ours.gigabytes:.2f} GB",
        f"hazard within {abs(summary_of(job)['hazard'] / one / COPIES - 1):.0e} of {COPIES} single cranks",
    )
