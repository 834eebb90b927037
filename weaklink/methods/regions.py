"""Failure probability and share of first failures, by band of stress and by named set."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from weaklink.methods.findings import Findings
from weaklink_core.arrays import Mask
from weaklink_core.hazard.assessment import Assessment
from weaklink_core.hazard.first_failures import first_failure_shares, patch_hazards
from weaklink_core.mesh.region import patches_in

BANDS = 10
MOST_SETS = 30
"""Without a list in the job, a file with more sets than this gets no table of them."""


def by_region(assessment: Assessment, wanted: Sequence[str] | None) -> Findings:
    populations, mesh = assessment.populations, assessment.leading.region.mesh
    hazards, shares = patch_hazards(assessment), first_failure_shares(assessment)
    elements = np.concatenate([each.domain.elements for each in populations])

    def row(inside: Mask) -> dict[str, Any]:
        probability = -np.expm1(-hazards[inside].sum())
        return {
            "failure_probability": float(probability) + 0.0,
            "first_failures": min(1.0, float(shares[inside].sum())),
        }

    # An element belongs whole to the band of its greatest equivalent stress.
    peaks = np.zeros(mesh.element_count)
    np.maximum.at(peaks, elements, np.concatenate([p.samples[p.domain_name].node_peaks for p in populations]))
    edges = np.linspace(0, peaks.max(), BANDS + 1)
    band_of = np.searchsorted(edges[1:-1] * (1 + 1e-9), peaks)
    of_patch = band_of[elements]
    bands = [{"from": edges[band], "to": edges[band + 1], **row(of_patch == band)} for band in range(BANDS)]
    covered = np.bincount(elements, minlength=mesh.element_count) > 0
    keys = ("failure_probability", "first_failures")
    fields = {f"band_{key}": np.array([band[key] for band in bands])[band_of] * covered for key in keys}

    names = list(dict.fromkeys([*mesh.element_sets, *mesh.face_sets]))
    sets = []
    for name in wanted if wanted is not None else names * (len(names) <= MOST_SETS):
        inside = np.concatenate([patches_in(each.region, each.domain, name) for each in populations])
        if wanted or inside.any():
            sets.append({"name": name, **row(inside)})
        for key in keys if wanted else ():
            fields.setdefault(f"set_{key}", np.zeros(mesh.element_count))[elements[inside]] = sets[-1][key]
    ranked = sorted(sets, key=lambda each: -each["first_failures"])
    return Findings(
        {"bands": [{k: float(v) for k, v in band.items()} for band in bands[::-1]], "sets": ranked},
        cell_fields=fields,
    )
