"""The .frd reader against models that ccx solves."""

import gzip
import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import bricks
import hourglass
import make_demo
import needs
import solving
from weaklink_adapters.formats import read_model
from weaklink_core.errors import InputError

STRESS = np.array([110.0, -70.0, 40.0, 25.0, -15.0, 55.0])
# ccx extrapolates with constants of four or five digits.
EXTRAPOLATION = 2e-4 * 110
SKEW = np.array([[2.0, 0.3, 0.1], [0.2, 3.0, 0.4], [-0.3, 0.1, 1.5]])
SOLIDS = {
    "C3D4": "tet4",
    "C3D10": "tet10",
    "C3D6": "wedge6",
    "C3D15": "wedge15",
    **dict.fromkeys(["C3D8", "C3D8R", "C3D8I"], "hex8"),
    **dict.fromkeys(["C3D20", "C3D20R"], "hex20"),
}
FLAT = {"3": "tri3", "4": "quad4", "6": "tri6", "8": "quad8", "8R": "quad8"}
both_forms = pytest.mark.parametrize("binary", [False, True], ids=["ascii", "binary"])


@pytest.fixture
def solve(tmp_path):
    needs.program("ccx")
    needs.module("gmsh")
    return lambda *parts, **options: solving.solve(tmp_path, *parts, **options)


def stress_of(model, index=0):
    (stress,) = model.read_stress([index])
    return stress


def sizes(mesh, axisymmetric=False):
    """Each element's volume or area, by Gauss quadrature."""
    abscissae, weights = np.polynomial.legendre.leggauss(4)
    found = []
    for block in mesh.blocks:
        dimension = block.shape.dimension
        cube = (np.array(list(product(abscissae, repeat=dimension))) + 1) / 2
        nodes = mesh.points[block.nodes][..., :dimension]
        density = np.linalg.det(block.shape.gradients(cube) @ nodes[:, None])
        assert density.min() > 0
        if axisymmetric:
            density *= 2 * np.pi * (block.shape.values(cube) @ nodes)[..., 0]
        found.append(density @ np.prod(list(product(weights / 2, repeat=dimension)), axis=1))
    return np.concatenate(found)


def cantilever(shape="hex20", element_type="C3D{}", **options):
    grid = bricks.unit_block(shape)
    sets = {"ROOT": grid.at("x", 0), "TIP": grid.at("x", 1)}
    return grid, solving.model(grid, element_type, node_sets=sets, **options) + solving.held(ROOT="xyz")


@both_forms
@pytest.mark.parametrize(("element_type", "shape"), SOLIDS.items())
def test_solids_have_the_solvers_volume_and_the_imposed_stress(solve, element_type, shape, binary):
    grid = bricks.unit_block(shape)
    grid = replace(grid, points=grid.points @ SKEW - 1)
    step = solving.step(bricks.stressed(grid, STRESS), binary=binary, listing=True)
    solution = solve(solving.model(grid, element_type), step)
    model = read_model(solution.frd)
    (block,) = model.mesh.blocks
    assert (block.shape.name, block.kind, block.refusal) == (shape, "solid", None)
    np.testing.assert_array_equal(model.mesh.node_labels[block.nodes], grid.cells[block.shape] + 1)
    (volumes,) = solving.listed(solution.dat, "volume")
    np.testing.assert_array_equal(block.labels, volumes[:, 0])
    np.testing.assert_allclose(sizes(model.mesh), volumes[:, 1], rtol=2e-5)
    assert volumes[:, 1].sum() == pytest.approx(np.linalg.det(SKEW), rel=1e-6)
    stress = stress_of(model)
    np.testing.assert_allclose(stress.values, np.tile(STRESS, (len(grid.points), 1)), atol=EXTRAPOLATION)
    assert (model.units, model.warnings, stress.warnings, model.left_out) == (None, (), (), {})


