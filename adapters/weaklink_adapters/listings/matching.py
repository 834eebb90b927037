"""Find the elements and nodes that rows name, and check that they are this mesh's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from weaklink_adapters.labels import MISSING, find_rows
from weaklink_adapters.listings.rows import Position, Rows
from weaklink_core.arrays import Floats, Ints, Mask
from weaklink_core.errors import InputError, suggest
from weaklink_core.mesh.mesh import Mesh
from weaklink_core.notices import Notice

SAME_MODEL = "Check that mesh and stress come from the same job."
# Shares of the model's size. Reports may list deformed coordinates, so only a gross distance is an error.
_NOTICED, _REFUSED = 2e-3, 0.1


@dataclass(frozen=True, eq=False)
class Target:
    """A mesh, and what its file tells about the stress to expect."""

    mesh: Mesh
    point_counts: Sequence[tuple[int, ...]] = ()
    """For each block, the counts of integration points that its elements may have; empty if unknown."""
    left_out: Mapping[str, Ints] = field(default_factory=dict)
    """By instance name, the labels of elements whose rows are passed over."""
    oriented: Mask | None = None
    """Elements whose numbered components are in axes of their own."""
    turned: Mask | None = None
    """Elements of rotated instances."""
    global_axes: bool = False

    def find(self, rows: Rows) -> Ints:
        """The index of each row's element or node, or `MISSING` for an element that is left out."""
        mesh, nodal = self.mesh, rows.position is Position.NODES
        noun, labels = ("node", mesh.node_labels) if nodal else ("element", mesh.element_labels)
        instances = mesh.node_instances if nodal else mesh.element_instances
        named = rows.instance is not None and any(mesh.instance_names) and instances is not None
        left_out = list(self.left_out.values())
        if named:
            name = self._instance(rows)
            index = next((i for i, each in enumerate(mesh.instance_names) if each == name), MISSING)
            among = np.flatnonzero(instances == index)
            left_out = [each for key, each in self.left_out.items() if key == name]
        else:
            among = np.arange(len(labels))
            if len(mesh.instance_names) > 1 and self._labels_repeat[nodal]:
                raise InputError(
                    f"{rows.path}: it names no instances, but several share {noun} labels. Add a column 'instance'."
                )
        found = np.append(among, MISSING)[find_rows(labels[among], rows.labels)]
        unknown = found == MISSING
        if unknown.any() and left_out and not nodal:
            unknown &= ~np.isin(rows.labels, np.concatenate(left_out))
        if unknown.any():
            row, owner = int(unknown.argmax()), f" of {rows.instance}" if named else ""
            raise InputError(
                f"{rows.place(row)}: {noun} {rows.labels[row]}{owner} is not in the mesh. {SAME_MODEL}"
            )
        return found

    def check_coordinates(self, rows: Rows, found: Ints) -> list[Notice]:
        """Refuse, or warn of, rows that lie away from their node or element."""
        if rows.coordinates is None:
            return []
        nodal, distances = rows.position is Position.NODES, np.zeros(len(found))
        lows, highs = (self.mesh.points.T, self.mesh.points.T) if nodal else self._boxes
        for given, low, high in zip(rows.coordinates.T, lows, highs, strict=False):
            np.fmax(distances, np.maximum(low[found] - given, given - high[found]), out=distances)
        distances[found == MISSING] = 0
        row = int(distances.argmax())
        size = float((self._boxes[1].max(axis=1) - self._boxes[0].min(axis=1)).max())
        if distances[row] <= _NOTICED * size + 1e-5 * np.nanmax(np.abs(rows.coordinates[row]), initial=0):
            return []
        name = self.mesh.name_node(found[row]) if nodal else self.mesh.name_element(found[row])
        fault = f"{rows.place(row)}: X, Y, Z lie {distances[row]:.3g} away from {name}. {SAME_MODEL}"
        if distances[row] > _REFUSED * size:
            raise InputError(f"{fault} If they are deformed coordinates, remove those columns.")
        return [Notice("coordinates-differ", f"{fault} Deformed coordinates do no harm.")]

    def _instance(self, rows: Rows) -> str:
        known = {name.casefold(): name for name in (*self.left_out, *self.mesh.instance_names)}
        name = (rows.instance or "").casefold()
        if name not in known and name in ("assembly", "part-1-1") and "" in known:
            return ""
        if name not in known:
            hint = suggest(name, filter(None, known.values()))
            raise InputError(
                f"{rows.place(0)}: the mesh has no instance '{rows.instance}'. {hint} {SAME_MODEL}"
            )
        return known[name]

    @cached_property
    def _labels_repeat(self) -> tuple[bool, bool]:
        """Of elements, and of nodes."""
        elements, nodes = (
            np.concatenate([self.mesh.element_labels, *self.left_out.values()]),
            self.mesh.node_labels,
        )
        return len(np.unique(elements)) < len(elements), len(np.unique(nodes)) < len(nodes)

    @cached_property
    def _boxes(self) -> tuple[Floats, Floats]:
        """The least and the greatest coordinates of the elements, each (3, elements)."""
        lows, highs = np.empty((2, 3, self.mesh.element_count))
        for block, start in zip(self.mesh.blocks, self.mesh.offsets, strict=False):
            nodes, elements = np.ascontiguousarray(block.nodes.T), slice(start, start + len(block))
            for axis, coordinates in enumerate(self.mesh.points.T):
                places = coordinates[nodes]
                lows[axis, elements], highs[axis, elements] = places.min(axis=0), places.max(axis=0)
        return lows, highs
