"""Recovery of surface stress from one value for each element, against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pytest import approx
from scipy.spatial.transform import Rotation

from grids import FLATS, SOLIDS, box, moved, uniaxial
from vtu_files import as_nine, linear_stress
from weaklink_core.local.recovery import recover
from weaklink_core.local.sites import gather_sites
from weaklink_core.mesh.extrapolation import from_centroids
from weaklink_core.model import Sampling, Stress

UNTOLD, ONE_POINT = Sampling(), Sampling(frozenset({0}))


def centres(mesh):
    return np.concatenate(
        [
            b.shape.at_natural(np.mean(b.shape.family.corners, axis=0)[None])[0] @ mesh.points[b.nodes]
            for b in mesh.blocks
        ]
    )


def recovered(mesh, *cases, sampling=UNTOLD, region=None):
    region = np.ones(mesh.element_count, bool) if region is None else region
    stresses = [
        Stress(
            tuple(
                from_centroids(block.shape, part)
                for block, part in zip(mesh.blocks, np.split(case, mesh.offsets[1:-1]), strict=True)
            )
        )
        for case in cases
    ]
    return recover(mesh, region, gather_sites(mesh, region, stresses, ["case"] * len(cases)), sampling)


def with_block(mesh, **changes):
    return replace(mesh, blocks=(replace(mesh.blocks[0], **changes),))


def steel(mesh):
    return replace(mesh, blocks=tuple(replace(b, materials=np.ones(len(b), int)) for b in mesh.blocks))


def distorted(name, seed, count=4):
    random, is_flat = np.random.default_rng(seed), name in FLATS
    dimension = 2 if is_flat else 3
    mesh = box(name, (count,) * dimension, (count,) * dimension, "plane_strain" if is_flat else "solid")
    points = mesh.points.copy()
    amount = 0.2 if name in ("hex8", "quad4", "tet4", "tri3", "wedge6") else 0.05
    points[:, :dimension] += random.uniform(-amount, amount, (len(points), dimension))
    return steel(replace(mesh, points=points * [30, 1, 0.2]))


def assert_linear(mesh, sites):
    assert_allclose(sites.tensors[:, 0], linear_stress(mesh.points[sites.points]), atol=1e-7)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", [*SOLIDS, *FLATS, ("hex8", "wedge6")], ids=str)
def test_a_linear_field_is_exact_at_every_node(name, seed):
    mesh = distorted(name, seed)
    sites, notices = recovered(mesh, linear_stress(centres(mesh)))
    assert_linear(mesh, sites)
    assert not notices


def test_collapsed_bricks():
    mesh = distorted("wedge6", 1)
    bricks = with_block(
        mesh, shape=box("hex8", (1, 1, 1), (1, 1, 1)).blocks[0].shape,
        nodes=mesh.blocks[0].nodes[:, [0, 1, 2, 2, 3, 4, 5, 5]],
    )  # fmt: skip
    sites, notices = recovered(bricks, linear_stress(centres(bricks)))
    assert_linear(bricks, sites)
    assert not notices


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", ["hex8", "tet4", "wedge6", "tet10"])
def test_it_is_linear_and_blind_to_axes_units_and_numbers(name, seed):
    mesh, random = distorted(name, seed), np.random.default_rng(seed)
    first, second = random.normal(size=(2, mesh.element_count, 6))
    both = recovered(mesh, first, second)[0].tensors
    assert_allclose(recovered(mesh, 2 * first - second)[0].tensors[:, 0], [2, -1] @ both, atol=1e-9)

    turn = Rotation.random(random_state=seed).as_matrix()

    def turned(stress):
        return 1e6 * (turn @ as_nine(stress).reshape(-1, 3, 3) @ turn.T).reshape(-1, 9)[:, [0, 4, 8, 1, 5, 2]]

    points, elements = random.permutation(len(mesh.points)), random.permutation(mesh.element_count)
    local = {"hex8": [4, 5, 1, 0, 7, 6, 2, 3], "tet4": [1, 2, 0, 3], "wedge6": [1, 2, 0, 4, 5, 3]}
    order = local.get(name, list(range(10)))
    other = with_block(mesh, nodes=np.argsort(points)[mesh.blocks[0].nodes[elements][:, order]])
    other = replace(other, points=1e-3 * mesh.points[points] @ turn.T + 5)
    expected = turned(both[:, 0]).reshape(len(elements), -1, 6)[elements][:, order]
    assert_allclose(
        recovered(other, turned(first)[elements])[0].tensors[:, 0], expected.reshape(-1, 6), atol=10
    )


def ring(name, layers, around, inner, outer, along=3):
    flat = name in FLATS
    size, divisions = (1, np.pi / 2, 9), (layers, around, along)
    mesh = box(name, divisions[:2], size[:2], "plane_strain") if flat else box(name, divisions, size)

    def place(out, angle, z):
        radius = inner * (outer / inner) ** out
        return radius * np.cos(angle), radius * np.sin(angle), z

    return steel(moved(mesh, place))


def kirsch(points):
    """Round a hole of radius 1, under a tension of 1 along x."""
    x, y, _ = points.T
    share, turn = 1 / (x**2 + y**2), np.arctan2(y, x)
    c2, s2, c4, s4 = np.cos(2 * turn), np.sin(2 * turn), np.cos(4 * turn), np.sin(4 * turn)
    xx = 1 - share * (1.5 * c2 + c4) + 1.5 * share**2 * c4
    yy = -share * (0.5 * c2 - c4) - 1.5 * share**2 * c4
    xy = -share * (0.5 * s2 + s4) + 1.5 * share**2 * s4
    return np.column_stack([xx, yy, 0 * x, xy, 0 * x, 0 * x])


@pytest.mark.parametrize("name", ["quad4", "tri3", "hex8", "tet4"])
def test_the_peak_at_a_hole_converges_faster(name):
    raw, better = [], []
    for count in (16, 32):
        mesh = ring(name, count, count, 1, 4)
        stress = kirsch(centres(mesh))
        raw.append(abs(stress[:, 0].max() / 3 - 1))
        better.append(abs(recovered(mesh, stress)[0].tensors[:, 0, 0].max() / 3 - 1))
    print(name, raw, better)
    assert raw[0] / raw[1] < 2.1
    assert better[1] < max(better[0] / 2.8, 1e-3)
    assert better[1] < min(0.01, raw[1] / 3)


@pytest.mark.parametrize("around", [2, 4, 16])
@pytest.mark.parametrize("name", ["quad4", "hex8", "wedge6", "tri3", "tet4"])
def test_curvature_is_not_taken_for_depth(name, around):
    mesh = ring(name, 1, around, 50, 50.5)
    x, y, _ = centres(mesh).T
    sites, (notice,) = recovered(mesh, uniaxial(100 * np.sin(2 * np.arctan2(y, x) + 0.3), 2))
    assert notice.code == "surface-stress-missing"
    assert "one element thick" in notice
    if name in ("quad4", "hex8"):
        values = sites.tensors[:, 0, 2].reshape(mesh.element_count, -1)
        assert_allclose(values[:, 0], values[:, 1], atol=0.5)
    if name in ("tri3", "tet4"):
        assert sites.recovered == 0


def test_a_thin_curved_wall_in_bending():
    """The facets lie twice as far from the arc as a layer is thick."""
    mesh = ring("hex8", 2, 8, 50, 50.25)
    sites, _ = recovered(mesh, uniaxial(np.repeat([-50.0, 50.0], mesh.element_count // 2), 2))
    assert sites.tensors[:, 0, 2].max() == approx(100, rel=0.02)


@pytest.mark.parametrize("trait", ["materials", "instances", "thickness"])
def test_nothing_crosses_a_border(trait):
    mesh = box("quad4", (6, 3), (6, 3), "plane_stress", 1)
    factor = 1 + (centres(mesh)[:, 0] > 3)
    mesh = with_block(steel(mesh), **{trait: factor})
    sites, notices = recovered(mesh, factor[:, None] * linear_stress(centres(mesh)))
    assert_allclose(
        sites.tensors[:, 0], factor.repeat(4)[:, None] * linear_stress(mesh.points[sites.points]), atol=1e-9
    )
    assert not notices


@pytest.mark.parametrize("name", ["hex8", "tet4"])
@pytest.mark.parametrize("border", [1, 3, 5])
def test_a_jump_without_materials_is_announced(name, border):
    mesh = box(name, (6, 3, 3), (6, 3, 3))
    _, (notice,) = recovered(mesh, uniaxial(np.where(centres(mesh)[:, 0] > border, 210.0, 120.0), 1))
    assert "names no materials" in notice
    assert not recovered(mesh, linear_stress(centres(mesh)))[1]


@pytest.mark.parametrize("name", ["hex8", "tet4"])
def test_missing_stress_is_a_border_and_other_elements_help(name):
    mesh = distorted(name, 0, 5)
    stress, x = linear_stress(centres(mesh)), centres(box(name, (5, 5, 5), (5, 5, 5)))[:, 0]
    stress[x < 2] = np.nan
    sites, notices = recovered(mesh, stress, region=(x > 2) & (x < 3))
    assert_allclose(
        sites.tensors[sites.assessed, 0], linear_stress(mesh.points[sites.points[sites.assessed]]), atol=1e-7
    )
    assert not notices


def test_a_thin_wall_matters_only_under_high_stress():
    mesh = box("quad4", (12, 3), (12, 3), "plane_strain")
    x, y, _ = centres(mesh).T
    kept = (x < 4) | (y < 1)
    mesh = steel(with_block(mesh, nodes=mesh.blocks[0].nodes[kept], labels=np.arange(kept.sum())))
    assert not recovered(mesh, uniaxial(np.exp(-x[kept] / 3)))[1]
    assert recovered(mesh, uniaxial(x[kept]))[1]


def test_uniform_stress_stays_and_warns_only_if_it_may_hide_bending():
    wall, brick = box("hex8", (3, 3, 1), (3, 3, 1)), box("hex8", (1, 1, 1), (1, 1, 1))
    sites, notices = recovered(wall, uniaxial([0.1] * 9))
    assert_array_equal(sites.tensors[:, 0, 0], 0.1)
    assert (sites.recovered, sites.stops_short, notices) == (0, False, [])
    assert recovered(wall, uniaxial([0.1] * 9), sampling=ONE_POINT)[1]
    assert not recovered(brick, uniaxial([0.1]), sampling=ONE_POINT)[1]


def test_shells_are_left_alone():
    mesh, region = box("quad4", (4, 2), (4, 2), "shell", 1), np.ones(8, bool)
    for slope, count in ((0, 0), (20, 1)):
        values = uniaxial(100 + slope * centres(mesh)[:, 0])[:, None].repeat(8, axis=1)
        sites, notices = recover(
            mesh, region, gather_sites(mesh, region, [Stress((values,))], [""]), ONE_POINT
        )
        assert_array_equal(sites.tensors[:, 0], values.reshape(-1, 6))
        assert len(notices) == count


@pytest.mark.parametrize("name", ["hex8", "tet4", "quad4"])
def test_plain_nodal_means(name):
    mesh = distorted(name, 0, 6)
    region, nodes = np.ones(mesh.element_count, bool), mesh.blocks[0].nodes
    means = np.zeros((len(mesh.points), 6))
    np.add.at(means, nodes, linear_stress(centres(mesh))[:, None])
    means /= np.bincount(nodes.ravel())[:, None]

    def of(mesh, sampling):
        return recover(mesh, region, gather_sites(mesh, region, [Stress(means)], [""]), sampling)

    plain = replace(ONE_POINT, is_plain_mean=True)
    sites, notices = of(mesh, plain)
    assert_linear(mesh, sites)
    assert not notices
    sites, (notice,) = of(mesh, ONE_POINT)
    assert sites.recovered == 0
    assert "averaged at the nodes" in notice
    sites, notices = of(with_block(mesh, materials=1 * (centres(mesh)[:, 0] > 150)), plain)
    assert np.isfinite(sites.tensors).all()
    assert any("averaged at the nodes" in each for each in notices)
