"""The hazard of a part against its life, as a multiple of the job's spectrum."""

import math
from dataclasses import replace
from functools import cache
from typing import cast

from weaklink_core.damage.miner import MinerSum
from weaklink_core.hazard.assessment import Assessment, Population
from weaklink_core.hazard.part import Flaws, PartHazard, ProportionalHazard, log_hazard_of, solve_rising
from weaklink_core.strength.protocol import Strength


def against_load_at(assessment: Assessment, times: float) -> PartHazard:
    """After the spectrum has been applied so many times."""
    if all(each.is_proportional for each in assessment.populations):
        return _hazard(assessment, assessment, times)
    return _repeated(assessment, times).against_load


def times_to(assessment: Assessment, probability: float) -> float | None:
    """How many times the spectrum must be applied to give a failure probability."""
    target, sampled, times = log_hazard_of(probability), assessment, 1.0
    # On a bilinear field the equivalent amplitude of several levels shifts a little with the life.
    for _ in range(20):
        found = _solve(assessment, sampled, target, times)
        is_exact = all(
            each.response.serves_every_life
            for each in assessment.populations
            if isinstance(each.response, MinerSum)
        )
        if found is None or is_exact or abs(math.log(found / times)) < 1e-4:
            break
        sampled, times = _repeated(assessment, found), found
    return found


def _solve(assessment: Assessment, sampled: Assessment, target: float, guess: float) -> float | None:
    hazard = cache(lambda times: _hazard(assessment, sampled, times))
    while True:
        found = solve_rising(lambda times: hazard(times).log_hazard(1.0) - target, guess)
        if found is None or not hazard(found).refine(1.0):
            return found
        guess = found


def _hazard(assessment: Assessment, sampled: Assessment, times: float) -> ProportionalHazard:
    """The strength at another life, on the stress of `sampled`."""
    flaws = [
        Flaws(stressed.flaws().sample, _at(population, times).strength)
        for population, stressed in zip(assessment.populations, sampled.populations, strict=True)
    ]
    return ProportionalHazard(flaws, assessment.symmetry)


def _repeated(assessment: Assessment, times: float) -> Assessment:
    return Assessment([_at(each, times) for each in assessment.populations], assessment.symmetry)


def _at(population: Population, times: float) -> Population:
    if not isinstance(population.response, MinerSum):
        return population
    response = population.response.repeated(times)
    return replace(population, strength=cast(Strength, response.law), response=response)
