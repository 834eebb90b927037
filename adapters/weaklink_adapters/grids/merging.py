"""Join the points that partitioned and unaveraged output repeats, so that inner faces stay inner."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from weaklink_adapters.grids.cells import Group
from weaklink_adapters.grids.grid import Grid
from weaklink_core.arrays import Floats, Ints
from weaklink_core.notices import Notice

_SKEW = np.array([0.5410519213071123, 0.7390851332151607, 0.4011283906473319])
# Shares of the largest coordinate: round-off in double precision, and in six printed digits.
_ROUND_OFF = 1e-14
_PRINTED = 1e-5
_SHARE_OF_EDGE = 1e-3
_DISPLACEMENT = ("displacement", "displacements", "disp", "u")


@dataclass(frozen=True, eq=False)
class Merge:
    target: Ints | None = None
    """For each point, the first point that is the same node. None where all differ."""
    warnings: tuple[Notice, ...] = ()


def merge_points(grid: Grid, groups: Sequence[Group], node_ids: Ints | None) -> Merge:
    """Join coincident points, unless the file's own node numbers or displacements tell them apart."""
    scale = float(max(grid.points.max(), -grid.points.min()))
    if grid.pieces is None and not _has_twins(grid.points, _ROUND_OFF * scale):
        return Merge()
    uses = sum(np.bincount(g.nodes(grid).ravel(), minlength=len(grid.points)) for g in groups)
    used = np.flatnonzero(uses)
    tolerance = min(_PRINTED * scale, _SHARE_OF_EDGE * _shortest_edge(grid, groups, _ROUND_OFF * scale))
    places = _places(grid.points[used], tolerance)
    pieces = np.zeros(len(used), np.int64) if grid.pieces is None else grid.pieces[used]
    cell_by_cell = np.max(uses) == 1 and sum(len(group.cells) for group in groups) > 2

    nodes, motions, warnings = places, None, []
    if node_ids is not None:
        numbered = _pair(places, node_ids[used])
        # Where every cell has points of its own, numbers that never repeat only count the points.
        if not (cell_by_cell and numbered.max() + 1 == len(used)):
            nodes = numbered
    elif not cell_by_cell and (motions := _motions(grid, used, places)) is not None:
        nodes = _pair(places, motions)
    if nodes.max() > places.max():
        warnings.append(
            Notice(
                "joined-faces",
                f"{nodes.max() - places.max()} points coincide with others but have their own node numbers or "
                "displacements, as at a crack, a contact or a tie. The faces there count as free surface; "
                "list them in not_surface if they are none.",
            )
        )
    within_pieces = len(used) - 1 - _pair(nodes, pieces).max()
    if node_ids is None and motions is None and within_pieces and not cell_by_cell:
        warnings.append(
            Notice(
                "points-merged",
                f"{within_pieces} points coincide with others and were joined, so the faces between them are "
                "no free surface. If they are a crack or a contact, add a point array GlobalNodeIds that "
                "tells them apart.",
            )
        )
    if nodes.max() + 1 == len(used):
        return Merge(None, tuple(warnings))
    target = np.arange(len(grid.points))
    target[used] = used[np.unique(nodes, return_index=True)[1]][nodes]
    return Merge(target, tuple(warnings))


def fingerprints(nodes: Ints) -> NDArray[np.uint64]:
    """A 64-bit number for each row, which is the same for the same nodes in any order."""
    mixed = nodes.astype(np.uint64) + np.uint64(1)
    for _ in range(3):
        mixed *= np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
    return np.asarray(mixed.sum(axis=1, dtype=np.uint64))


def _motions(grid: Grid, used: Ints, places: Ints) -> Ints | None:
    """Numbers that coincident points share if they move alike. None where the file has no displacement."""
    for name, array in grid.on_points.items():
        if name.casefold() in _DISPLACEMENT and array.values.shape[1] in (2, 3):
            moves = np.zeros((len(used), 3))
            moves[:, : array.values.shape[1]] = array.values[used]
            largest = np.abs(moves).max()
            repeated = np.bincount(places)[places] > 1
            if 0 < largest < 1e30 and repeated.any():
                motions = np.zeros(len(used), np.int64)
                motions[repeated] = _places(moves[repeated], _PRINTED * largest)
                return motions
    return None


def _has_twins(points: Floats, tolerance: float) -> bool:
    """A quick look, by one sort along a skew line, that spares most meshes the full search."""
    along = np.einsum("ij,j->i", points, _SKEW)
    ordered = np.sort(along)
    close = np.flatnonzero(np.diff(ordered) <= 2 * tolerance)
    if len(close) == 0 or len(close) > 1000:
        return len(close) > 0
    suspects = points[np.isin(along, ordered[np.concatenate([close, close + 1])])]
    gaps = np.abs(suspects[:, None] - suspects).max(axis=2)
    return int(np.count_nonzero(gaps <= tolerance)) > len(suspects)


def _shortest_edge(grid: Grid, groups: Sequence[Group], collapsed: float) -> float:
    shortest = np.inf
    for group in groups:
        nodes = group.nodes(grid)
        for start, end in group.shape.family.edges if group.shape else ():
            span = grid.points[nodes[:, end]] - grid.points[nodes[:, start]]
            squares = np.einsum("ij,ij->i", span, span)
            shortest = squares.min(initial=shortest, where=squares > collapsed**2)
    return float(np.sqrt(shortest))


def _places(points: Floats, tolerance: float) -> Ints:
    """Numbers from 0 that points within the tolerance of each other share."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components
    from scipy.spatial import KDTree

    # Exact repeats go first: they would multiply the pairs.
    order = np.argsort(np.einsum("ij,j->i", points, _SKEW))
    ordered = points[order]
    is_new = np.concatenate([[True], (ordered[1:] != ordered[:-1]).any(axis=1)])
    distinct = ordered[is_new]
    pairs = KDTree(distinct, balanced_tree=False).query_pairs(tolerance, output_type="ndarray")
    links = coo_array((np.ones(len(pairs), bool), tuple(pairs.T)), shape=(len(distinct), len(distinct)))
    places = np.empty(len(points), np.int64)
    places[order] = connected_components(links, directed=False)[1][np.cumsum(is_new) - 1]
    return places


def _pair(first: Ints, second: Ints) -> Ints:
    """Numbers from 0 that rows share where both arrays agree."""
    ranks = np.unique(second, return_inverse=True)[1]
    return np.asarray(np.unique(first * (ranks.max() + 1) + ranks, return_inverse=True)[1], np.int64)
