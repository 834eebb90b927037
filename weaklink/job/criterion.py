"""A [criterion] table to a criterion."""

import dataclasses
import math
from typing import Any

from weaklink.job.reader import choose
from weaklink.job.schema import CriterionTable
from weaklink_core.criteria import CRITERIA
from weaklink_core.criteria.dangvan import DangVan
from weaklink_core.criteria.findley import Findley
from weaklink_core.criteria.protocol import Criterion
from weaklink_core.equivalent.mean_stress import (
    Diagram,
    GoodmanLine,
    MeanStress,
    SmithWatsonTopper,
    Uncorrected,
)
from weaklink_core.errors import InputError, located
from weaklink_core.materials.haigh import HaighDiagram
from weaklink_core.materials.zone import Component
from weaklink_core.strength.protocol import Strength
from weaklink_core.strength.weibull import Weibull


def build_criterion(
    table: CriterionTable, strength: Strength | None, component: Component | None = None
) -> Criterion:
    with located("[criterion]"):
        kind = choose("criterion", table.name, CRITERIA)
        parameters, given = {field.name for field in dataclasses.fields(kind)}, given_keys(table)
        criterion: Criterion
        if "k" in parameters and set(given) == {"tension_limit", "torsion_limit"}:
            criterion = kind.from_limits(table.tension_limit, table.torsion_limit)
        elif kind is Findley and set(given) == {"tension_limit", "pulsating_limit"}:
            criterion = Findley.from_tension_limits(given["tension_limit"], given["pulsating_limit"])
        elif "k" in parameters and not given and component:
            criterion = _from_material(kind, component)
        elif parameters == {"m"} and not given and isinstance(strength, Weibull):
            criterion = kind(m=strength.m)
        elif set(given) == parameters:
            criterion = kind(**given)
        else:
            found = ", ".join(f"`{name}`" for name in given) or "nothing"
            raise InputError(f"{table.name} takes {_ways_to_give(kind, parameters)}; the job gives {found}.")
        return criterion


def build_mean_stress(table: CriterionTable, component: Component | None) -> MeanStress | None:
    with located("[criterion]"):
        if table.tensile_strength and table.mean_stress != "goodman":
            raise InputError('`tensile_strength` serves only mean_stress = "goodman". Remove it.')
        if table.mean_stress is None:
            return None
        if table.name != "max_principal":
            raise InputError(
                '`mean_stress` corrects the cycles of name = "max_principal". Choose that, or remove it.'
            )
        if table.mean_stress in ("none", "swt"):
            return Uncorrected() if table.mean_stress == "none" else SmithWatsonTopper()
        if table.tensile_strength:
            return Diagram(GoodmanLine(table.tensile_strength))
        if component is None:
            instead = " or `tensile_strength`" if table.mean_stress == "goodman" else ""
            raise InputError(f'mean_stress = "{table.mean_stress}" needs a [material]{instead}.')
        if table.mean_stress == "goodman":
            return Diagram(GoodmanLine(component.material.tensile_strength))
        return Diagram(HaighDiagram.of_specimens(component.material).limit)


def _from_material(kind: Any, component: Component) -> Criterion:
    if kind in (Findley, DangVan):
        return component.findley if kind is Findley else component.dang_van
    torsion_limit = component.findley_limit / math.hypot(1, component.findley.k)
    criterion: Criterion = kind.from_limits(component.diagram.reversed_limit, torsion_limit)
    return criterion


def given_keys(table: CriterionTable) -> dict[str, Any]:
    return table.model_dump(exclude={"name", "mean_stress", "tensile_strength"}, exclude_none=True)


def _ways_to_give(kind: type, parameters: set[str]) -> str:
    if "k" in parameters:
        pulsating = " (or `pulsating_limit`)" if kind is Findley else ""
        return f"either `k`, or `tension_limit` and `torsion_limit`{pulsating}"
    return ", ".join(f"`{name}`" for name in sorted(parameters)) or "no parameters"