@both_forms
@pytest.mark.parametrize("suffix", FLAT)
@pytest.mark.parametrize(
    ("family", "imposed"),
    [("CPS", [110, -70, 0, 25, 0, 0]), ("CPE", [110, -70, 12, 25, 0, 0]), ("CAX", [40, 110, 40, 0, 0, 0])],
)
def test_2d_elements(solve, family, imposed, suffix, binary):
    grid, imposed = bricks.unit_block(FLAT[suffix]), np.array(imposed, float)
    grid = replace(grid, points=grid.points * [2, 3, 1] + [1, 0, 0])
    step = solving.step(bricks.stressed(grid, imposed), binary=binary, listing=True, output=", OUTPUT=2D")
    solution = solve(solving.model(grid, family + suffix, thickness=None if family == "CAX" else 0.1), step)
    model = read_model(solution.frd)
    (block,) = model.mesh.blocks
    assert (block.shape.name, block.kind, block.refusal) == (FLAT[suffix], None, None)
    (volumes,) = solving.listed(solution.dat, "volume")
    # For CAX, ccx lists a sector of 2 degrees, which is straight-sided in linear elements.
    expected = volumes[:, 1] * (180 if family == "CAX" else 1 / 0.1)
    np.testing.assert_allclose(sizes(model.mesh, family == "CAX"), expected, rtol=3e-4)
    stress = stress_of(model)
    np.testing.assert_allclose(stress.values, np.tile(imposed, (len(grid.points), 1)), atol=2 * EXTRAPOLATION)
    assert model.warnings + stress.warnings == ()


@both_forms
def test_stress_lands_on_its_own_node_when_labels_have_gaps(solve, binary):
    grid = bricks.unit_block("hex20")
    (shape, nodes), *_ = grid.cells.items()
    rows = np.random.default_rng(1).permutation(5 * len(grid.points))[: len(grid.points)]
    points = np.zeros((5 * len(rows), 3))
    points[rows] = grid.points
    x, y, z = points.T
    nu, curvature = solving.POISSONS_RATIO, 100 / solving.YOUNGS_MODULUS
    pure_bending = curvature * np.column_stack([x * y, -(x**2 + nu * (y**2 - z**2)) / 2, -nu * y * z])
    pure_bending[~np.isin(np.arange(len(points)), rows)] = np.nan
    step = solving.step(solving.displaced(pure_bending), binary=binary)
    model = read_model(solve(solving.model(solving.Grid(points, {shape: rows[nodes]})), step).frd)
    expected = np.outer(model.mesh.points[:, 1], [100, 0, 0, 0, 0, 0])
    np.testing.assert_allclose(stress_of(model).values, expected, atol=EXTRAPOLATION)


def test_ascii_and_binary_agree_on_interleaved_shapes(solve):
    shapes = ["hex20", "tet4", "wedge15", "tet10", "hex8", "wedge6"]
    grids = [bricks.unit_block(shape) for shape in shapes]
    firsts = np.cumsum([0] + [len(grid.points) for grid in grids])
    cells = {
        s: nodes + first for g, first in zip(grids, firsts, strict=False) for s, nodes in g.cells.items()
    }
    grid = solving.Grid(np.vstack([g.points + np.array([0, 2 * i, 0]) for i, g in enumerate(grids)]), cells)
    labels = iter(np.random.default_rng(2).permutation(500) + 1)
    lines, in_elements, continued = [], False, False
    for line in solving.model(grid, node_sets={"ROOT": grid.at("x", 0)}).splitlines(keepends=True):
        if line.startswith("*"):
            in_elements = line.startswith("*ELEMENT")
        elif in_elements and not continued:
            line = f"{next(labels)},{line.partition(',')[2]}"
        continued = line.endswith(",\n")
        lines.append(line)
    load = solving.traction(grid, grid.at("x", 1), lambda at: np.ones_like(at) * [10, 3, -5])
    text, binary = (
        read_model(solve(*lines, solving.held(ROOT="xyz"), solving.step(load, binary=b), name=f"b{b}").frd)
        for b in (False, True)
    )
    assert {block.shape.name for block in binary.mesh.blocks} == set(shapes)
    for ours, theirs in zip(text.mesh.blocks, binary.mesh.blocks, strict=True):
        np.testing.assert_array_equal(ours.nodes, theirs.nodes)
        np.testing.assert_array_equal(ours.labels, theirs.labels)
    assert sizes(binary.mesh).sum() == pytest.approx(len(shapes))
    np.testing.assert_allclose(text.mesh.points, binary.mesh.points, rtol=5e-6, atol=1e-12)
    np.testing.assert_allclose(stress_of(text).values, stress_of(binary).values, rtol=6e-6)


