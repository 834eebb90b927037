"""Sort the rows of one frame and position into arrays by element."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from weaklink_adapters.labels import MISSING
from weaklink_adapters.listings.matching import SAME_MODEL, Target
from weaklink_adapters.listings.rows import BOTTOM, INSIDE, NO_SIDE, TOP, Position, Rows
from weaklink_core.arrays import Floats, Ints, Mask
from weaklink_core.errors import InputError
from weaklink_core.mesh.mesh import Block
from weaklink_core.notices import Notice

_MOST_POINTS = 27
_ROUNDING = 2e-5
"""Two listings of one value agree to six digits."""


class Slots:
    """Rows that share their position, matched with a mesh."""

    def __init__(self, target: Target, parts: Sequence[Rows]) -> None:
        self._target, self._parts = target, parts
        self.position = parts[0].position
        found = [target.find(part) for part in parts]
        self.warnings = [
            w for pair in zip(parts, found, strict=True) for w in target.check_coordinates(*pair)
        ][:1]
        self._found = _joined(found)
        self._within = _joined([part.within for part in parts])
        self._sides = _joined([part.sides for part in parts])
        self._values = _joined([part.values for part in parts])
        self._offsets = np.cumsum([0, *map(len, found)])
        reports: dict[object, int] = {}
        codes = [reports.setdefault((part.path, part.report), len(reports)) for part in parts]
        self._reports = np.repeat(codes, np.diff(self._offsets))
        self._usable = (
            (self._found != MISSING) & (self._sides != INSIDE) & ~np.isnan(self._values).all(axis=1)
        )
        self._at_nodes = self._nodal() if self.position is Position.NODES else None

    def of(self, index: int) -> Floats:
        """(elements, sides, places, 6) for a block, NaN where no row gives a value."""
        mesh = self._target.mesh
        block, first = mesh.blocks[index], mesh.offsets[index]
        sides = [BOTTOM, TOP] if block.kind == "shell" else [NO_SIDE]
        if self._at_nodes is not None:
            return np.stack([self._at_nodes[block.nodes, side] for side in sides], axis=1)
        inside = (self._found >= first) & (self._found < first + len(block))
        rows = np.flatnonzero(self._usable & inside & np.isin(self._sides, sides))
        elements = self._found[rows] - first
        count, places, repeated = 1, np.zeros(len(rows), np.int64), np.zeros(len(rows), bool)
        if self.position is Position.POINTS and len(rows):
            count, places = self._point_count(index, rows), self._within[rows] - 1
        elif self.position is Position.ELEMENT_NODES:
            count = block.shape.node_count
            places, repeated = self._node_places(block, rows, elements)
        slots = (elements * len(sides) + self._sides[rows] - sides[0]) * count + places
        values = self._values if len(rows) == len(self._values) and not repeated.any() else self._values[rows]
        if repeated.any():
            values[repeated] = self._means(rows[repeated], slots[repeated])
        filled = self._fill(len(block) * len(sides) * count, slots, rows, values)
        filled = filled.reshape(len(block), len(sides), count, 6)
        if repeated.any():
            first_place = (block.nodes[:, :, None] == block.nodes[:, None, :]).argmax(axis=2)
            filled = np.take_along_axis(filled, first_place[:, None, :, None], axis=2)
        return filled

    def _point_count(self, index: int, rows: Ints) -> int:
        counts = self._target.point_counts[index] if self._target.point_counts else ()
        points = self._within[rows]
        highest = int(points.max())
        if (wrong := (points < 1) | (points > max(counts or [_MOST_POINTS]))).any():
            row = rows[wrong.argmax()]
            raise InputError(
                f"{self._place(row)}: {self._name(row)} has no integration point {self._within[row]}. Points "
                f"count from 1{f' to {max(counts)}' if counts else ''}. {SAME_MODEL}"
            )
        return min((count for count in counts if count >= highest), default=highest)

    def _node_places(self, block: Block, rows: Ints, elements: Ints) -> tuple[Ints, Mask]:
        """Each row's first place in its element, and whether a collapsed element has that node again."""
        labels = self._target.mesh.node_labels[block.nodes]
        matches = np.column_stack([column[elements] == self._within[rows] for column in labels.T])
        counts = matches.sum(axis=1)
        if not counts.all():
            row = rows[counts.argmin()]
            raise InputError(
                f"{self._place(row)}: {self._name(row)} has no node {self._within[row]}. {SAME_MODEL}"
            )
        return matches.argmax(axis=1), counts > 1

    def _nodal(self) -> Floats:
        """(points, sides, 6)."""
        rows = np.flatnonzero(self._usable)
        slots, values = self._found[rows] * 3 + self._sides[rows], self._values[rows]
        reported = np.repeat([part.report is not None for part in self._parts], np.diff(self._offsets))[rows]
        if reported.any():
            means = values.copy()
            means[reported] = self._means(rows[reported], slots[reported])
            differs = _differ(means, values)
            several = np.unique(self._found[rows[differs]])
            # Borders take up a part of the nodes. If nearly all differ, these are two solutions, or unaveraged.
            if 0 < len(several) < 0.9 * len(np.unique(self._found[rows])):
                self.warnings.append(
                    Notice(
                        "averaged-stress",
                        f"{self._parts[0].path}: {len(several)} nodes, such as {self._name(rows[differs.argmax()])}, "
                        "have several values, as at the border of two regions. Their mean is used, which is up to "
                        f"{np.nanmax(np.abs(means - values)):.3g} off. Export at integration points "
                        "to keep them apart.",
                    )
                )
                values = means
        return self._fill(3 * len(self._target.mesh.points), slots, rows, values).reshape(-1, 3, 6)

    def _means(self, rows: Ints, slots: Ints) -> Floats:
        """For each row, the mean of the rows that its report has for its slot."""
        groups = np.unique(slots * len(self._parts) + self._reports[rows], return_inverse=True)[1]
        means = self._values[rows]
        for column in means.T:
            known = ~np.isnan(column)
            sums, counts = np.bincount(groups[known], column[known]), np.bincount(groups[known])
            column[known] = sums[groups[known]] / counts[groups[known]]
        return means

    def _fill(self, size: int, slots: Ints, rows: Ints, values: Floats) -> Floats:
        """Rows may repeat each other, or bring different components; they may not disagree."""
        filled = np.full((size, 6), np.nan)
        if np.bincount(slots).max(initial=0) <= 1:
            filled[slots] = values
            return filled
        for component, column in enumerate(values.T):
            known = ~np.isnan(column)
            filled[slots[known], component] = column[known]
        if (differs := _differ(filled[slots], values)).any():
            first = differs.argmax()
            rivals = np.flatnonzero(slots == slots[first])
            other = rivals[_differ(values[rivals], values[first]).argmax()]
            raise InputError(
                f"{self._place(rows[first])}: {self._name(rows[first])} has a different stress for the same place "
                f"and frame in {self._place(rows[other])}. Remove the stale rows (Abaqus/CAE appends to a report), "
                "or tell them apart: by the ODB's name, or by a column 'case', 'instance', 'point' or 'side'."
            )
        return filled

    def _place(self, row: int) -> str:
        part = int(np.searchsorted(self._offsets, row, side="right")) - 1
        return self._parts[part].place(row - self._offsets[part])

    def _name(self, row: int) -> str:
        mesh = self._target.mesh
        return (mesh.name_node if self.position is Position.NODES else mesh.name_element)(self._found[row])


def _joined(arrays: list[NDArray[Any]]) -> NDArray[Any]:
    return arrays[0] if len(arrays) == 1 else np.concatenate(arrays)


def _differ(first: Floats, second: Floats) -> Mask:
    return np.asarray((np.abs(first - second) > _ROUNDING * np.abs(second)).any(axis=-1))
