"""What an S-N field adds to a result: lives, and probability against load at several of them."""

import math
from typing import Any

import numpy as np

from weaklink.findings import Findings
from weaklink.job.schema import OutputTable
from weaklink_core.assessment import Assessment
from weaklink_core.errors import InputError
from weaklink_core.hazard.life import against_load_at, times_to
from weaklink_core.hazard.part import hazard_of, probability_of
from weaklink_core.loading.spectrum import Spectrum

_FEWEST_CYCLES = 1e3
"""Below this, plasticity rules and no elastic stress predicts life."""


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
    warnings = []
    if median and median / cycles * spectra[0].law.cycles < _FEWEST_CYCLES:
        warnings.append(
            "The median life is under a thousand cycles, where an elastic stress does not predict life."
        )
    return Findings({"finite_life": found} | _skipped(assessment), warnings=warnings)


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
