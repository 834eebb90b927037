"""Split the hazard among separate peaks of equivalent stress."""

from dataclasses import dataclass

import numpy as np

from weaklink_core.arrays import Floats, Ints
from weaklink_core.compiled import kernel
from weaklink_core.damage.field import StressField
from weaklink_core.mesh.patches import Domain, Patches

_SADDLE = 0.9
"""Two peaks are one hot spot unless the stress between them dips below this share of the lower one."""

LEAST_SHARE = 1e-3
MOST_HOT_SPOTS = 20
_FEW_PATCHES = 20_000


@dataclass(frozen=True)
class HotSpot:
    site: int
    point: int
    element: int
    equivalent_stress: float
    share: float
    """Of the hazard."""


def find_hot_spots(domain: Domain, field: StressField, shares: Floats) -> list[HotSpot]:
    """The hot spots with the greatest share of the hazard first; `shares` has a row for each patch."""
    ascending = np.sort(shares)
    # On a large mesh, leave out what together holds a tenth of the least share that is reported.
    left_out = np.searchsorted(
        np.cumsum(ascending), LEAST_SHARE * (0.1 if len(shares) > _FEW_PATCHES else 1e-6)
    )
    relevant = (shares >= ascending[min(int(left_out), len(shares) - 1)]) & (shares > 0)
    groups = [
        (group.take(relevant[rows]), shares[rows][relevant[rows]]) for group, rows in domain.with_rows()
    ]
    if not relevant.any():
        return []
    # A shell's two faces share their nodes, and so their hot spots.
    levels = np.full(len(domain.groups[0].points), -np.inf)
    hottest = []
    for group, _ in groups:
        sites = field.sites.of(group)
        np.maximum.at(levels, field.sites.points[sites], field.values[sites])
        hottest.append(sites[np.arange(len(sites)), field.values[sites].argmax(axis=1)])
    links = np.concatenate([_links(group) for group, _ in groups])
    saddles = levels[links].min(axis=1)
    summits = _merge_basins(links[np.argsort(-saddles, kind="stable")], levels, _SADDLE)

    sites = np.concatenate(hottest)
    elements = np.concatenate([group.elements for group, _ in groups])
    basins = summits[field.sites.points[sites]]
    basin_shares = np.bincount(basins, np.concatenate([part for _, part in groups]))
    spots: list[HotSpot] = []
    for basin in np.argsort(-basin_shares, kind="stable")[:MOST_HOT_SPOTS]:
        if basin_shares[basin] < LEAST_SHARE and (spots or not basin_shares[basin]):
            break
        members = np.flatnonzero(basins == basin)
        patch = members[field.values[sites[members]].argmax()]
        site = int(sites[patch])
        point, stress = int(field.sites.points[site]), float(field.values[site])
        spots.append(HotSpot(site, point, int(elements[patch]), stress, min(1.0, float(basin_shares[basin]))))
    return spots


def _links(patches: Patches) -> Ints:
    """(links, 2): pairs of neighbouring nodes."""
    shape = patches.shape
    further = enumerate(shape.centres, shape.corner_count)
    pairs = [(node, corner) for node, corners in further for corner in corners] or list(shape.family.edges)
    return patches.nodes[:, pairs].reshape(-1, 2)


@kernel()
def _merge_basins(links: Ints, levels: Floats, saddle_share: float) -> Ints:
    """The summit that each node belongs to, given the links from the highest down."""
    summit = np.arange(len(levels))
    for link in range(len(links)):
        first, second = links[link, 0], links[link, 1]
        saddle = min(levels[first], levels[second])
        higher, lower = _summit_of(summit, first), _summit_of(summit, second)
        if levels[higher] < levels[lower]:
            higher, lower = lower, higher
        if levels[lower] - saddle <= (1 - saddle_share) * abs(levels[lower]):
            summit[lower] = higher
    for node in range(len(levels)):
        summit[node] = _summit_of(summit, node)
    return summit


@kernel()
def _summit_of(summit: Ints, node: int) -> int:
    while summit[node] != node:
        summit[node] = summit[summit[node]]
        node = summit[node]
    return node
