"""Warnings about a finished assessment."""

from collections.abc import Iterator

import numpy as np

from weaklink.job.part import Part
from weaklink_core.criteria.protocol import Criterion
from weaklink_core.hazard.assessment import Population
from weaklink_core.hazard.diagnostics import concentrated_hazard, symmetry_cuts, touching_faces

_NEXT_TO_NO_SHEAR = 0.05
"""As a share of Findley's damage."""


def cautions(part: Part, population: Population) -> list[str]:
    shares = population.hazard.shares
    warnings = [*_about_load(population)]
    warnings += concentrated_hazard(part.model.mesh, population.domain, shares)
    if population.domain_name == "surface":
        warnings += symmetry_cuts(
            population.region, population.sites, shares, part.symmetry, part.units.length
        )
        warnings += touching_faces(population.region, population.sites, shares)
    elif population.region.is_skin:
        warnings.append(
            "The region is a surface, so its volume is only the layer of elements behind it and depends on the "
            'mesh. Name an element set, or use domain = "surface".'
        )
    return warnings


def _about_load(population: Population) -> Iterator[str]:
    peak, median = population.peak, population.strength.median
    if peak <= 0:
        yield "The equivalent stress is nowhere positive, so there is no hazard. Check `cases` and `factors`."
        return
    if not 1e-3 < peak / median < 20:
        yield (
            f"The peak equivalent stress, {peak:.4g} MPa, is {peak / median:.3g} times the median strength. "
            "Check `units`, and that [strength] is in MPa."
        )
    if population.hazard.log_total == -np.inf:
        yield "The stress is so far below the strength that the probability is zero, and the hazard map empty."
    planes, damage = population.field.planes, population.findley_damage
    if planes is not None and damage is not None and population.hot_spots:
        site = population.hot_spots[0].site
        if planes[site, 0] < _NEXT_TO_NO_SHEAR * damage[site]:
            yield (
                "The hot spot has next to no shear amplitude: Findley's damage there comes from static tension, "
                "which alone causes no fatigue. Check that the load has `ratio` or several instants."
            )
            return
    response = population.response
    if any(len(block.factors) == 1 for block in response.blocks):
        yield "A load of one instant was assessed as static. For a cycle, give `ratio` or several instants."
    elif (
        response.blocks[0].is_preloaded
        and not getattr(response, "mean_stress", None)
        and ignores_mean_stress(response.criterion)
    ):
        yield "This criterion acts on the stress amplitude alone, so the preload has little or no effect."


def ignores_mean_stress(criterion: Criterion) -> bool:
    cycle = np.array([[[1.0, 0, 0, 0, 0, 0], [-1.0, 0, 0, 0, 0, 0]]])
    plain, shifted = (criterion.equivalent_stress(cycle + mean) for mean in (0, cycle[0, 0]))
    return bool(np.isclose(plain, shifted).all())
