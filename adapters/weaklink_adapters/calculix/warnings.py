"""Signs that a .frd file holds less than it seems to."""

import math
from collections.abc import Sequence

import numpy as np

from weaklink_core.arrays import Floats, Ints
from weaklink_core.mesh.mesh import Block, Mesh
from weaklink_core.notices import Notice

# Text holds six digits.
_ROUNDING = 2e-5

FLATTENED_SHELLS = (
    "are shells written with OUTPUT=2D, which drops their bending stress (solve again with OUTPUT=3D)"
)


def used_points(blocks: Sequence[Block], point_count: int) -> Ints:
    used = np.zeros(point_count, bool)
    for block in blocks:
        used[block.nodes] = True
    return np.flatnonzero(used)


def off_the_plane(points: Floats) -> bool:
    """Whether 2D elements with these points are shells: ccx keeps all others in the plane z = 0."""
    return bool(len(points) and np.abs(points[:, 2]).max() > _ROUNDING * np.ptp(points, axis=0).max())


def shell_warnings(stress: Floats) -> tuple[Notice, ...]:
    """For the stress at 2D elements in the plane z = 0, where only shells can have transverse shear."""
    size = np.abs(np.nan_to_num(stress))
    if size[:, 4:].max(initial=0) <= 1e-3 * size.max(initial=0):
        return ()
    return (
        Notice(
            "flattened-shells",
            "The 2D elements carry shear stress across their plane, so they look like shells. With OUTPUT=2D "
            "CalculiX drops the bending stress of shells: solve again with OUTPUT=3D.",
        ),
    )


def mesh_warnings(mesh: Mesh) -> tuple[Notice, ...]:
    return (*_shared_nodes(mesh), *_expanded_sector(mesh))


def _shared_nodes(mesh: Mesh) -> tuple[Notice, ...]:
    by_block = [
        (block.nodes, block.materials[:, None]) for block in mesh.blocks if block.materials is not None
    ]
    any_material, shared = np.zeros(len(mesh.points), np.int64), np.zeros(len(mesh.points), bool)
    for nodes, materials in by_block:
        any_material[nodes] = materials
    for nodes, materials in by_block:
        shared[nodes[any_material[nodes] != materials]] = True
    if not shared.any():
        return ()
    return (
        Notice(
            "averaged-stress",
            f"Different materials share {shared.sum()} nodes, such as {mesh.name_node(int(shared.argmax()))}. "
            "CalculiX averages stress across materials, so it is wrong on both sides there. If hazard lies at "
            "the joint, give each material its own nodes and join them with *TIE.",
        ),
    )


def _expanded_sector(mesh: Mesh) -> tuple[Notice, ...]:
    """ccx turns an axisymmetric element into a solid from -1 to 1 degree about the y axis."""
    solids = [block for block in mesh.blocks if block.kind == "solid"]
    x, _, z = mesh.points[used_points(solids, len(mesh.points))].T
    if len(x) == 0 or not z.min() < 0 < z.max():
        return ()
    side, tolerance = x * math.tan(math.radians(1)), 10 * _ROUNDING * z.max()
    if not ((np.abs(np.abs(z) - side) <= tolerance) | (np.abs(z) <= tolerance)).all():
        return ()
    return (
        Notice(
            "expanded-sector",
            "The mesh is a sector of 2 degrees about the y axis, as CalculiX writes axisymmetric elements with "
            "OUTPUT=3D. It is 1/180 of the part and its two sides are no free surface. Solve again with "
            'OUTPUT=2D and set kind = "axisymmetric".',
        ),
    )
