"""Abaqus's default directions on a shell."""

import numpy as np

from weaklink_core.arrays import Floats
from weaklink_core.mesh.extrapolation import from_integration_points
from weaklink_core.mesh.shapes import Shape
from weaklink_core.tensors import rotate

_NEARLY_NORMAL = np.cos(np.radians(0.1))


def natural_points(shape: Shape, count: int) -> Floats:
    """Where the integration points lie: the coordinates that extrapolate to those of the nodes."""
    to_nodes = from_integration_points(shape, np.eye(count)[None])[0]
    return np.asarray(np.linalg.pinv(to_nodes) @ shape.natural_nodes, dtype=float)


def to_global(shape: Shape, nodes: Floats, natural: Floats, stress: Floats) -> Floats:
    """Turn (elements, sides, places, 6) stress at `natural` coordinates; `nodes` is (elements, nodes, 3).

    Direction 3 is the normal. Direction 1 is the projection of x, or of z where x is within 0.1 degrees of
    the normal.
    """
    # Central differences are exact, since no shape function is more than quadratic along an axis.
    tangents = [
        (shape.at_natural(natural + h) - shape.at_natural(natural - h)) @ nodes for h in np.eye(2) / 2
    ]
    normal = np.cross(tangents[0], tangents[1])
    # A collapsed corner has no normal of its own.
    mean = normal.mean(axis=1, keepdims=True)
    normal = _unit(np.where(_length(normal) > 1e-6 * _length(mean), normal, mean))
    projected = np.where(np.abs(normal[..., :1]) > _NEARLY_NORMAL, [0.0, 0.0, 1.0], [1.0, 0.0, 0.0])
    first = _unit(projected - normal * (projected * normal).sum(axis=-1, keepdims=True))
    return rotate(stress, np.stack([first, np.cross(normal, first), normal], axis=-1)[:, None])


def _length(vectors: Floats) -> Floats:
    return np.asarray(np.linalg.norm(vectors, axis=-1, keepdims=True), dtype=float)


def _unit(vectors: Floats) -> Floats:
    return vectors / np.maximum(_length(vectors), 1e-300)
