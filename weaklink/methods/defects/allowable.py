"""The map of the allowable defect size."""

from dataclasses import replace
from enum import IntEnum
from typing import Any

import numpy as np

from weaklink.job.defects import DefectMethod
from weaklink.methods.findings import Findings
from weaklink.methods.weakest_link.summary import describe_point
from weaklink_core.arrays import Floats
from weaklink_core.damage.field import at_sites
from weaklink_core.damage.response import WorstBlock
from weaklink_core.defects.local import LEAST_SHEAR_WEIGHT, LocalStress, steepness
from weaklink_core.defects.models import LOCATIONS, inputs_of
from weaklink_core.design.chain import LoadedPart

LARGEST_SIZE = 1e5
"""In micrometres. Stands for 'any size'."""

UNIFORM = 0.1
"""Stress counts as uniform if it changes by less than this share over a defect's radius."""

_PLOTTED_SIZES = np.geomspace(10, 1e4, 61)


class Regime(IntEnum):
    NONE_TOLERABLE = 0
    LIMITED = 1
    STEEP = 2
    UNLIMITED = 3


def radius_of(sizes: Floats) -> Floats:
    """In mm."""
    return sizes * LOCATIONS["surface"].radius / 1000


def local_stress(method: DefectMethod, part: LoadedPart) -> LocalStress:
    return LocalStress(part.blocks, method.shear_weight, method.mean_sensitivity)


def allowable_sizes(method: DefectMethod, stress: Floats) -> Floats:
    return np.minimum(method.diagram.allowable_size(stress), LARGEST_SIZE)


def allowable_map(method: DefectMethod, part: LoadedPart) -> Findings:
    mesh, sites, at_once = (
        part.region.mesh,
        part.sites,
        WorstBlock(method.crossland, part.blocks).points_at_once,
    )
    at_assessed = at_sites("Defects", local_stress(method, part), sites, sites.assessed, at_once, part.worker)
    stress = np.zeros(len(mesh.points))
    np.maximum.at(stress, sites.points[sites.assessed], at_assessed)
    sizes = allowable_sizes(method, stress)
    is_steep = radius_of(sizes) * steepness(part.region, stress) > UNIFORM * stress
    regimes = np.select(
        [sizes == 0, sizes == LARGEST_SIZE, is_steep],
        [Regime.NONE_TOLERABLE, Regime.UNLIMITED, Regime.STEEP],
        Regime.LIMITED,
    )
    worst = int(sites.points[sites.assessed[at_assessed.argmax()]])
    counts = np.bincount(regimes[np.unique(sites.points[sites.assessed])], minlength=len(Regime))
    summary = {
        **_described(method),
        "least_allowable_size": float(sizes[worst]),
        "regime": Regime(regimes[worst]).name.lower(),
        "stress": float(stress[worst]),
        "critical_point": describe_point(mesh, worst),
        "points": {regime.name.lower(): int(counts[regime]) for regime in Regime},
    }
    warnings = method.diagram.doubts(sizes[sites.points[sites.assessed]])
    if regimes[worst] == Regime.STEEP:
        warnings.append(
            f"The least allowable defect, {sizes[worst]:.4g} micrometres, is not small against the stress "
            f"gradient: the stress changes by over {UNIFORM:.0%} across its radius. `defect_regime` is 2 there."
        )
    fields = {"allowable_defect_size": sizes, "defect_regime": regimes.astype(float), "defect_stress": stress}
    return Findings(summary, fields, warnings=warnings)


def _described(method: DefectMethod) -> dict[str, Any]:
    diagram = method.diagram
    return {
        "model": method.name,
        "parameters": inputs_of(diagram.model),
        "scatter": {name: str(each) for name, each in diagram.scatters.items()},
        "reliability": diagram.reliability,
        "shear_weight": max(method.shear_weight, LEAST_SHEAR_WEIGHT),
        "mean_sensitivity": method.mean_sensitivity,
        "kitagawa": {
            "sizes": _PLOTTED_SIZES.tolist(),
            "fatigue_limit": diagram.limit(_PLOTTED_SIZES).tolist(),
            "median_limit": replace(diagram, reliability=0.5).limit(_PLOTTED_SIZES).tolist(),
        },
    }
