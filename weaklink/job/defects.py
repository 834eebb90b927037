"""[defects] to a Kitagawa diagram and its companions, checked before any model is read."""

import math
from dataclasses import dataclass
from typing import Any

from weaklink.job.defect_schema import DefectsTable, GrowthTable
from weaklink.job.design_schema import DesignTable
from weaklink.job.material import with_grade
from weaklink.job.reader import choose
from weaklink.job.schema import CriterionTable, Job, StrengthTable
from weaklink_core.criteria.findley import Findley
from weaklink_core.criteria.invariants import Crossland
from weaklink_core.defects.local import safe_mean_sensitivity
from weaklink_core.defects.models import MATERIALS, build_model
from weaklink_core.defects.paris import PARIS_LAWS, CrackGrowth, ParisLaw, Stage
from weaklink_core.defects.reliability import ReliableDiagram, scatters_for
from weaklink_core.errors import InputError, located, suggest
from weaklink_core.materials.zone import Component

_OWN_KEYS = {"affected_depth": "affected_depth", "el_haddad": "threshold", "murakami": "hardness"}
_PAPERS_SCATTER = "normal:0.05"
_STAND_IN = {"model": "lognormal", "domain": "surface", "scatter": 0.065, "reference_size": 225.0}


@dataclass(frozen=True)
class DefectMethod:
    table: DefectsTable
    name: str
    diagram: ReliableDiagram
    fatigue_limit: float
    shear_weight: float
    mean_sensitivity: float | None
    growth: CrackGrowth | None

    @property
    def crossland(self) -> Crossland:
        return Crossland.from_limits(self.shear_weight, 1.0)

    def stand_in(self) -> tuple[StrengthTable, CriterionTable, str]:
        """A weakest link for a job that names none, and the warning that says so."""
        criterion = CriterionTable(name="von_mises")
        if self.mean_sensitivity is not None:
            criterion = CriterionTable(k=_findley(self.mean_sensitivity).k)
        warning = (
            "The job has no [strength] or [material], so the part's failure probability rests on an assumed "
            f"log-normal strength: median {self.fatigue_limit:.4g} MPa, scatter {_STAND_IN['scatter']}, on "
            f"{_STAND_IN['reference_size']:g} mm^2. The results for defects do not depend on it."
        )
        return StrengthTable.model_validate(_STAND_IN | {"median": self.fatigue_limit}), criterion, warning


def build_defect_method(job: Job, component: Component | None) -> DefectMethod | None:
    table = job.defects
    if table is None:
        return None
    with located("[defects]"):
        given = table.model_dump(exclude_none=True)
        known = _of_material(job, component) | _of_preset(table.material) | given
        name = table.model or _implied_model(table)
        keys = {"fatigue_limit", _OWN_KEYS[name], *(key for key in _OWN_KEYS.values() if key in given)}
        model = build_model(name, {key: known.get(key) for key in sorted(keys)})
        limit = float(model.limit(0.0))
        if table.torsion_limit:
            Crossland.from_limits(limit, table.torsion_limit)
            known["shear_weight"] = limit / table.torsion_limit
        if table.pulsating_limit:
            if not limit / 2 < table.pulsating_limit <= limit:
                raise InputError(
                    f"`pulsating_limit` is an amplitude, and must lie between {limit / 2:.4g} and {limit:.4g} MPa."
                )
            known["mean_sensitivity"] = limit / table.pulsating_limit - 1
        if table.modelled and not (name == "affected_depth" and "shear_weight" in known):
            raise InputError("`modelled` needs the affected_depth model and a `torsion_limit`.")
        reliability = table.reliability or 1 - (job.design or DesignTable()).failure_probability
        scatters = scatters_for(model, known.get("scatter", _PAPERS_SCATTER))
        diagram = ReliableDiagram(model, scatters, reliability, seed=table.seed)
        if table.growth and not table.found:
            raise InputError("`growth` gives the life of `found` defects. Name their table, or remove it.")
    with located("[defects.growth]"):
        growth = _growth(table.growth, limit, component) if table.growth else None
    shear_weight = min(known.get("shear_weight", math.inf), math.sqrt(3))
    return DefectMethod(table, name, diagram, limit, shear_weight, known.get("mean_sensitivity"), growth)


def _implied_model(table: DefectsTable) -> str:
    if table.material or table.affected_depth:
        return "affected_depth"
    return "murakami" if table.hardness else "el_haddad"


def _findley(mean_sensitivity: float) -> Findley:
    return Findley.from_tension_limits(1 + mean_sensitivity, 1.0)


def _of_material(job: Job, component: Component | None) -> dict[str, Any]:
    if component is None or job.material is None:
        return {}
    material = component.material
    findley = _findley(-material.haigh_slope)
    return {
        "fatigue_limit": material.fatigue_limit * component.quality_factor,
        "threshold": with_grade(job.material).defect_threshold or material.threshold,
        "hardness": material.hardness,
        "mean_sensitivity": -material.haigh_slope,
        "shear_weight": math.hypot(1, findley.k) / findley.damage_per_amplitude,
        "scatter": {
            "all": _PAPERS_SCATTER,
            "fatigue_limit": f"{material.scatter.law}:{material.scatter.upper}",
        },
    }


def _of_preset(name: str | None) -> dict[str, Any]:
    if name is None:
        return {}
    curves = next(
        (each for key, each in MATERIALS.items() if key.casefold() == name.strip().casefold()), None
    )
    if curves is None:
        raise InputError(f"unknown material '{name}'. {suggest(name, MATERIALS)}")
    tension = curves["tension"]
    return {
        "fatigue_limit": tension.fatigue_limit,
        "affected_depth": tension.affected_depth,
        "shear_weight": tension.fatigue_limit / float(curves["torsion"].limit(0.0, "torsion")),
        "mean_sensitivity": safe_mean_sensitivity(tension, curves["repeated_tension"]),
        "scatter": _PAPERS_SCATTER,
    }


def _growth(table: GrowthTable, fatigue_limit: float, component: Component | None) -> CrackGrowth:
    if table.law and table.c is table.m is table.scatter is None:
        law = choose("law", table.law, PARIS_LAWS)
    elif table.c and table.m and not table.law:
        law = ParisLaw((Stage(table.c, table.m, table.scatter or 0.0),))
    else:
        raise InputError(
            f"give either `law` ({', '.join(PARIS_LAWS)}), or `c` and `m` with an optional `scatter`."
        )
    return CrackGrowth(
        law,
        final_size=table.final_size,
        toughness=table.toughness,
        threshold=table.threshold,
        fatigue_limit=fatigue_limit if table.threshold else None,
        yield_strength=table.yield_strength or (component.material.yield_strength if component else None),
    )