@both_forms
def test_steps_and_increments_come_in_the_order_asked(solve, binary):
    grid = bricks.unit_block("hex8")
    first, second = bricks.stressed(grid, STRESS / 100), bricks.stressed(grid, -STRESS / 100)
    ramp = solving.step(second, procedure="*STATIC, DIRECT\n0.25, 1", binary=binary)
    ramp = ramp.replace("*STEP", "*STEP, NLGEOM", 1)
    model = read_model(solve(solving.model(grid), solving.step(first, binary=binary), ramp).frd)
    assert [(case.name, case.time, case.step) for case in model.cases] == [
        ("step 1, increment 1", 1, 1),
        *((f"step 2, increment {i}", 1 + i / 4, 2) for i in (1, 2, 3, 4)),
    ]
    found = [stress.values.mean(axis=0) for stress in model.read_stress([4, 0, 1, 4])]
    np.testing.assert_allclose(found, np.outer([-1, 1, 0.5, -1], STRESS / 100), rtol=1e-3)


@both_forms
def test_modes_are_named_and_warned_of(solve, binary):
    grid, deck = cantilever()
    push = solving.pressure(grid, grid.at("x", 1), 1)
    steps = [("*FREQUENCY\n2",), ("*STATIC", push), ("*BUCKLE\n1", push)]
    parts = [solving.step(*loads, procedure=procedure, binary=binary) for procedure, *loads in steps]
    model = read_model(solve(deck, *parts).frd)
    assert [case.name.split(", factor")[0] for case in model.cases] == [
        "step 1, mode 1",
        "step 1, mode 2",
        "step 2, increment 1",
        "buckling reference load",
        "buckling mode",
    ]
    warned = ["arbitrary scale" in "".join(stress.warnings) for stress in model.read_stress(range(5))]
    assert warned == [True, True, False, False, True]


def test_harmonic_response_is_warned_of(solve):
    grid, deck = cantilever()
    modes = solving.step(procedure="*FREQUENCY, STORAGE=YES\n2")
    sweep = "*STEADY STATE DYNAMICS\n1000, 2000, 2\n*MODAL DAMPING\n1, 2, 0.02"
    response = solving.step(solving.pressure(grid, grid.at("y", 1), 1), procedure=sweep)
    model = read_model(solve(deck, modes, response).frd)
    assert len({case.name for case in model.cases}) == len(model.cases) == 4
    assert "real part" in stress_of(model, 3).warnings[0]


@both_forms
def test_nodes_outside_the_output_set_have_nan(solve, binary):
    grid, deck = cantilever()
    step = solving.step(bricks.stressed(grid, STRESS), binary=binary, output=", NSET=TIP")
    stress = stress_of(read_model(solve(deck, step).frd))
    expected = np.where(grid.at("x", 1)[:, None], STRESS, np.nan)
    np.testing.assert_allclose(stress.values, expected, atol=EXTRAPOLATION)
    assert "NSET" in stress.remedy


def test_a_file_without_stress_has_no_cases(solve):
    model = read_model(solve(cantilever()[1], "*STEP\n*STATIC\n*NODE FILE\nU\n*END STEP\n").frd)
    assert (model.cases, model.mesh.element_count) == ((), 8)


@both_forms
def test_beams_are_left_out(solve, binary):
    _, deck = cantilever("hex8")
    beams = (
        "*NODE\n101, 2, 0, 0\n102, 3, 0, 0\n103, 4, 0, 0\n104, 5, 0, 0\n"
        "*ELEMENT, TYPE=B31, ELSET=BEAMS\n101, 101, 102\n"
        "*ELEMENT, TYPE=B32, ELSET=BEAMS\n102, 102, 103, 104\n"
        "*BEAM SECTION, ELSET=BEAMS, MATERIAL=STEEL, SECTION=RECT\n0.1, 0.1\n0, 0, 1\n*BOUNDARY\n101, 1, 6\n"
    )
    model = read_model(solve(deck, beams, solving.step(binary=binary, output=", OUTPUT=2D")).frd)
    assert model.left_out == {"2-node beam, truss or spring": 1, "3-node beam or truss": 1}
    assert model.mesh.element_count == 8


@pytest.mark.parametrize(("rise", "output"), [(0, "2D"), (0.2, "2D"), (0.2, "3D")])
def test_shells_without_their_bending_are_refused_or_warned_of(solve, rise, output):
    grid = bricks.unit_block("quad8")
    grid.points[:, 2] = rise * grid.points[:, 1] ** 2
    sets = {"ROOT": grid.at("x", 0), "TIP": grid.at("x", 1)}
    deck = solving.model(grid, "S8R", node_sets=sets, thickness=0.05) + "*BOUNDARY\nROOT, 1, 6\n"
    model = read_model(solve(deck, solving.step("*CLOAD\nTIP, 3, 0.1", output=f", OUTPUT={output}")).frd)
    (block,) = model.mesh.blocks
    if output == "3D":
        assert (block.kind, block.refusal, stress_of(model).warnings) == ("solid", None, ())
    elif rise:
        assert "OUTPUT=2D" in block.refusal
    else:
        assert "look like shells" in stress_of(model).warnings[0]


