"""The filter in the real pvbatch, against `weaklink run` on the same data."""

import os
import pickle
import subprocess

import numpy as np
import pytest
from pytest import approx

import needs
import weaklink
from weaklink.cli.installing import install

JOB = """[model]
file = "{}"
units = "mm-MPa"
[[load]]
{}
[criterion]
k = 0.3
[strength]
model = "weibull"
domain = "surface"
m = 8
sigma_0 = 400
reference_size = 10
"""

SCRIPT = """
import pickle
from paraview.simple import *
from vtkmodules.util.numpy_support import vtk_to_numpy

LoadPlugin("plug ins/weaklink_paraview.py", ns=globals())
found = {}

def arrays(data):
    return {a.GetName(): vtk_to_numpy(a).copy() for a in map(data.GetArray, range(data.GetNumberOfArrays())) if a}

def keep(name, source):
    source.UpdatePipeline()
    data = source.GetClientSideObject().GetOutputDataObject(0)
    blocks = [data.GetBlock(i) for i in range(2)] if data.IsA("vtkMultiBlockDataSet") else [data]
    found[name] = arrays(data.GetFieldData()), [(arrays(b.GetPointData()), arrays(b.GetCellData())) for b in blocks]

def read(name):
    return XMLUnstructuredGridReader(FileName=[name])

whole = Weaklink(Input=read("whole.vtu"), JobFile="one.toml")
keep("whole", whole)
ColorBy(Show(whole), ("POINTS", "equivalent_stress"))
SaveScreenshot("shot.png", Render(), ImageResolution=[400, 300])
Hide(whole)
keep("blocks", Weaklink(Input=GroupDatasets(Input=[read("a.vtu"), read("b.vtu")]), JobFile="one.toml"))
keep("series", Weaklink(Input=PVDReader(FileName="steps.pvd"), JobFile="steps.toml"))
keep("result", read("out/result.vtu"))
text = open("one.toml").read()
open("one.toml", "w").write(text.replace("k = 0.3", "kk = 0.3"))
whole.SMProxy.InvokeCommand("AssessAgain")
whole.SMProxy.MarkModified(whole.SMProxy)
keep("failed", whole)
pickle.dump(found, open("found.pickle", "wb"))
"""

POINTS = np.array([(x, y, z) for x in range(4) for y, z in ((0, 0), (1, 0), (1, 1), (0, 1))], float)
# Shapes in mixed order, boundary cells between them, and wedges that run in both senses.
CELLS = [
    (9, [0, 1, 2, 3]),
    (13, [4, 5, 6, 8, 9, 10]),
    (12, [0, 1, 2, 3, 4, 5, 6, 7]),
    (3, [0, 4]),
    (13, [4, 7, 6, 8, 11, 10]),
    (12, [8, 9, 10, 11, 12, 13, 14, 15]),
]
SOLIDS_BY_BLOCK = {"a": [2, 1], "b": [5, 4]}
STRESS = np.random.default_rng(1).uniform(-100, 100, (2, len(POINTS), 6))


