"""result.vtu, as VTK, meshio and ParaView read it."""

import subprocess

import meshio
import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

import needs
from vtu_files import assert_linear_stress, cube_row, linear_stress, write_model
from weaklink_adapters.formats import read_model
from weaklink_adapters.vtk.writer import write_result
from weaklink_core.fields import Fields
from weaklink_core.mesh.mesh import Block, Mesh
from weaklink_core.mesh.shapes import SHAPES
from weaklink_core.model import Model
from weaklink_core.units import parse_units

POINTS, _ = cube_row(2)
BLOCKS = (
    Block(SHAPES["hex8"], "solid", np.arange(8)[None], np.array([70]), np.array([1])),
    Block(SHAPES["tet4"], "solid", np.array([[4, 5, 7, 8]]), np.array([30]), np.array([0])),
)
MESH = Mesh(POINTS, np.arange(12) + 101, BLOCKS, np.arange(12) % 2, ("A", 'Köln <"&>'))
FIELDS = Fields(
    {"damage": np.arange(12) / 7, "normal": POINTS[:, ::-1]},
    {"failure_probability": np.array([1e-300, 0.5])},
    np.arange(12) < 8,
    np.array([True, False]),
)


@pytest.fixture
def result(tmp_path):
    path = tmp_path / "résultat 結果.vtu"
    write_result(path, Model(MESH).converted(parse_units("m-Pa")), FIELDS)
    return path


def test_vtk_reads_it(result):
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(result))
    reader.Update()
    grid = reader.GetOutput()
    np.testing.assert_array_equal(vtk_to_numpy(grid.GetPoints().GetData()), POINTS)
    assert [grid.GetCellType(i) for i in range(2)] == [12, 10]
    assert vtk_to_numpy(grid.GetCellData().GetArray("failure_probability")).tolist() == [1e-300, 0.5]
    assert grid.GetFieldData().GetArray("weaklink_format").GetValue(0) == 1
    assert grid.GetFieldData().GetArray('instance:Köln <"&>').GetValue(0) == 1


def test_meshio_reads_it(result):
    mesh = meshio.read(result)
    for name, values in {
        **FIELDS.points,
        "node_label": MESH.node_labels,
        "assessed": FIELDS.assessed_points,
    }.items():
        np.testing.assert_array_equal(mesh.point_data[name], values)
    assert mesh.cells[1].data.tolist() == [[4, 5, 7, 8]]
    for name, values in {"element_label": [70, 30], "instance": [1, 0], "assessed": [1, 0]}.items():
        assert np.concatenate(mesh.cell_data[name]).tolist() == values


def test_paraview_reads_it(result):
    script = result.with_name("look.py")
    script.write_text(
        "import sys\nfrom paraview.simple import *\n"
        "print(XMLUnstructuredGridReader(FileName=sys.argv[1]).CellData['failure_probability'].GetRange())"
    )
    path = result.rename(result.with_name("result.vtu"))
    run = subprocess.run(
        [needs.program("pvpython"), script, path], capture_output=True, text=True, timeout=120
    )
    assert "(1e-300, 0.5)" in run.stdout


def test_a_failed_write_raises(tmp_path):
    with pytest.raises(FileNotFoundError):
        write_result(tmp_path / "absent" / "result.vtu", Model(MESH), FIELDS)


def test_input_files_for_tests_keep_labels_and_cases(tmp_path):
    stress = linear_stress(POINTS)
    model = read_model(write_model(tmp_path / "in.vtu", MESH, {"stress_1": stress, "stress_2": 2 * stress}))
    assert model.mesh.element_labels.tolist() == [70, 30]
    assert_linear_stress(model, 1, factor=2)
