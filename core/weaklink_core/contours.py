"""An assessment as fields on the mesh."""

import math

import numpy as np

from weaklink_core.arrays import Floats, Ints
from weaklink_core.assessment import Assessment, Population
from weaklink_core.fields import Fields
from weaklink_core.hazard.part import hazard_of, probability_of
from weaklink_core.hazard.sample import Integral
from weaklink_core.mesh.patches import Domain
from weaklink_core.strength.protocol import log_positive

GREATEST_SAFETY_FACTOR = 1000.0
"""Stands for 'no limit', since solvers cannot draw infinity."""

LEAST_LOG10 = -40.0
"""Stands for 'no hazard', and keeps a contour's colours for the range that matters."""

EFFECTIVE_SIZE_NAMES = {"surface": "effective_area", "volume": "effective_volume"}


def contours(assessment: Assessment) -> Fields:
    (population,) = assessment.populations
    mesh = population.region.mesh
    log_hazard = _log_per_element(population.domain, population.hazard, mesh.element_count)
    probability = probability_of(log_hazard)
    cells = {
        "failure_probability": probability,
        "log10_failure_probability": _log10(log_positive(probability)),
    }
    for name, size in population.effective_sizes.items():
        per_element = _log_per_element(population.domains[name], size, mesh.element_count)
        cells[EFFECTIVE_SIZE_NAMES[name]] = np.exp(per_element)
    assessed = np.zeros(len(mesh.points), bool)
    assessed[population.sites.points[population.sites.assessed]] = True
    return Fields(_point_fields(population), cells, assessed, population.region.elements)


def _log10(natural: Floats) -> Floats:
    return np.maximum(natural / math.log(10), LEAST_LOG10)


def _log_per_element(domain: Domain, integral: Integral, element_count: int) -> Floats:
    return log_positive(domain.per_element(integral.shares, element_count)) + integral.log_total


def _point_fields(population: Population) -> dict[str, Floats]:
    """Where elements disagree at a node, the one with the greatest equivalent stress speaks for it."""
    sites, values = population.sites, population.field.values
    count = len(population.region.mesh.points)

    def spread(points: Ints, at_points: Floats, elsewhere: float = 0.0) -> Floats:
        field = np.full((count, *at_points.shape[1:]), elsewhere)
        field[points] = at_points
        return field

    points, governing = sites.governing(values, sites.within(population.domain), count)
    log_density = spread(points, population.strength.log_density(values[governing]), -math.inf)
    fields = {"hazard_density": hazard_of(log_density), "log10_hazard_density": _log10(log_density)}
    assessed = np.zeros(len(values), bool)
    assessed[sites.assessed] = True
    points, governing = sites.governing(values, assessed, count)
    median = population.strength.median
    fields["equivalent_stress"] = spread(points, values[governing])
    safety = median / np.clip(values[governing], median / GREATEST_SAFETY_FACTOR, math.inf)
    fields["safety_factor"] = spread(points, safety, GREATEST_SAFETY_FACTOR)
    if population.planes is not None:
        fields["findley_damage"] = spread(points, population.planes[governing, 0])
        fields["critical_plane_normal"] = spread(points, population.planes[governing, 2:])
    return fields
