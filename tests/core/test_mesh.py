"""Shapes, sizes, the free surface and regions, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from grids import FLATS, SOLIDS, box, element_volumes, moved
from weaklink_core.errors import InputError
from weaklink_core.local.probe import NOWHERE, Probe
from weaklink_core.local.sites import gather_sites
from weaklink_core.mesh.extrapolation import from_integration_points
from weaklink_core.mesh.geometry import with_section
from weaklink_core.mesh.mesh import Block, Mesh
from weaklink_core.mesh.region import Plane, select_region
from weaklink_core.mesh.shapes import SHAPES
from weaklink_core.model import Stress

VTK_CELLS = {
    "tri6": "vtkQuadraticTriangle",
    "quad8": "vtkQuadraticQuad",
    "tet10": "vtkQuadraticTetra",
    "hex8": "vtkHexahedron",
    "hex20": "vtkQuadraticHexahedron",
    "hex27": "vtkTriQuadraticHexahedron",
    "wedge15": "vtkQuadraticWedge",
    "wedge18": "vtkBiQuadraticQuadraticWedge",
}


def sizes(mesh, *arguments):
    region = select_region(mesh, *arguments)
    return region.surface.sizes.sum(), region.volume.sizes.sum()


@pytest.mark.parametrize("name", VTK_CELLS)
def test_shape_functions_are_those_of_vtk(name):
    from vtkmodules import vtkCommonDataModel

    shape, cube = SHAPES[name], np.array([[0.2, 0.7, 0.4]])
    natural = shape.family.from_cube(cube[:, : shape.dimension])[0]
    expected = [0.0] * shape.node_count
    getattr(vtkCommonDataModel, VTK_CELLS[name]).InterpolationFunctions([*natural, 0][:3], expected)
    assert shape.values(cube[:, : shape.dimension])[0] == approx(expected, abs=1e-13)


@pytest.mark.parametrize(
    "shapes",
    [*SOLIDS, ["hex8", "pyramid5"], ["hex20", "wedge15", "pyramid13", "tet10"], ["hex8", "tet10"]],
    ids=str,
)
def test_a_box_has_its_area_and_volume(shapes):
    assert sizes(box(shapes, (4, 2, 2), (5, 3, 2))) == approx((62, 30), rel=1e-12)


@pytest.mark.parametrize("shape", ["tet10", "hex20", "wedge15", "pyramid13"])
def test_curved_elements_converge_at_fourth_order(shape):
    def errors(divisions):
        straight = box(shape, (1, divisions, 1), (1, np.pi / 2, 1))
        ring = moved(straight, lambda r, angle, z: ((1 + r) * np.cos(angle), (1 + r) * np.sin(angle), z))
        return np.abs(np.array(sizes(ring)) / [3 * np.pi + 2, 0.75 * np.pi] - 1)

    assert errors(8) == approx(0, abs=1e-5)
    assert errors(4) / errors(8) == approx([16, 16], rel=0.2)


@pytest.mark.parametrize("shape", FLATS)
@pytest.mark.parametrize(
    ("kind", "area", "volume"),
    [
        ("axisymmetric", 30 * np.pi, 18 * np.pi),
        ("plane_strain", 5, 3),
        ("plane_stress", 17, 3),
        ("shell", 12, 3),
    ],
)
def test_2d_kinds(shape, kind, area, volume):
    assert sizes(box(shape, (2, 2), (3, 2), kind, thickness=0.5)) == approx((area, volume), rel=1e-12)


def test_a_collapsed_brick_hides_the_face_it_shares_with_a_wedge():
    mesh = box("wedge6", (1, 1, 2), (1, 1, 2))
    wedges = mesh.blocks[0]
    bricks = Block(SHAPES["hex8"], "solid", wedges.nodes[:2][:, [0, 1, 2, 2, 3, 4, 5, 5]], wedges.labels[:2])
    mesh = replace(mesh, blocks=(bricks, replace(wedges, nodes=wedges.nodes[2:], labels=wedges.labels[2:])))
    assert sizes(mesh) == approx((10, 2))


def test_regions_and_cuts():
    mesh = box("hex20", (2, 1, 1), (2, 1, 1))
    mesh = replace(
        mesh,
        element_sets={"Left": np.array([0])},
        node_sets={
            "END": np.flatnonzero(mesh.points[:, 0] == 2),
            "RIGHT": np.flatnonzero(mesh.points[:, 0] >= 1),
        },
        face_sets={"TOP": np.array([[0, 1], [1, 1]])},
    )
    assert sizes(mesh, "left") == approx((5, 1))
    assert sizes(mesh, "RIGHT") == approx((5, 1))
    assert sizes(mesh, "END") == approx((1, 1))
    assert sizes(mesh, "TOP") == approx((2, 2))
    assert select_region(mesh, "TOP").is_skin
    assert sizes(mesh, None, ["END", "TOP", Plane(1, 0, "y=0")]) == approx((5, 2))
    assert sizes(mesh, None, ["Left"]) == approx((5, 2))
    with pytest.raises(InputError, match="Did you mean 'RIGHT'"):
        select_region(mesh, "RIHGT")
    with pytest.raises(InputError, match="no free face lies in 'x=1'"):
        select_region(mesh, None, [Plane(0, 1, "x=1")])


def test_z_plane_takes_only_the_sides_of_a_plane_stress_model():
    assert sizes(box("quad4", (2, 2), (3, 2), "plane_stress", 0.5), None, [Plane(2, 0, "z=0")]) == approx(
        (5, 3)
    )


def test_refused_elements_hide_faces_and_can_be_left_out():
    mesh = box(["hex8", "hex8"], (2, 1, 1), (2, 1, 1))
    blocks = (mesh.blocks[0], replace(mesh.blocks[1], refusal="are layered"))
    mesh = replace(mesh, blocks=blocks, element_sets={"PLAIN": np.array([0])})
    assert sizes(mesh, "PLAIN") == approx((5, 1))
    with pytest.raises(InputError, match="element 2, are layered"):
        select_region(mesh)


@pytest.mark.parametrize(
    ("shape", "kind", "order"),
    [
        ("tet4", "solid", [0, 2, 1, 3]),
        ("hex8", "solid", [1, 0, 2, 3, 4, 5, 6, 7]),
        ("tri3", "plane_strain", [0, 2, 1]),
    ],
)
def test_an_inverted_element_is_named(shape, kind, order):
    dimension = SHAPES[shape].dimension
    mesh = box(shape, (2,) * dimension, (1,) * dimension, kind, 1)
    mesh.blocks[0].nodes[2] = mesh.blocks[0].nodes[2, order]
    with pytest.raises(InputError, match="element 3 is inverted"):
        select_region(mesh)


def test_impossible_models_are_refused():
    flat = box("quad4", (2, 2), (1, 1), None)
    with pytest.raises(InputError, match="set `kind`"):
        select_region(flat)
    with pytest.raises(InputError, match="no thickness"):
        select_region(with_section(flat, "plane_stress", None))
    with pytest.raises(InputError, match="negative radius"):
        select_region(moved(with_section(flat, "axisymmetric", None), lambda x, y, z: (x - 0.5, y, z)))
    solid = box("hex8", (2, 1, 1), (1, 1, 1))
    with pytest.raises(InputError, match="contradicts"):
        with_section(solid, "axisymmetric", None)
    with pytest.raises(InputError, match="overlap"):
        select_region(Mesh(solid.points, solid.node_labels, solid.blocks * 2))
    assert np.isnan(element_volumes(flat)).all()


def test_extrapolation_restores_a_polynomial_from_gauss_points():
    line = (np.polynomial.legendre.leggauss(3)[0] + 1) / 2
    z, y, x = np.meshgrid(line, line, line, indexing="ij")

    def field(x, y, z):
        return 1 + 2 * x**2 * y - 3 * z**2 + x * z

    nodal = from_integration_points(SHAPES["hex20"], np.tile(field(x, y, z).reshape(1, 27, 1), 6))
    assert nodal[0, :, 3] == approx(field(*SHAPES["hex20"].natural_nodes.T))
    with pytest.raises(InputError, match="5 integration points"):
        from_integration_points(SHAPES["tet10"], np.zeros((1, 5, 6)))


@pytest.mark.parametrize("shape", ["hex20", "wedge15", "tet10", "pyramid13", "hex8"])
def test_positions_are_found_in_thin_curved_elements(shape):
    straight = box(shape, (6, 3, 2), (0.3 if shape in ("hex20", "wedge15") else 3, 1.5, 1))
    mesh = moved(straight, lambda r, angle, z: ((10 + r) * np.cos(angle), (10 + r) * np.sin(angle), z))
    block, random = mesh.blocks[0], np.random.default_rng(3)
    inside = block.shape.values(random.uniform(0.01, 0.99, (len(block), 3)))
    positions = np.vstack([np.einsum("en,enx->ex", inside, mesh.points[block.nodes]), [[0, 0, 0]]])
    sites = gather_sites(mesh, np.ones(len(block), bool), [Stress(np.tile(mesh.points, 2))], ["case"])
    tensors, elements = Probe(mesh, sites).stress(positions)
    assert elements.tolist() == [*range(len(block)), NOWHERE]
    assert tensors[:-1, 0, :3] == approx(positions[:-1])
