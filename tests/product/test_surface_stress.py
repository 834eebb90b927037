"""Whole runs on elements that have one stress each."""

import numpy as np
import pytest
from pytest import approx

import needs
import solving
import vtu_files
import weaklink
from grids import box, uniaxial
from weaklink.presentation.tables.summary import facts_table


def run(**model):
    strength = {"model": "weibull", "domain": "surface", "m": 20, "sigma_0": 150, "reference_size": 100}
    job = {"load": [{"cases": [1], "ratio": -1}], "criterion": {"name": "von_mises"}, "strength": strength}
    return weaklink.run(job | {"model": {"units": "mm-MPa", **model}}).summary


def shortfalls(summary):
    return [each for each in summary["warnings"] if "highly stressed elements" in each]


@pytest.mark.parametrize("name", ["points", "as_plugin", "centroids", "exact"])
def test_reduced_bricks_in_bending(name):
    folder = needs.shared("cases/abaqus/c3d8r_bending")
    summary = run(file=str(folder / "mesh.inp"), stress=[str(folder / f"{name}.csv")])
    assert summary["max_equivalent_stress"] == approx(100)
    assert summary["failure_probability"] == approx(5.84e-5, rel=1e-3)
    assert summary["recovered_elements"] == (0 if name == "exact" else 8)
    # The beam is one element wide.
    assert len(shortfalls(summary)) == (name != "exact")


def test_cell_data(tmp_path):
    mesh = box("hex8", (2, 2, 4), (8, 1, 4))
    stress = uniaxial(50 * (mesh.points[mesh.blocks[0].nodes, 2].mean(axis=1) - 2))
    summary = run(
        file=str(vtu_files.write_model(tmp_path / "beam.vtu", mesh, {}, on_cells={"stress": stress}))
    )
    assert summary["failure_probability"] == approx(5.84e-5, rel=1e-3)
    assert not shortfalls(summary)
    assert ["Surface stress", "recovered from the centres of 16 elements"] in facts_table(summary)[1]


def test_a_nodal_table_of_reduced_bricks_warns(tmp_path):
    mesh = box("hex8", (2, 2, 4), (8, 1, 4))
    grid = solving.Grid(mesh.points, {mesh.blocks[0].shape: mesh.blocks[0].nodes})
    (tmp_path / "beam.inp").write_text(solving.model(grid, "C3D8R"))
    rows = np.column_stack([mesh.node_labels, uniaxial(np.clip(50 * (mesh.points[:, 2] - 2), -75, 75))])
    np.savetxt(tmp_path / "s.csv", rows, "%g", ",", header="node,SXX,SYY,SZZ,SXY,SYZ,SXZ", comments="")
    (warning,) = shortfalls(run(file=str(tmp_path / "beam.inp"), stress=[str(tmp_path / "s.csv")]))
    assert "averaged at the nodes" in warning


def test_a_beam_that_calculix_solves(tmp_path):
    """Its ends are turned to the curvature at which the surface has 100 MPa."""
    needs.program("ccx")
    mesh = box("hex8", (12, 2, 4), (12, 2, 4))
    grid = solving.Grid(mesh.points, {mesh.blocks[0].shape: mesh.blocks[0].nodes})
    x, y, z = (mesh.points - [6, 1, 2]).T
    nu = solving.POISSONS_RATIO
    shifts = (
        np.column_stack([x * z, -nu * y * z, -(x**2 + nu * (z**2 - y**2)) / 2]) * 50 / solving.YOUNGS_MODULUS
    )
    shifts[np.abs(x) < 6] = np.nan
    solved = solving.solve(tmp_path, solving.model(grid, "C3D8R"), solving.step(solving.displaced(shifts)))
    assert run(file=str(solved.frd))["max_equivalent_stress"] == approx(75, rel=0.01)
    summary = run(file=str(solved.frd), deck=str(solved.inp))
    print(summary["max_equivalent_stress"])
    assert summary["max_equivalent_stress"] == approx(100, rel=0.01)
    assert not shortfalls(summary)