@both_forms
@pytest.mark.parametrize("suffix", ["4", "6", "8"])
@pytest.mark.parametrize("inner_radius", [0, 50])
def test_an_expanded_axisymmetric_sector_is_warned_of(solve, suffix, inner_radius, binary):
    grid = bricks.unit_block(FLAT[suffix])
    grid.points[:, 0] += inner_radius
    deck = solving.model(grid, f"CAX{suffix}", node_sets={"FOOT": grid.at("y", 0)}) + solving.held(FOOT="y")
    (warning,) = read_model(solve(deck, solving.step(binary=binary, output=", OUTPUT=3D")).frd).warnings
    assert "sector of 2 degrees" in warning


@both_forms
def test_materials_that_share_nodes_are_warned_of(solve, binary):
    _, deck = cantilever("hex8", element_sets={"ONE": np.arange(1), "REST": np.arange(1, 8)})
    soft = "*MATERIAL, NAME=SOFT\n*ELASTIC\n70000, 0.3\n*SOLID SECTION, ELSET=ONE, MATERIAL=SOFT\n"
    deck = deck.replace("ELSET=EALL, MATERIAL", "ELSET=REST, MATERIAL")
    model = read_model(solve(deck, soft, solving.step(binary=binary)).frd)
    assert model.mesh.blocks[0].materials.tolist() == [2] + [1] * 7
    assert "share 7 nodes" in model.warnings[0]


def test_a_job_that_diverges_after_good_increments_is_refused(solve, tmp_path):
    grid = bricks.unit_block("hex8")
    deck = solving.model(grid, node_sets={axis.upper(): grid.at(axis, 0) for axis in "xyz"})
    deck += solving.held(X="x", Y="y", Z="z")
    overload = solving.step(
        solving.pressure(grid, grid.at("x", 1), -500), procedure="*STATIC, DIRECT\n0.3, 1"
    )
    with pytest.raises(RuntimeError):
        solve(deck.replace("*DENSITY", "*PLASTIC\n200, 0\n*DENSITY"), overload)
    assert b"STRESS" in (tmp_path / "job.frd").read_bytes()
    with pytest.raises(InputError, match="the job failed"):
        read_model(tmp_path / "job.frd")


@pytest.mark.usefixtures("solve")
@pytest.mark.parametrize(
    ("solver", "copies"), [(hourglass.solve_axisymmetric, 2), (hourglass.solve_eighth, 8)]
)
def test_the_hourglass_has_its_volume_and_load(tmp_path, solver, copies):
    model = read_model(solver(tmp_path, 0.4))
    groove = math.pi * 5**2 / 2 * 2 * math.pi * (10 - 4 * 5 / (3 * math.pi))
    whole = math.pi * 10**2 * 2 * hourglass.HALF_LENGTH - groove
    assert copies * sizes(model.mesh, copies == 2).sum() == pytest.approx(whole, rel=5e-4)
    at_end = stress_of(model).values[model.mesh.points[:, 1] == hourglass.HALF_LENGTH, 1]
    np.testing.assert_allclose(at_end, 1000 / (math.pi * 10**2), rtol=5e-3)


def test_the_shipped_demo_has_beam_theorys_stress_away_from_the_fillet(tmp_path):
    (tmp_path / "shaft.frd").write_bytes(gzip.decompress(make_demo.TARGET.read_bytes()))
    model = read_model(tmp_path / "shaft.frd")
    far = model.mesh.points[:, 1] > 65
    x, _, z = model.mesh.points[far].T
    second_moment = math.pi * 25**4 / 64
    bending, torsion = (stress.values[far] for stress in model.read_stress([0, 1]))
    np.testing.assert_allclose(bending, np.outer(x, [0, 240e3 / second_moment, 0, 0, 0, 0]), atol=2)
    shear = np.outer(z, [0, 0, 0, 1, 0, 0]) - np.outer(x, [0, 0, 0, 0, 1, 0])
    np.testing.assert_allclose(torsion, shear * 300e3 / (2 * second_moment), atol=2)
    assert sizes(model.mesh).sum() == pytest.approx(math.pi * (20**2 * 30 + 12.5**2 * 50) + 110.04, rel=1e-5)
