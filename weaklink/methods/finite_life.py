"""What an S-N field adds to a result: lives, and probability against load at several of them."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from weaklink.job.schema import OutputTable
from weaklink.methods.findings import Findings
from weaklink_core.counting.points import principal_cycles
from weaklink_core.criteria.amplitude import MaxPrincipal
from weaklink_core.damage.miner import Spectrum
from weaklink_core.errors import InputError
from weaklink_core.hazard.assessment import Assessment, Population
from weaklink_core.hazard.life import against_load_at, times_to
from weaklink_core.hazard.part import hazard_of, probability_of

_FEWEST_CYCLES = 1e3
"""Below this, plasticity rules and no elastic stress predicts life."""

_PROBED_SITES = 16


def finite_life(assessment: Assessment, table: OutputTable) -> Findings:
    """Lives are in the job's own unit: the sum of its blocks' `cycles`, or passes of a history."""
    spectra = [each.response for each in assessment.populations if isinstance(each.response, Spectrum)]
    if not spectra:
        if table.lives:
            raise InputError('[output] `lives` needs a [strength] with model = "basquin" or "bilinear".')
        return Findings()
    cycles = sum(block.repeats for block in spectra[0].blocks)

    def life(probability: float) -> float | None:
        times = times_to(assessment, probability)
        return times and times * cycles

    def at(life: float) -> dict[str, Any]:
        hazard = against_load_at(assessment, life / cycles)
        factors, log_hazards = hazard.curve()
        at_job_load, _ = hazard.at(1.0)
        at_job_load.refine(1.0)
        return {
            "cycles": life,
            "failure_probability": float(probability_of(at_job_load.log_hazard(1.0))),
            "median_load_factor": hazard.load_factor(0.5),
            "curve": {
                "load_factor": factors.tolist(),
                "failure_probability": probability_of(log_hazards).tolist(),
            },
        }

    median = life(0.5)
    found = {
        "cycles": cycles,
        "median_life": median,
        "lives": [{"probability": each, "life": life(each)} for each in table.probabilities],
        "at_lives": [at(each) for each in table.lives],
    }
    warnings = [
        *_about_residue(assessment.leading),
        *dict.fromkeys(warning for each in assessment.populations for warning in _hidden_cycles(each)),
    ]
    if median and median / cycles * spectra[0].law.cycles < _FEWEST_CYCLES:
        warnings.append(
            "The median life is under a thousand cycles, where an elastic stress does not predict life."
        )
    return Findings({"finite_life": found} | _skipped(assessment), warnings=warnings)


def _about_residue(population: Population) -> Iterator[str]:
    """Lives of many passes are found from the count of one."""
    spectrum, blocks = population.response, population.response.blocks
    if not isinstance(spectrum, Spectrum) or all(not b.series or b.series.is_closed for b in blocks):
        return
    closed = tuple(replace(b, series=b.series and replace(b.series, is_closed=True)) for b in blocks)
    sites = np.flatnonzero(population.sites.within(population.domain))
    tensors = population.sites.tensors[sites[[population.field.values[sites].argmax()]]]
    counted, repeated = float(spectrum(tensors)[0]), float(replace(spectrum, blocks=closed)(tensors)[0])
    if counted > 0 and (gain := (repeated / counted) ** min(spectrum.law.exponents)) > 1.1:
        yield (
            f"The history's residue counts as half cycles. If it repeats, each pass does {gain:.2g} times the "
            'damage, and the lives are that much too long: set residue = "closed".'
        )


def _hidden_cycles(population: Population) -> Iterator[str]:
    """The signed principal stress stands still while a greater, steady stress acts across the varying one."""
    criterion = population.response.criterion
    if not isinstance(population.response, Spectrum) or not isinstance(criterion, MaxPrincipal):
        return
    sites = np.flatnonzero(population.sites.within(population.domain))
    for block in population.response.blocks:
        if block.series:
            swings = np.linalg.norm(population.sites.tensors[sites], axis=2) @ np.ptp(block.factors, axis=0)
            tensors = population.sites.tensors[sites[np.argsort(-swings)[:_PROBED_SITES]]]
            amplitudes = principal_cycles(
                tensors, block.series.samples, block.static(tensors), True
            ).amplitudes
            counted, real = (
                amplitudes.max(initial=0),
                criterion.equivalent_stress(block.history(tensors)).max(),
            )
            if counted < 0.9 * real:
                yield (
                    f"The normal stress swings by an amplitude of {real:.4g} MPa, but the signed principal stress "
                    f"shows only {counted:.0f} MPa, so damage is missed. Count this history with findley."
                )


def _skipped(assessment: Assessment) -> dict[str, Any]:
    skipping = [each for each in assessment.populations if each.field.is_skipped.any()]
    if not skipping:
        return {}
    logs = [each.samples[each.domain_name].log_left_out(each.strength.log_density) for each in skipping]
    bound = hazard_of(np.logaddexp.reduce(logs) + math.log(assessment.symmetry))
    return {
        "skipped": {
            "points": sum(int(each.field.is_skipped.sum()) for each in skipping),
            "hazard_bound": float(bound),
        }
    }
