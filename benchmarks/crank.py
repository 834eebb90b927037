"""One throw of a crankshaft, meshed by gmsh and solved by CalculiX for four unit cases.

The shaft lies along z. It is fixed at z = 0, and loaded at its other end by bending, torsion, shear and tension.
"""

import subprocess
from typing import NamedTuple

import numpy as np

LENGTH = 104.0
JOURNAL_RADIUS, PIN_RADIUS, THROW, FILLET_RADIUS = 25.0, 21.0, 35.0, 3.0
COARSEST_SIZE = 9.0
PITCH = 120.0
"""Between copies, along x."""

# The x of the axis, the radius and the z of each fillet's middle.
_FILLETS = (
    (0, JOURNAL_RADIUS + 1, 24),
    (0, JOURNAL_RADIUS + 1, 80),
    (THROW, PIN_RADIUS + 1, 41),
    (THROW, PIN_RADIUS + 1, 63),
)
_GMSH_TET10 = 11
_TO_C3D10 = [0, 1, 2, 3, 4, 5, 6, 7, 9, 8]


class Tiled(NamedTuple):
    points: np.ndarray
    connectivity: np.ndarray
    """(elements, 10) rows of `points`, in the order of VTK and Abaqus."""
    stress: np.ndarray
    """(cases, points, 6): xx yy zz xy yz xz."""


def solve(folder, fillet_size=2.2):
    """The path of the .frd. The default gives about 21,000 nodes."""
    (folder / "crank.inp").write_text("\n".join(_deck(*_mesh(fillet_size))) + "\n")
    solved = subprocess.run(["ccx", "-i", "crank"], cwd=folder, capture_output=True, text=True)
    if solved.returncode or "*ERROR" in solved.stdout:
        raise RuntimeError(f"CalculiX failed:\n{solved.stdout[-1000:]}")
    return folder / "crank.frd"


def tiled(model, copies):
    """Copies side by side of the model that `weaklink.read` makes of the .frd. Their ends stay in two planes."""
    points, (block,) = model.mesh.points, model.mesh.blocks
    stress = np.stack([each.values for each in model.read_stress(range(len(model.cases)))])
    return Tiled(
        np.concatenate([points + np.array([PITCH * copy, 0, 0]) for copy in range(copies)]),
        np.concatenate([block.nodes + copy * len(points) for copy in range(copies)]),
        np.tile(stress, (1, copies, 1)),
    )


def _mesh(fillet_size):
    """The labels and places of the nodes, and the labels in each element."""
    import gmsh

    def size(dimension, tag, x, y, z, default):
        distance = min(np.hypot(np.hypot(x - axis, y) - radius, z - at) for axis, radius, at in _FILLETS)
        return min(COARSEST_SIZE, fillet_size + 0.7 * max(distance - 2, 0))

    gmsh.initialize()
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.option.setNumber("Mesh.MeshSizeExtendFromBoundary", 0)
        _draw(gmsh.model)
        gmsh.model.mesh.setSizeCallback(size)
        gmsh.model.mesh.generate(3)
        gmsh.model.mesh.setOrder(2)
        labels, places, _ = gmsh.model.mesh.getNodes()
        elements = gmsh.model.mesh.getElementsByType(_GMSH_TET10)[1]
        return labels, places.reshape(-1, 3), elements.reshape(-1, 10)[:, _TO_C3D10]
    finally:
        gmsh.finalize()


def _draw(model):
    occ = model.occ
    first, *others = (
        occ.addCylinder(0, 0, 0, 0, 0, 25, JOURNAL_RADIUS),
        occ.addCylinder(THROW, 0, 40, 0, 0, 24, PIN_RADIUS),
        occ.addCylinder(0, 0, 79, 0, 0, 25, JOURNAL_RADIUS),
        occ.addBox(-33, -33, 25, 97, 66, 15),
        occ.addBox(-33, -33, 64, 97, 66, 15),
    )
    ((_, body),), _ = occ.fuse([(3, first)], [(3, each) for each in others])
    occ.synchronize()
    circles = [tag for _, tag in model.getEntities(1) if model.getType(1, tag) == "Circle"]
    shoulders = [tag for tag in circles if 1 < occ.getCenterOfMass(1, tag)[2] < LENGTH - 1]
    occ.fillet([body], shoulders, [FILLET_RADIUS])
    occ.synchronize()


def _deck(labels, places, elements):
    yield from ("*Heading", "*Node, nset=NALL")
    yield from (f"{n}, {x:.8e}, {y:.8e}, {z:.8e}" for n, (x, y, z) in zip(labels, places, strict=True))
    yield "*Element, type=C3D10, elset=EALL"
    yield from (", ".join(map(str, [label, *nodes])) for label, nodes in enumerate(elements, 1))
    yield from ("*Material, name=STEEL", "*Elastic", "210000., 0.3")
    yield from ("*Solid Section, elset=EALL, material=STEEL", "*Boundary")
    yield from (f"{label}, 1, 3" for label in labels[places[:, 2] < 1e-6])
    loaded = places[:, 2] > LENGTH - 1e-6
    for forces in _unit_cases(places[loaded]):
        yield from ("*Step", "*Static", "*Cload, op=new")
        for label, force in zip(labels[loaded], forces, strict=True):
            yield from (f"{label}, {axis}, {value:.6e}" for axis, value in enumerate(force, 1) if value)
        yield from ("*El File", "S", "*End Step")


def _unit_cases(places):
    """Nodal forces: 300 N m of bending, 600 N m of torsion, 4 kN along y, and 4 kN along z."""
    x, y, _ = places.T
    zero, share = np.zeros(len(x)), np.full(len(x), 1 / len(x))
    return (
        3e5 * np.column_stack([zero, zero, x]) / (x**2).sum(),
        6e5 * np.column_stack([-y, x, zero]) / (x**2 + y**2).sum(),
        4e3 * np.column_stack([zero, share, zero]),
        4e3 * np.column_stack([zero, zero, share]),
    )
