"""The methods that a job names, built and checked before any model is read."""

import dataclasses
from dataclasses import dataclass, replace
from typing import Any

from weaklink.job.criterion import build_criterion, given_keys
from weaklink.job.material import build_component
from weaklink.job.reader import JobFile
from weaklink.job.schema import StrengthTable
from weaklink.job.strength import ChosenStrength, choose_strength
from weaklink_core.criteria.findley import Findley
from weaklink_core.criteria.protocol import Criterion
from weaklink_core.design.component import Component
from weaklink_core.errors import InputError, located

_LEAST_DESIGN_K = 0.01


@dataclass(frozen=True)
class Method:
    """For one population of flaws."""

    table: StrengthTable
    chosen: ChosenStrength
    criterion_name: str
    criterion: Criterion

    @property
    def parameters(self) -> dict[str, Any]:
        return _fields(self.chosen.strength)

    @property
    def criterion_table(self) -> dict[str, Any]:
        return {"name": self.criterion_name, **_fields(self.criterion)}

    @property
    def fatigue_limit(self) -> float:
        """For the classical estimate."""
        fit = self.chosen.fit
        return self.table.fatigue_limit or (fit and fit.fatigue_limit) or self.chosen.strength.median


@dataclass(frozen=True)
class Methods:
    populations: list[Method]
    component: Component | None

    @property
    def tables(self) -> dict[str, Any]:
        """[criterion] and [strength] with their defaults filled in."""
        strengths = [
            method.table.model_dump(include={"region", "fit", "fatigue_limit"}, exclude_none=True)
            | {"model": method.chosen.name, "domain": method.chosen.domain}
            | ({} if method.chosen.fit else method.parameters)
            | ({"criterion": method.criterion_table} if len(self.populations) > 1 else {})
            for method in self.populations
        ]
        if len(strengths) > 1:
            return {"strength": strengths}
        return {"criterion": self.populations[0].criterion_table, "strength": strengths[0]}


def build_methods(job_file: JobFile, sized: Component | None = None) -> Methods:
    """A [material]'s defaults depend on the part's size: they are provisional until `sized` is given."""
    job = job_file.job
    with located(job_file.name):
        component = sized or _component(job_file)
        if not (job.strength or component):
            raise InputError("the table [strength] is missing. Add it, or a [material].")
        tables, methods = job.strength or [StrengthTable()], []
        for number, table in enumerate(tables, 1):
            with located(f"[[strength]] {number}" if len(tables) > 1 else "[strength]"):
                if component and (table.region or table.criterion):
                    raise InputError(
                        "a [material] has one region and criterion: those of [model] and [criterion]."
                    )
                chosen = choose_strength(job_file, table, component)
            wanted = table.criterion or job.criterion
            methods.append(
                Method(table, chosen, wanted.name, build_criterion(wanted, chosen.strength, component))
            )
    return Methods(methods, component)


def _component(job_file: JobFile) -> Component | None:
    component, table = build_component(job_file.job), job_file.job.criterion
    if component is None or table.name != "findley" or not given_keys(table):
        return component
    criterion = build_criterion(table, None)
    if not isinstance(criterion, Findley) or criterion.k < _LEAST_DESIGN_K:
        raise InputError(f"[criterion]: the design chain needs a k of at least {_LEAST_DESIGN_K}.")
    return replace(component, findley_k=criterion.k)


def _fields(method: Any) -> dict[str, Any]:
    return dataclasses.asdict(method)
