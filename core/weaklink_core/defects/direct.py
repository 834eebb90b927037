"""The direct form of the affected depth: Crossland's stress below a defect that is in the mesh (Nasr eq. 8)."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from weaklink_core.criteria.invariants import Crossland
from weaklink_core.damage.field import at_sites
from weaklink_core.damage.response import WorstBlock
from weaklink_core.design.chain import LoadedPart
from weaklink_core.errors import InputError
from weaklink_core.hazard.part import load_for_usage
from weaklink_core.local.distance import below_surface
from weaklink_core.mesh.region import narrowed


@dataclass(frozen=True)
class Below:
    """The worst place at the affected depth."""

    stress: float
    """Crossland's, scaled to a fully reversed uniaxial amplitude."""
    point: int
    """The surface node above it."""
    is_too_thin: bool
    node_spacing: float


def assess_modelled(
    part: LoadedPart, name: str, criterion: Crossland, depth: float, fatigue_limit: float
) -> tuple[Below, float | None]:
    """Below the free faces of a set, `depth` mm deep; and the load factor that brings that to the limit."""
    region = narrowed(part.region, name)
    if not len(region.surface):
        raise InputError(f"the set '{name}' has no free face. Name the defect's surface.")
    on_defect = np.flatnonzero(part.sites.within(region.surface))
    response = WorstBlock(criterion, part.blocks)

    @cache
    def worst(load_factor: float) -> Below:
        scaled = response.scaled(load_factor)
        below = below_surface(region, part.sites, scaled, "point", 2 * depth, part.worker)
        stress = at_sites("Crossland", scaled, below.sites, on_defect, scaled.points_at_once, part.worker)
        site = on_defect[stress.argmax()]
        return Below(
            float(stress.max()),
            int(part.sites.points[site]),
            bool(below.is_too_thin[site]),
            float(below.node_spacing[site]),
        )

    if response.is_homogeneous:
        return worst(1.0), fatigue_limit / worst(1.0).stress if worst(1.0).stress > 1e-100 else None
    return worst(1.0), load_for_usage(lambda each: worst(each).stress / fatigue_limit)
