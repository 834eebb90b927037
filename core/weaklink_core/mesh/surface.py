"""Find the faces that no other element hides."""

import numpy as np
from numpy.typing import NDArray

from weaklink_core.arrays import Ints, Mask
from weaklink_core.errors import InputError
from weaklink_core.mesh.mesh import Mesh
from weaklink_core.mesh.patches import face_count

Keys = NDArray[np.uint64]


def free_faces(mesh: Mesh) -> list[Mask]:
    """For each block, (elements, face_count): which faces are free surface.

    Faces match by their corners, so linear and quadratic neighbours hide each other, as do a quadrilateral
    and the two triangles that cover it.
    """
    free = [np.ones((len(block), face_count(block)), bool) for block in mesh.blocks]
    faces = [
        (index, face, corners)
        for index, block in enumerate(mesh.blocks)
        if block.kind != "shell"
        for face, corners in enumerate(block.shape.family.faces)
    ]
    if not faces:
        return free
    tags = _node_tags(mesh)
    keyed = [_face_keys(tags, mesh.blocks[index].nodes[:, corners]) for index, _, corners in faces]
    keys, has_area = (np.concatenate(part) for part in zip(*keyed, strict=True))
    starts = np.cumsum([0, *(len(part) for part, _ in keyed)])
    ordered = np.sort(keys[has_area])
    repeats = ordered[1:] == ordered[:-1]
    if (thrice := repeats[1:] & repeats[:-1]).any():
        crowded = int((keys == ordered[thrice.argmax()]).argmax())
        part = int(np.searchsorted(starts, crowded, side="right")) - 1
        element = mesh.offsets[faces[part][0]] + crowded - starts[part]
        raise InputError(
            f"{mesh.name_element(element)} shares one face with two or more others, so elements overlap. "
            "Remove the duplicates and solve again."
        )
    single = has_area & _among(keys, ordered[~np.append(repeats, False) & ~np.append(False, repeats)])
    for (index, _, corners), start in zip(faces, starts, strict=False):
        if len(corners) == 4:
            rows = np.flatnonzero(single[start : start + len(mesh.blocks[index])])
            _hide_split_quads(keys, single, start + rows, tags[mesh.blocks[index].nodes[rows][:, corners]])
    for (index, face, _), start in zip(faces, starts, strict=False):
        free[index][:, face] = single[start : start + len(mesh.blocks[index])]
    return free


def _node_tags(mesh: Mesh) -> Keys:
    # Sums of random 64-bit tags name a face whatever its node order; two faces in ten million
    # collide with a probability of 3e-6.
    return np.random.default_rng(0).integers(0, 2**64, len(mesh.points), dtype=np.uint64)


def _face_keys(tags: Keys, corners: Ints) -> tuple[Keys, Mask]:
    """Each face's key, and whether it keeps enough distinct corners to have a size."""
    keys, distinct = np.zeros(len(corners), np.uint64), np.zeros(len(corners), np.int8)
    for column in range(corners.shape[1]):
        new = corners[:, column] != corners[:, column - 1]
        keys += tags[corners[:, column]] * new
        distinct += new
    return keys, distinct >= min(3, corners.shape[1])


def _among(keys: Keys, ordered: Keys) -> Mask:
    """`np.isin`, sped up by a first look at the keys' leading bits."""
    leading = np.zeros(2**22, bool)
    leading[ordered >> 42] = True
    found = leading[keys >> 42]
    found[found] = ordered[np.searchsorted(ordered, keys[found]).clip(max=len(ordered) - 1)] == keys[found]
    return np.asarray(found)


def _hide_split_quads(keys: Keys, single: Mask, quads: Ints, corner_tags: Keys) -> None:
    candidates = np.flatnonzero(single)
    if not len(quads):
        return
    candidates = candidates[np.argsort(keys[candidates])]
    triangles = keys[quads, None] - corner_tags
    nearest = candidates[np.searchsorted(keys[candidates], triangles).clip(max=len(candidates) - 1)]
    found = keys[nearest] == triangles
    covered = (found[:, 0] & found[:, 2]) | (found[:, 1] & found[:, 3])
    single[quads[covered]] = False
    single[nearest[covered][found[covered]]] = False
