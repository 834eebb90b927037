"""[criterion] and [strength] to the core's objects."""

import dataclasses
import math
from dataclasses import dataclass, replace
from typing import Any

from pydantic import create_model

from weaklink.job.material import build_component
from weaklink.job.reader import JobFile, validated
from weaklink.job.schema import CriterionTable, StrengthTable
from weaklink.job.values import Number, Table
from weaklink_core.assessment import DomainName
from weaklink_core.criteria import CRITERIA
from weaklink_core.criteria.dangvan import DangVan
from weaklink_core.criteria.findley import Findley
from weaklink_core.criteria.protocol import Criterion
from weaklink_core.design.component import Component
from weaklink_core.errors import InputError, located, suggest
from weaklink_core.strength import STRENGTH_MODELS
from weaklink_core.strength.protocol import Strength
from weaklink_core.strength.weibull import Weibull

_LEAST_DESIGN_K = 0.01


@dataclass(frozen=True)
class Methods:
    criterion: Criterion
    strength: Strength
    domain: DomainName
    component: Component | None
    tables: dict[str, Any]
    """[criterion] and [strength] with their defaults filled in."""
    warnings: list[str]


def build_methods(job_file: JobFile, sized: Component | None = None) -> Methods:
    """A [material]'s defaults depend on the part's size: they are provisional until `sized` is given."""
    job, warnings = job_file.job, []
    with located(job_file.name):
        component = sized or build_component(job)
        table = _strength_table(job.strength, component)
        strength = build_strength(table)
        criterion = build_criterion(job.criterion, strength, component)
        if component and isinstance(criterion, Findley) and _given(job.criterion):
            if criterion.k < _LEAST_DESIGN_K:
                raise InputError(f"[criterion]: the design chain needs a k of at least {_LEAST_DESIGN_K}.")
            component = replace(component, findley_k=criterion.k)
    domain: DomainName = table.domain or ("surface" if table.model == "lognormal" else "volume")
    if table.domain is None:
        unit = "an area in mm^2" if domain == "surface" else "a volume in mm^3"
        warnings.append(f'[strength] has no `domain`: "{domain}" was taken, and `reference_size` as {unit}.')
    tables = {
        "criterion": {"name": job.criterion.name, **_parameters(criterion)},
        "strength": {"model": table.model, "domain": domain, **_parameters(strength)},
    }
    return Methods(criterion, strength, domain, component, tables, warnings)


def build_strength(table: StrengthTable) -> Strength:
    with located("[strength]"):
        if table.model is None:
            raise InputError(f"`model` is missing. {suggest('', STRENGTH_MODELS)}")
        model = _choose("model", table.model, STRENGTH_MODELS)
        keys: dict[str, Any] = {
            field.name: (Number, ... if field.default is dataclasses.MISSING else field.default)
            for field in dataclasses.fields(model)
        }
        keys |= dict.fromkeys(StrengthTable.model_fields, (Any, None))
        given = validated(create_model("Parameters", __base__=Table, **keys), table.model_extra or {})
        strength: Strength = model(**given.model_dump(exclude=set(StrengthTable.model_fields)))
        return strength


def build_criterion(
    table: CriterionTable, strength: Strength, component: Component | None = None
) -> Criterion:
    with located("[criterion]"):
        kind = _choose("criterion", table.name, CRITERIA)
        parameters, given = {field.name for field in dataclasses.fields(kind)}, _given(table)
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


def _strength_table(table: StrengthTable | None, component: Component | None) -> StrengthTable:
    """A material stands for a log-normal weakest link over the surface, which brings its own size effect."""
    if component is None or (table and (table.model not in (None, "lognormal") or table.domain == "volume")):
        if table is None:
            raise InputError("the table [strength] is missing. Add it, or a [material].")
        return table
    material = component.material
    defaults = {
        "model": "lognormal",
        "domain": "surface",
        "median": material.fatigue_limit * component.quality_factor,
        "scatter": material.scatter.sample,
        "reference_size": material.reference_area,
    }
    return StrengthTable.model_validate(defaults | (table.model_dump(exclude_none=True) if table else {}))


def _from_material(kind: Any, component: Component) -> Criterion:
    if kind in (Findley, DangVan):
        return component.findley if kind is Findley else component.dang_van
    torsion_limit = component.findley_limit / math.hypot(1, component.findley.k)
    criterion: Criterion = kind.from_limits(component.diagram.reversed_limit, torsion_limit)
    return criterion


def _given(table: CriterionTable) -> dict[str, Any]:
    return table.model_dump(exclude={"name"}, exclude_none=True)


def _parameters(method: Any) -> dict[str, Any]:
    return dataclasses.asdict(method)


def _choose(what: str, name: str, known: dict[str, Any]) -> Any:
    if name not in known:
        raise InputError(f"unknown {what} '{name}'. {suggest(name, known)}")
    return known[name]


def _ways_to_give(kind: type, parameters: set[str]) -> str:
    if "k" in parameters:
        pulsating = " (or `pulsating_limit`)" if kind is Findley else ""
        return f"either `k`, or `tension_limit` and `torsion_limit`{pulsating}"
    return ", ".join(f"`{name}`" for name in sorted(parameters)) or "no parameters"
