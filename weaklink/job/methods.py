"""[criterion] and [strength] to the core's objects."""

import dataclasses
from typing import Any

from pydantic import create_model

from weaklink.job.reader import validated
from weaklink.job.schema import CriterionTable, StrengthTable
from weaklink.job.values import Number, Table
from weaklink_core.criteria import CRITERIA
from weaklink_core.criteria.findley import Findley
from weaklink_core.criteria.protocol import Criterion
from weaklink_core.errors import InputError, located, suggest
from weaklink_core.strength import STRENGTH_MODELS
from weaklink_core.strength.protocol import Strength
from weaklink_core.strength.weibull import Weibull


def build_strength(table: StrengthTable) -> Strength:
    with located("[strength]"):
        model = _choose("model", table.model, STRENGTH_MODELS)
        keys: dict[str, Any] = {
            field.name: (Number, ... if field.default is dataclasses.MISSING else field.default)
            for field in dataclasses.fields(model)
        }
        keys |= dict.fromkeys(StrengthTable.model_fields, (Any, None))
        given = validated(create_model("Parameters", __base__=Table, **keys), table.model_extra or {})
        strength: Strength = model(**given.model_dump(exclude=set(StrengthTable.model_fields)))
        return strength


def build_criterion(table: CriterionTable, strength: Strength) -> Criterion:
    with located("[criterion]"):
        kind = _choose("criterion", table.name, CRITERIA)
        parameters = {field.name for field in dataclasses.fields(kind)}
        given = table.model_dump(exclude={"name"}, exclude_none=True)
        criterion: Criterion
        if "k" in parameters and set(given) == {"tension_limit", "torsion_limit"}:
            criterion = kind.from_limits(table.tension_limit, table.torsion_limit)
        elif kind is Findley and set(given) == {"tension_limit", "pulsating_limit"}:
            criterion = Findley.from_tension_limits(given["tension_limit"], given["pulsating_limit"])
        elif parameters == {"m"} and not given and isinstance(strength, Weibull):
            criterion = kind(m=strength.m)
        elif set(given) == parameters:
            criterion = kind(**given)
        else:
            raise InputError(f"{table.name} takes {_ways_to_give(kind, parameters)}; {_found(given)}.")
        return criterion


def parameters_of(method: Any) -> dict[str, Any]:
    """A criterion's or strength model's parameters, by their job keys."""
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


def _found(given: dict[str, Any]) -> str:
    return f"the job gives {', '.join(f'`{name}`' for name in given) or 'nothing'}"