def write(path, cells, step=0):
    """Returns the rows of POINTS that the file holds."""
    used = np.unique(np.concatenate([nodes for _, nodes in cells]))

    def array(name, kind, values, width=1):
        text = " ".join(map(str, np.ravel(values).tolist()))
        return f'<DataArray Name="{name}" type="{kind}" NumberOfComponents="{width}" format="ascii">{text}</DataArray>'

    path.write_text(
        '<VTKFile type="UnstructuredGrid"><UnstructuredGrid>'
        f'<Piece NumberOfPoints="{len(used)}" NumberOfCells="{len(cells)}">'
        f"<PointData>{array('stress', 'Float64', STRESS[step, used], 6)}</PointData>"
        f"<CellData>{array('GlobalElementIds', 'Int64', 90 - np.arange(len(cells)))}</CellData>"
        f"<Points>{array('Points', 'Float64', POINTS[used], 3)}</Points><Cells>"
        + array("connectivity", "Int64", np.searchsorted(used, np.concatenate([n for _, n in cells])))
        + array("offsets", "Int64", np.cumsum([len(nodes) for _, nodes in cells]))
        + array("types", "UInt8", [kind for kind, _ in cells])
        + "</Cells></Piece></UnstructuredGrid></VTKFile>"
    )
    return used


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    start = [
        needs.program("xvfb-run"),
        "-a",
        "-s",
        "-screen 0 1280x1024x24 -noreset",
        needs.program("pvbatch"),
    ]
    folder = tmp_path_factory.mktemp("para view")
    install("paraview", folder / "plug ins")
    write(folder / "whole.vtu", CELLS)
    write(folder / "later.vtu", CELLS, 1)
    used = [write(folder / f"{name}.vtu", [CELLS[i] for i in rows]) for name, rows in SOLIDS_BY_BLOCK.items()]
    (folder / "steps.pvd").write_text(
        '<VTKFile type="Collection"><Collection><DataSet timestep="0.5" file="whole.vtu"/>'
        '<DataSet timestep="2" file="later.vtu"/></Collection></VTKFile>'
    )
    (folder / "one.toml").write_text(JOB.format("whole.vtu", "ratio = -1"))
    (folder / "steps.toml").write_text(JOB.format("steps.pvd", "cases = [1, 2]\nfactors = [[2, 0], [0, 1]]"))
    direct = weaklink.run(folder / "one.toml", folder / "out"), weaklink.run(folder / "steps.toml")
    (folder / "script.py").write_text(SCRIPT)
    environment = os.environ | {"PYTHONPATH": str(folder / "plug ins")}
    run = subprocess.run(
        [*start, "script.py"], cwd=folder, env=environment, capture_output=True, text=True, timeout=300
    )
    said = run.stdout + run.stderr
    assert (folder / "found.pickle").exists(), said
    found = pickle.loads((folder / "found.pickle").read_bytes())
    return found | {"one": direct[0], "steps": direct[1], "used": used, "said": said, "folder": folder}


def on_input_cells(result, name):
    values = np.full(len(CELLS), np.nan)
    values[90 - result.model.mesh.element_labels] = result.cell_fields[name]
    return values


@pytest.mark.parametrize(("output", "job"), [("whole", "one"), ("series", "steps")])
def test_each_value_lands_on_its_own_point_or_cell(session, output, job):
    (numbers, [(points, cells)]), result = session[output], session[job]
    assert numbers["failure_probability"] == approx([result.failure_probability], rel=1e-9), session["said"]
    for name, values in result.point_fields.items():
        assert points[name] == approx(values, rel=1e-9, abs=0)
    for name in result.cell_fields:
        assert cells[name] == approx(on_input_cells(result, name), rel=1e-9, abs=0, nan_ok=True)
    assert cells["assessed"].tolist() == [0, 1, 1, 0, 1, 1]
    assert cells["GlobalElementIds"].tolist() == [90, 89, 88, 87, 86, 85]


def test_blocks_are_joined_and_both_sides_of_a_joint_get_its_values(session):
    (numbers, blocks), result = session["blocks"], session["one"]
    assert numbers["area"] == approx([14])
    for (points, cells), used, rows in zip(blocks, session["used"], SOLIDS_BY_BLOCK.values(), strict=True):
        assert points["equivalent_stress"] == approx(result.point_fields["equivalent_stress"][used])
        assert cells["effective_area"] == approx(on_input_cells(result, "effective_area")[rows], rel=1e-3)


def test_result_vtu_opens_with_the_filters_maximum_and_a_contour_is_drawn(session):
    [(in_file, _)], [(in_filter, _)] = session["result"][1], session["whole"][1]
    assert in_filter["equivalent_stress"] == approx(in_file["equivalent_stress"], rel=1e-9)
    assert (
        in_filter["equivalent_stress"].argmax()
        == in_file["node_label"][in_file["equivalent_stress"].argmax()]
    )
    assert (session["folder"] / "shot.png").stat().st_size > 5000


def test_a_failure_shows_the_message_and_leaves_no_arrays(session):
    assert session["failed"] == ({}, [({}, {})])
    assert "unknown key 'kk'" in session["said"]
    assert "Traceback" not in session["said"]
