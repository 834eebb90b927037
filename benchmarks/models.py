"""Large models whose stress is known in closed form, so that no solver is needed to make them."""

import sys
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).resolve().parent.parent / "fixtures"))

import vtu_files
from grids import box, moved

HOLE_RADIUS, OUTER_RADIUS, THICKNESS = 5.0, 30.0, 6.0

WEIBULL_JOB = """
[model]
file = "plate.vtu"
units = "mm-MPa"
[[load]]
cases = [1, 2]
factors = [[1, 1], [-1, 0]]
[criterion]
k = 0.3
[strength]
model = "weibull"
domain = "volume"
m = 20
sigma_0 = 400
reference_size = 1000
"""


def kirsch(points, angle):
    """The stress round a hole under unit tension at an angle to x."""
    x, y, _ = points.T
    share, turn = HOLE_RADIUS**2 / (x**2 + y**2), np.arctan2(y, x)
    cosine, sine = np.cos(2 * (turn - angle)), np.sin(2 * (turn - angle))
    radial = (1 - share + (1 - 4 * share + 3 * share**2) * cosine) / 2
    hoop = (1 + share - (1 + 3 * share**2) * cosine) / 2
    shear = -(1 + 2 * share - 3 * share**2) * sine / 2
    mean, half = (radial + hoop) / 2, (radial - hoop) / 2
    along = half * np.cos(2 * turn) - shear * np.sin(2 * turn)
    across = half * np.sin(2 * turn) + shear * np.cos(2 * turn)
    return np.column_stack([mean + along, mean - along, 0 * x, across, 0 * x, 0 * x])


def plate(shape, divisions):
    """Half of a round plate with a hole, its curved elements growing with the radius."""

    def place(out, around, z):
        radius = HOLE_RADIUS * (OUTER_RADIUS / HOLE_RADIUS) ** out
        return radius * np.cos(around), radius * np.sin(around), z

    return moved(box(shape, divisions, (1, np.pi, THICKNESS)), place)


def plate_cases(points):
    """Tension with some bending, and shear with some twist, so that no point's load is proportional."""
    height = (2 * points[:, 2:] / THICKNESS - 1).reshape(-1, 1)
    tension = 100 * kirsch(points, 0) * (1 + 0.15 * height)
    shear = (
        30 * (kirsch(points, np.pi / 4) - kirsch(points, -np.pi / 4)) + 10 * (1 - height**2) * np.eye(6)[5]
    )
    return tension, shear


def write_plate(folder, nodes):
    """About so many nodes of quadratic tetrahedra, saved by VTK with its defaults. Returns the job's path."""
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader, vtkXMLUnstructuredGridWriter

    cells = (nodes / 8.3 / 12) ** (1 / 3)
    mesh = plate("tet10", (round(3 * cells), round(4 * cells), round(cells)))
    cases = {f"stress_{number}": each for number, each in enumerate(plate_cases(mesh.points), 1)}
    reader, writer = vtkXMLUnstructuredGridReader(), vtkXMLUnstructuredGridWriter()
    reader.SetFileName(str(vtu_files.write_model(folder / "raw.vtu", mesh, cases)))
    writer.SetInputConnection(reader.GetOutputPort())
    writer.SetFileName(str(folder / "plate.vtu"))
    writer.Write()
    (folder / "raw.vtu").unlink()
    (folder / "plate.toml").write_text(WEIBULL_JOB)
    return folder / "plate.toml"
