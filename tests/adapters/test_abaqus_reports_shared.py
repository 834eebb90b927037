"""Every report and listing that Abaqus itself wrote, against the figures in their SOURCES.md."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import needs
from weaklink_adapters.abaqus.listings import read_listing
from weaklink_adapters.formats import read_model
from weaklink_adapters.listings.cases import with_rows
from weaklink_adapters.listings.matching import Target
from weaklink_adapters.listings.rows import Position
from weaklink_adapters.options import ReadOptions
from weaklink_core.errors import InputError
from weaklink_core.tensors import from_matrix, principal_stresses, to_matrix

REFUSED = {
    "pairs/beam_hex20/connectivity.json": "reads .* none of them",
    "pairs/beam_hex20/node_coordinates.csv": "no stress components",
    "pairs/plate_mises/abaqus.rpt": r"only invariants of stress \(S.Mises\)",
    "pairs/shell_ibeam/node-disp.rpt": "no stress components",
    "pairs/truss/abaqus.rpt": "only S11",
    "reports/indent_S11_element_nodal.rpt": "only S11",
    "reports/indent_S11_integration_point.rpt": "only S11",
    "reports/indent_S11_unique_nodal.rpt": "only S11",
    "reports/manifold_headerless.rpt": "no header.*node S11 S22 S33 S12 S13 S23",
    "reports/mises_integration_point.csv": "only invariants",
    "reports/plate_invariants_nodal.csv": "only invariants",
    "reports/not_a_field_report_probe.rpt": "Probe Values report, not a field report",
    "reports/not_a_field_report_xy.rpt": "X-Y data report, not a field report",
}
READ = [
    "pairs/beam_hex20/stress_element_nodal.csv",
    "pairs/beam_hex20/stress_integration_point.csv",
    "pairs/dat/CPS4.dat",
    "pairs/dat/CPS8.dat",
    "pairs/shell_ibeam/element-stress.rpt",
]


def sample(name):
    return needs.shared(f"data/abaqus/{name}")


def stress_on(deck, listing):
    model = read_model(deck, ReadOptions(stress=(sample(listing),)))
    (stress,) = model.read_stress(range(len(model.cases)))
    return model, stress


def test_the_tables_cover_every_file():
    files = [path for path in sample("").rglob("*.*") if path.suffix not in (".inp", ".fil", ".md")]
    assert {path.relative_to(sample("")).as_posix() for path in files} == {*REFUSED, *READ}


@pytest.mark.parametrize("name", [*REFUSED, *READ])
def test_alone_each_is_refused_with_its_true_cause(name):
    with pytest.raises(InputError, match=REFUSED.get(name, "no mesh. Give the input deck")):
        read_model(sample(name))


@pytest.mark.parametrize(
    ("name", "position", "count", "first"),
    [
        ("element_nodal", Position.ELEMENT_NODES, 48, 1.09260e-3),
        ("integration_point", Position.POINTS, 48, 1.24864e-3),
        ("unique_nodal", Position.NODES, 19, 1.09260e-3),
    ],
)
def test_older_headers(name, position, count, first):
    (rows,) = read_listing(sample(f"reports/indent_S11_{name}.rpt"))
    assert (rows.position, rows.instance, len(rows.labels), rows.values[0, 0]) == (
        position,
        "I_SAMPLE",
        count,
        first,
    )


def test_names_with_blanks_and_appended_jobs():
    parts = read_listing(sample("pairs/truss/abaqus.rpt"))
    assert {part.frame.source[-9:] for part in parts} == {"Job-3.odb", "Job-4.odb"}
    assert max(np.abs(part.values[:, 0]).max() for part in parts) == 1093.75


def test_integration_points_extrapolate_as_abaqus_does(tmp_path):
    nodes = sample("pairs/beam_hex20/node_coordinates.csv").read_text().splitlines()[1:]
    elements = json.loads(sample("pairs/beam_hex20/connectivity.json").read_text())
    rows = [
        f"{label}, {str(e['connectivity'][:15])[1:-1]},\n{str(e['connectivity'][15:])[1:-1]}"
        for label, e in elements.items()
    ]
    deck = tmp_path / "beam.inp"
    deck.write_text("\n".join(["*Node", *nodes, "*Element, type=C3D20", *rows, ""]))
    (at_nodes,), (from_points,) = (stress_on(deck, name)[1].values for name in READ[:2])
    assert np.abs(at_nodes[..., 0]).max() == approx(51.034, abs=1e-3)
    assert_allclose(at_nodes[0, 0], [-38.6178, 2.7051, -1.0478, -2.1091, 1.3556, -3.5790], atol=1e-4)
    assert_allclose(from_points, at_nodes, atol=4e-6 * 51)


@pytest.mark.parametrize(
    ("name", "at_points", "at_nodes"), [("CPS4", 9.0294e6, 9.2456e6), ("CPS8", 9.2652e6, 9.5308e6)]
)
def test_dat_points_average_to_its_nodal_table(name, at_points, at_nodes):
    model, stress = stress_on(sample(f"pairs/dat/{name}.inp"), f"pairs/dat/{name}.dat")
    points, nodal = read_listing(sample(f"pairs/dat/{name}.dat"))
    assert (points.values[:, 0].max(), nodal.values[:, 0].max()) == (at_points, at_nodes)
    (listed,) = with_rows(model, Target(model.mesh), [nodal]).read_stress([0])
    nodes = model.mesh.blocks[0].nodes
    sums = np.zeros((len(model.mesh.points), 6))
    np.add.at(sums, nodes, stress.values[0])
    means = sums[nodes] / np.bincount(nodes.ravel())[nodes][..., None]
    # Five digits, through extrapolation weights that add up to 5.4 in size.
    assert_allclose(means, listed.values[0], atol=3e-4 * np.abs(means).max())


def test_shell_faces_keep_their_principal_stresses_and_lie_in_their_planes():
    model, stress = stress_on(sample("pairs/shell_ibeam/Job-1.inp"), READ[-1])
    (block,), (values,) = model.mesh.blocks, stress.values
    assert not model.warnings + stress.warnings
    parts = read_listing(sample(READ[-1]))
    assert sum(len(part.labels) for part in parts) == 2 * 288
    assert max(part.values[:, 0].max() for part in parts) == 8.61931
    # The first point of element 65, as the report lists it at SNEG and SPOS.
    at_point = np.array([4, 1, 1]) / 6 @ values[block.labels == 65].reshape(2, 3, 6)
    listed = np.array([[-7.28771, -1.04887, 0, -0.264397, 0, 0], [-8.16077, -1.36925, 0, -0.962466, 0, 0]])
    assert_allclose(principal_stresses(at_point), principal_stresses(listed), atol=1e-9)
    corners = model.mesh.points[block.nodes]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    tractions = np.einsum("esij,ej->esi", values[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]], normals)
    assert_allclose(tractions, 0, atol=1e-9)


@pytest.fixture
def beam():
    """For each triangle of the I-beam: corners, their displacements and rotations, and stress."""
    model, stress = stress_on(sample("pairs/shell_ibeam/Job-1.inp"), READ[-1])
    lines = sample("pairs/shell_ibeam/node-disp.rpt").read_text().splitlines()
    listed = np.loadtxt([line for line in lines if line.strip()[:1].isdigit()])
    assert listed[:, 0].tolist() == model.mesh.node_labels.tolist()
    nodes = model.mesh.blocks[0].nodes
    return model.mesh.points[nodes], listed[nodes, 1:4], listed[nodes, 4:7], stress.values[0]


def test_membrane_stress_in_global_axes_follows_from_the_displacements(beam):
    corners, moves, _, stress = beam
    edges, stretches = (each[:, 1:] - each[:, :1] for each in (corners, moves))
    inverse = np.linalg.pinv(edges)
    in_plane = inverse @ edges
    gradient = inverse @ stretches @ in_plane
    strain = (gradient + gradient.transpose(0, 2, 1)) / 2
    swelling = np.trace(strain, axis1=1, axis2=2)[:, None, None] * in_plane
    expected = from_matrix(10000 / (1 - 0.3**2) * (0.7 * strain + 0.3 * swelling))
    # Displacements near 0.1 have six digits, over edges of 2.5 or more.
    assert_allclose(stress.mean(axis=1), expected, atol=5e-3)


@pytest.mark.parametrize(("start", "end"), [(0, 1), (1, 2), (2, 0)])
def test_bending_at_the_corners_follows_from_the_rotations(beam, start, end):
    """An edge of STRI3 bends as a cubic. This checks the order of the points, and which face is the top."""
    corners, moves, turns, stress = beam
    normal = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normal /= np.linalg.norm(normal, axis=1, keepdims=True)
    length = np.linalg.norm(corners[:, end] - corners[:, start], axis=1)
    along = (corners[:, end] - corners[:, start]) / length[:, None]
    chord = ((moves[:, end] - moves[:, start]) * normal).sum(axis=1) / length
    near, far = ((np.cross(turns[:, node], along) * normal).sum(axis=1) for node in (start, end))
    curvature = (6 * chord - 4 * near - 2 * far) / length
    bending = to_matrix(stress[:, 3 + start] - stress[:, start]) / 2
    strain = 1.3 * np.einsum("ei,eij,ej->e", along, bending, along) - 0.3 * np.einsum("eii->e", bending)
    assert_allclose(strain / 10000, -0.25 / 2 * curvature, atol=1e-7)
