"""Run the design chain over a part."""

from dataclasses import dataclass, replace

import numpy as np

from weaklink.job.design_schema import DesignTable
from weaklink_core.arrays import Floats, Ints, Mask
from weaklink_core.damage.response import WorstBlock
from weaklink_core.design.chain import LoadedPart, usage_at, with_size
from weaklink_core.design.usage import BlockResult, Usage, assess_block
from weaklink_core.errors import InputError
from weaklink_core.hazard.contours import GREATEST_SAFETY_FACTOR
from weaklink_core.local.distance import Subsurface, below_surface
from weaklink_core.local.gradient import Gradients, relative_gradients
from weaklink_core.materials.factors import critical_distance
from weaklink_core.materials.zone import ALLOWED_DAMAGE, Component

LONGEST_LIFE = 1e20
"""Stands for 'unlimited' in a contour."""


@dataclass(frozen=True, eq=False)
class Design:
    """The chain's results. Arrays have a row for each of `sites`."""

    table: DesignTable
    part: LoadedPart
    component: Component
    effective_area: float
    sites: Ints
    gradient: Floats
    from_mesh: Gradients | None
    usage: Usage
    is_skipped: Mask
    critical: int
    blocks: list[BlockResult]
    """At the critical point."""
    subsurface: Subsurface | None
    """With a critical distance method."""

    @property
    def critical_stress(self) -> Floats:
        """(1, cases, 6), as assessed."""
        return (self.subsurface or self.part).sites.tensors[self.sites[[self.critical]]]

    @property
    def support_factor(self) -> float:
        """At the critical point: Findley's damage on the surface over that which was assessed."""
        response = WorstBlock(self.component.findley, self.part.blocks)
        assessed = float(response(self.critical_stress)[0])
        on_surface = float(response(self.part.sites.tensors[self.sites[[self.critical]]])[0])
        return on_surface / assessed if assessed > 0 else 1.0

    @property
    def total_cycles(self) -> float:
        return sum(block.cycles or 0 for block in self.part.blocks)

    @property
    def allowed_damage(self) -> float:
        """At the critical point."""
        return float(_allowed_damage(self.table, self.component, self.usage)[self.critical])

    def point_fields(self) -> dict[str, Floats]:
        """Where elements disagree at a node, the worst speaks for it."""

        def worst(values: Floats, pick: np.ufunc, elsewhere: float) -> Floats:
            field = np.full(len(self.part.region.mesh.points), elsewhere)
            pick.at(field, self.part.sites.points[self.sites], values)
            return field

        fields = {
            "safety_factor": worst(self.usage.safety_factor, np.minimum, GREATEST_SAFETY_FACTOR),
            "stress_gradient": worst(self.gradient, np.maximum, 0.0),
        }
        if self.is_skipped.any():
            fields["counted"] = worst(np.where(self.is_skipped, 0.0, 1.0), np.maximum, 0.0)
        if self.total_cycles:
            damage = worst(self.usage.damage_sum, np.maximum, 0.0)
            used = self.usage.damage_sum / _allowed_damage(self.table, self.component, self.usage)
            cycles = self.total_cycles
            life = cycles / np.maximum(worst(used, np.maximum, 0.0), cycles / LONGEST_LIFE)
            fields |= {"damage_sum": damage, "life": life, "log10_life": np.log10(life)}
        return fields


def run_design(table: DesignTable, component: Component, part: LoadedPart) -> Design:
    if not len(part.region.surface):
        raise InputError("the design chain needs a free surface, and none is left. Check `not_surface`.")
    if table.size_factor:
        component = replace(component, size_factor=table.size_factor)
    component, area = with_size(component, part, table.effective_area, keep_factor=bool(table.size_factor))
    on_surface = np.flatnonzero(part.sites.within(part.region.surface))
    sites = part.sites.assessed if component.is_internal else on_surface
    depth = critical_distance(component.material, component.size_factor)
    if table.stress_gradient is None:
        from_mesh = relative_gradients(part.region, part.sites, part.blocks, depth, part.worker)
        nearest = _nearest_on_surface(part, sites, on_surface)
        from_mesh = Gradients(*(each[nearest] for each in vars(from_mesh).values()))
        gradient = from_mesh.values
    else:
        from_mesh, gradient = None, np.full(len(sites), table.stress_gradient)
    subsurface, assessed = None, part
    if method := table.critical_distance_method:
        response = WorstBlock(component.findley, part.blocks)
        subsurface = below_surface(part.region, part.sites, response, method, depth, part.worker)
        assessed = replace(part, sites=subsurface.sites)
    usage, is_skipped = usage_at(component, assessed, sites, gradient)
    critical = usage.critical(_allowed_damage(table, component, usage))
    tensors = assessed.sites.tensors[sites[[critical]]]
    blocks = [assess_block(component, block, tensors, gradient[[critical]]) for block in part.blocks]
    return Design(
        table,
        part,
        component,
        area,
        sites,
        gradient,
        from_mesh,
        usage,
        is_skipped,
        critical,
        blocks,
        subsurface,
    )


def _allowed_damage(table: DesignTable, component: Component, usage: Usage) -> Floats:
    constant, varying = ALLOWED_DAMAGE[component.manufacture]
    return np.where(
        usage.has_constant_mean, table.allowed_damage or constant, table.allowed_damage or varying
    )


def _nearest_on_surface(part: LoadedPart, sites: Ints, on_surface: Ints) -> Ints:
    from scipy.spatial import cKDTree

    nearest, below = sites.copy(), ~np.isin(sites, on_surface)
    if below.any():
        positions = part.region.mesh.points[part.sites.points]
        nearest[below] = on_surface[cKDTree(positions[on_surface]).query(positions[sites[below]])[1]]
    return nearest
