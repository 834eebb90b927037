"""From element records to stress in global axes at every node of each element."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from weaklink_adapters.ansys.mesh import Origin
from weaklink_adapters.ansys.records import damaged
from weaklink_core.arrays import Floats, Ints, Mask
from weaklink_core.mesh.extrapolation import from_corners
from weaklink_core.mesh.mesh import Block
from weaklink_core.tensors import rotate

_LARGEST_STRESS = 1e20
_LARGEST_ANGLE = 720.0


@dataclass(frozen=True, eq=False)
class ElementRecords:
    """One record for each element of the file, end to end."""

    values: Floats
    counts: Ints
    """0 where the record is absent, and -n where it stands for n zeros."""

    @cached_property
    def _starts(self) -> Ints:
        stored = np.maximum(self.counts, 0)
        return np.asarray(np.cumsum(stored) - stored)

    def take(self, rows: Ints, places: Ints) -> Floats:
        """(rows, *places.shape): the same places from some stored records."""
        with np.errstate(invalid="ignore"):  # Damage can leave signalling NaNs.
            return np.asarray(self.values[np.add.outer(self._starts[rows], places)], dtype=float)


def block_stress(
    block: Block, origin: Origin, stress: ElementRecords, angles: ElementRecords, row_width: int
) -> Floats:
    """(elements, sites, 6). Each row of a record starts with the six components, in our order."""
    result = np.full((len(block), block.site_count, 6), np.nan)
    if block.refusal:
        return result
    counts = stress.counts[origin.rows]
    expected = [0, *(rows * row_width for rows in origin.type.stress_rows)]
    _require(np.isin(np.abs(counts), expected), block.labels, "a stress record of the wrong length")
    result[counts < 0] = 0
    rows, labels = origin.rows[counts > 0], block.labels[counts > 0]
    corners = np.array(origin.form.slots[: block.shape.corner_count])
    surfaces = origin.type.corner_slots * np.arange(2 if block.kind == "shell" else 1)
    places = np.add.outer(np.add.outer(surfaces, corners) * row_width, np.arange(6))
    values = stress.take(rows, places)
    _require((np.abs(values) < _LARGEST_STRESS).all(axis=(1, 2, 3)), labels, "an impossible stress")
    degrees = _corner_angles(angles, rows, corners, origin.type.corner_slots, labels)
    turned = degrees.any(axis=(1, 2))
    values[turned] = to_global(values[turned], degrees[turned, None])
    result[counts > 0] = from_corners(block.shape, values).reshape(len(rows), block.site_count, 6)
    return result


def _corner_angles(angles: ElementRecords, rows: Ints, corners: Ints, slots: int, labels: Ints) -> Floats:
    """(elements, corners, 3), from angles for the element, for each slot, or for each distinct corner."""
    counts = angles.counts[rows]
    uniform, per_slot = counts == 3, counts >= 3 * slots
    per_corner = ~per_slot & (counts >= 3 * len(corners))
    _require((counts <= 0) | uniform | per_slot | per_corner, labels, "a record of axes of the wrong length")
    degrees = np.zeros((len(rows), len(corners), 3))
    degrees[uniform] = angles.take(rows[uniform], np.arange(3)[None])
    degrees[per_slot] = angles.take(rows[per_slot], np.add.outer(3 * corners, np.arange(3)))
    degrees[per_corner] = angles.take(rows[per_corner], np.arange(3 * len(corners)).reshape(-1, 3))
    _require((np.abs(degrees) <= _LARGEST_ANGLE).all(axis=(1, 2)), labels, "impossible axes")
    return degrees


def to_global(values: Floats, degrees: Floats) -> Floats:
    """Global stress (..., 6) from that in axes turned about z, the new x, then the new y by (..., 3)."""
    axes = _turn(degrees[..., 0], 0, 1) @ _turn(degrees[..., 1], 1, 2) @ _turn(degrees[..., 2], 2, 0)
    return rotate(values, axes)


def _turn(degrees: Floats, start: int, end: int) -> Floats:
    """Matrices that turn axis `start` towards axis `end`."""
    matrix = np.tile(np.eye(3), (*degrees.shape, 1, 1))
    matrix[..., start, start] = matrix[..., end, end] = np.cos(np.radians(degrees))
    matrix[..., end, start] = np.sin(np.radians(degrees))
    matrix[..., start, end] = -matrix[..., end, start]
    return matrix


def _require(sound: Mask | np.bool_, labels: Ints, fault: str) -> None:
    if not sound.all():
        raise damaged(f"element {labels[~sound][0]} has {fault}")
