"""The weakest link of a job: its populations of flaws, each in its own region."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import combinations
from typing import Any

import numpy as np

from weaklink.job.methods import Method
from weaklink.job.part import Part
from weaklink.methods.findings import Findings
from weaklink.methods.weakest_link.missing import missing_load_factors
from weaklink.methods.weakest_link.summary import sizes, sizes_and_peaks, summarise
from weaklink.methods.weakest_link.warnings import population_warnings
from weaklink_core.damage.field import LoadedPart
from weaklink_core.damage.miner import MinerSum
from weaklink_core.damage.response import Response, WorstCycle
from weaklink_core.errors import InputError
from weaklink_core.hazard.assessment import Assessment, Population, fails_unloaded, peak_stress_load_factor
from weaklink_core.hazard.part import probability_of
from weaklink_core.mesh.region import narrowed
from weaklink_core.notices import Notice
from weaklink_core.strength.sn import FiniteLife

_MINOR = 0.01
"""A population with less of the hazard draws no warnings of its own."""


def assess(part: LoadedPart, methods: Sequence[Method]) -> Assessment:
    populations = [_population(part, method) for method in methods]
    bare = part.region.elements & ~reduce(np.logical_or, [each.region.elements for each in populations])
    if bare.any():
        raise InputError(
            f"{bare.sum()} elements, such as {part.region.mesh.name_element(int(bare.argmax()))}, lie in the region "
            "of no [[strength]]. Add one for them, or leave them out with `region` in [model]."
        )
    return Assessment(populations, part.symmetry)


def _population(part: LoadedPart, method: Method) -> Population:
    region, sites, strength, domain = part.region, part.sites, method.chosen.strength, method.chosen.domain
    if method.table.region:
        region = narrowed(region, method.table.region)
        sites = sites.narrowed(region.mesh, region.elements)
    criteria = method.by_load or (method.criterion,) * len(part.loads)
    response: Response = WorstCycle(part.loads, criteria)
    if isinstance(strength, FiniteLife):
        if any(load.is_static for load in part.loads):
            raise InputError(
                "a [[load]] of one instant has no cycles to accumulate. Give it `ratio` or several instants."
            )
        strength = law = strength.at_life(sum(load.repeats * load.cycles_per_repeat for load in part.loads))
        response = MinerSum(part.loads, criteria, law, method.mean_stress)
    if response.counted_samples and domain == "surface":
        # Counting is dear, and surface flaws need none of it inside.
        region, sites = (
            replace(region, volume=None),
            replace(sites, assessed=np.flatnonzero(sites.within(region.surface))),
        )
    return Population(region, domain, strength, sites, response, part.worker, part.may_skip)


def weakest_link(
    part: Part, assessment: Assessment, methods: Sequence[Method], probabilities: Sequence[float]
) -> Findings:
    summary = summarise(assessment, probabilities) | sizes(part.region, part.symmetry)
    members = list(zip(assessment.populations, methods, assessment.weights, strict=True))
    limits = [method.fatigue_limit(population.strength) for population, method, _ in members]
    classical = list(map(peak_stress_load_factor, assessment.populations, limits))
    described = [
        _describe(*member, part.symmetry) | {"fatigue_limit": limit, "peak_stress_load_factor": factor}
        for member, limit, factor in zip(members, limits, classical, strict=True)
    ]
    each = zip(assessment.populations, limits, classical, strict=True)
    if any(not factor and fails_unloaded(population, limit) for population, limit, factor in each):
        classical = []
    summary |= {
        "peak_stress_load_factor": min(filter(None, classical), default=None),
        "populations": described,
    }
    warnings = [*_overlaps(assessment.populations)]
    for population, method, weight in members:
        warnings += [*method.chosen.warnings, *_about_method(method)]
        if weight >= _MINOR or population is assessment.leading:
            warnings += population_warnings(part, population)
    warnings += missing_load_factors(assessment, probabilities)
    return Findings(summary, warnings=warnings)


def _describe(population: Population, method: Method, weight: float, symmetry: float) -> dict[str, Any]:
    return {
        "region": method.table.region,
        "model": method.chosen.name,
        "domain": method.chosen.domain,
        "parameters": method.parameters,
        "criterion": method.criterion_table,
        "failure_probability": float(probability_of(population.hazard.log_total + math.log(symmetry))),
        "share": weight,
        **sizes_and_peaks(population, symmetry),
    }


def _about_method(method: Method) -> Iterator[Notice]:
    fit = method.chosen.fit
    if fit and fit.criterion and fit.criterion != method.criterion_table:
        yield Notice(
            "criterion-differs",
            f"The fit depends on its criterion, {_keys(fit.criterion)}, and the job has "
            f"{_keys(method.criterion_table)}. Use the same in both.",
        )
    if (method.table.model_extra or {}).get("ratio", -1) != -1 and (
        method.criterion.feels_mean_stress or method.mean_stress.feels_mean_stress
    ):
        yield Notice(
            "mean-stress-twice",
            "[strength] `ratio` and the criterion both allow for mean stress, so it counts twice. Remove `ratio`.",
        )


def _keys(table: dict[str, Any]) -> str:
    return ", ".join(f"{key} = {value}" for key, value in table.items())


def _overlaps(populations: Sequence[Population]) -> Iterator[Notice]:
    for (first, one), (second, other) in combinations(enumerate(populations, 1), 2):
        if one.domain_name == other.domain_name == "surface":
            overlap = any((a & b).any() for a, b in zip(one.region.faces, other.region.faces, strict=True))
        else:
            overlap = one.domain_name == other.domain_name and bool(
                (one.region.elements & other.region.elements).any()
            )
        if overlap:
            yield Notice(
                "populations-overlap",
                f"[[strength]] {first} and {second} overlap in their {one.domain_name}, where both hazards count.",
            )
