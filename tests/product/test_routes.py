"""One solution gives one answer, whichever files carry it."""

import numpy as np
import pytest
from pytest import approx

import needs
import solving
import vtu_files
import weaklink
from abaqus_reports import Report, write_cae_csv, write_rpt, write_table
from assessing import WEIBULL

LENGTH = 24.0
ENDS = ["y=0", f"y={LENGTH}"]


def solve_bar(folder, size):
    """A waisted bar along y: step 1 bends it, about a skew axis, and step 2 twists it."""
    with solving.modelling() as gmsh:
        occ = gmsh.model.occ
        waist = occ.addTorus(0, LENGTH / 2, 0, 23, 20, zAxis=[0, 1, 0])
        occ.cut([(3, occ.addCylinder(0, 0, 0, 0, LENGTH, 0, 5))], [(3, waist)])
        grid = solving.mesh(gmsh, lambda x, y, z: size * (1 + (y - LENGTH / 2) ** 2 / 25))
    loads = (lambda at: np.cross([3, 0, 5], at * [1, 0, 1]) * 2, lambda at: np.cross([0, 6, 0], at))
    steps = [solving.step(solving.traction(grid, grid.at("y", LENGTH), load), listing=True) for load in loads]
    model = solving.model(grid, node_sets={"CLAMP": grid.at("y", 0)})
    return grid, solving.solve(folder, model, solving.held(CLAMP="xyz"), *steps)


@pytest.fixture(scope="module")
def bars(tmp_path_factory):
    needs.program("ccx")
    needs.module("gmsh")
    return [solve_bar(tmp_path_factory.mktemp("bar"), size) for size in (2.0, 1.2, 0.7)]


def assess(file, **model):
    return weaklink.run(
        {
            "model": {"file": file, "units": "mm-MPa", "not_surface": ENDS, **model},
            "load": [{"cases": [1, 2], "factors": [[1, 1], [-1, 0]]}],
            "criterion": {"k": 0.3},
            "strength": WEIBULL | {"domain": "surface"},
        }
    )


def nodal_stress(frd):
    """By a reading of the file that shares nothing with the product's."""
    blocks = frd.read_text().split(" -4  STRESS")[1:]
    rows = [[line for line in block.split("\n -3")[0].splitlines() if line[:3] == " -1"] for block in blocks]
    return np.array(
        [[[float(line[at : at + 12]) for at in range(13, 85, 12)] for line in each] for each in rows]
    )


def reports(solution):
    return [
        Report(rows, step=f"Step-{step}")
        for step, rows in enumerate(solving.listed(solution.dat, "stresses"))
    ]


@pytest.mark.parametrize(("units", "length", "stress"), [("mm-MPa", 1, 1), ("m-Pa", 1e-3, 1e6)])
def test_frd_and_vtu(tmp_path, bars, units, length, stress):
    grid, solution = bars[0]
    cells = [(24, nodes) for nodes in next(iter(grid.cells.values()))]
    arrays = {f"stress_{case}": stress * each for case, each in enumerate(nodal_stress(solution.frd))}
    vtu = vtu_files.write_with_vtk(tmp_path / "bar.vtu", grid.points * length, cells, arrays)
    result = assess(vtu, units=units, not_surface=["y=0", f"y={LENGTH * length}"])
    assert result.failure_probability == approx(assess(solution.frd).failure_probability, rel=2e-5, abs=0)


def test_a_plain_table_serves_any_mesh(tmp_path, bars):
    _, solution = bars[0]
    stress = 2 * nodal_stress(solution.frd)
    rows = [[case, node, *each] for case in (0, 1) for node, each in enumerate(stress[case], 1)]
    table = write_table(tmp_path / "stress.csv", "case,node,SXX,SYY,SZZ,SXY,SYZ,SXZ", rows)
    expected = assess(solution.frd).median_load_factor / 2
    assert assess(solution.frd, stress=table).median_load_factor == approx(expected)
    assert assess(solution.inp, stress=table).median_load_factor == approx(expected, rel=1e-5)


def test_integration_points_agree_with_the_frd_as_the_mesh_is_refined(tmp_path, bars):
    gaps = []
    for _, solution in bars:
        by_points = assess(solution.inp, stress=write_cae_csv(tmp_path / "report.csv", *reports(solution)))
        gaps.append(abs(by_points.median_load_factor / assess(solution.frd).median_load_factor - 1))
    assert gaps == sorted(gaps, reverse=True)
    # Averaging at nodes is a second-order effect, and the elements shrink by a factor of nearly three.
    assert gaps[-1] < gaps[0] / 4 < 0.0025


def test_every_listing_of_integration_points_gives_the_same(tmp_path, bars):
    _, solution = bars[0]
    bending, torsion = reports(solution)
    expected = assess(solution.inp, stress=solution.dat).median_load_factor
    files = [write_rpt(tmp_path / "bending.rpt", bending), write_cae_csv(tmp_path / "torsion.csv", torsion)]
    assert assess(solution.inp, stress=files).median_load_factor == approx(expected, rel=1e-5)


def test_an_option_that_a_format_has_no_use_for_is_refused(bars):
    _, solution = bars[0]
    with pytest.raises(weaklink.InputError, match="no use for `stress_array`"):
        assess(solution.frd, stress_array="S")
    with pytest.raises(weaklink.InputError, match="no use for `deck`"):
        assess(solution.inp, stress=solution.dat, deck=solution.inp)


def test_the_model_of_a_result_still_gives_the_stress_of_its_report(bars, tmp_path):
    _, solution = bars[0]
    deck, stress = solution.inp, [write_cae_csv(tmp_path / "a.csv", *reports(solution))]
    (again,) = assess(deck, stress=stress).model.read_stress([1])
    (direct,) = weaklink.read(deck, stress=stress).read_stress([1])
    assert np.array_equal(again.values[0], direct.values[0])
