"""Each criterion's error on measured multiaxial fatigue limits: 100 (utilisation - 1), so negative is unsafe."""

import csv
import math
from dataclasses import dataclass
from functools import cache
from itertools import groupby

import numpy as np

from validation.parts import Folders, part, run, weibull
from weaklink import InputError
from weaklink_core.arrays import Floats, Mask
from weaklink_core.criteria import Criterion, IndependentAction, MaxPrincipal, NormalStressAverage, VonMises
from weaklink_core.mesh.mesh import Block, Mesh
from weaklink_core.mesh.shapes import SHAPES

CALIBRATED = ("findley", "dang_van", "crossland", "papadopoulos")
UNCALIBRATED: dict[str, Criterion] = {
    "von_mises": VonMises(),
    "max_principal": MaxPrincipal(),
    "pia": IndependentAction(20),
    "normal_stress": NormalStressAverage(20),
}
CRITERIA = (*CALIBRATED, *UNCALIBRATED)
SOURCES = ("papadopoulos1997", "carpinteri2001", "fatlim_tveit2024", "34crnimo6_mean_stress")
INSTANTS = 120


@dataclass(frozen=True)
class Limit:
    """A load under which a smooth specimen is at its fatigue limit."""

    material: str
    cells: dict[str, str]

    def __getitem__(self, column: str) -> float:
        return float(self.cells.get(column) or "nan")

    @property
    def calibration(self) -> tuple[float, float]:
        return self["f_1_mpa"], self["t_1_mpa"]

    @property
    def family(self) -> str:
        if "iron" in self.material:
            return "cast iron"
        return "steel, r > √3" if self["f_1_mpa"] > math.sqrt(3) * self["t_1_mpa"] else "steel, r ≤ √3"

    @property
    def loading(self) -> str:
        if self["sigma_m_mpa"] or self["tau_m_mpa"]:
            return "mean stress"
        return "out of phase" if self["phase_deg"] % 180 else "in phase"

    @property
    def is_calibration(self) -> bool:
        tension, torsion = self.calibration
        amplitudes = self["sigma_a_mpa"], self["tau_a_mpa"]
        return self.loading == "in phase" and amplitudes in ((tension, 0), (0, torsion))

    def cases(self) -> Floats:
        """The tensors that multiply the sine, the cosine and one."""
        phase, tensors = math.radians(self["phase_deg"]), np.zeros((3, 6))
        tensors[:, 0] = self["sigma_a_mpa"], 0, self["sigma_m_mpa"]
        tensors[:, 3] = (
            self["tau_a_mpa"] * math.cos(phase),
            -self["tau_a_mpa"] * math.sin(phase),
            self["tau_m_mpa"],
        )
        return tensors


@dataclass(frozen=True)
class Errors:
    limits: list[Limit]
    by_criterion: dict[str, Floats]
    """NaN where the criterion refuses the material."""

    def only(self, chosen: Mask | list[bool]) -> "Errors":
        kept = [limit for limit, keep in zip(self.limits, chosen, strict=True) if keep]
        return Errors(kept, {name: errors[chosen] for name, errors in self.by_criterion.items()})

    def where(self, **wanted: object) -> "Errors":
        return self.only([all(getattr(each, key) == wanted[key] for key in wanted) for each in self.limits])

    def mean(self, criterion: str) -> float:
        return float(np.abs(self.by_criterion[criterion]).mean())

    def worst(self, criterion: str) -> float:
        return float(self.by_criterion[criterion].min())


def _read(folders: Folders) -> list[Limit]:
    limits = []
    for source in SOURCES:
        with (folders.experiments / f"limits_{source}.csv").open(encoding="utf-8", newline="") as file:
            limits += [Limit(row["material"], row) for row in csv.DictReader(file)]
    return sorted(limits, key=lambda limit: limit.calibration)


def _triangles(count: int) -> Mesh:
    """They do not touch, so that each keeps its own stress."""
    points = np.array([(2.0 * each + x, y, 0) for each in range(count) for x, y in ((0, 0), (1, 0), (0, 1))])
    nodes = np.arange(3 * count)
    block = Block(SHAPES["tri3"], "plane_stress", nodes.reshape(-1, 3), np.arange(count) + 1)
    return Mesh(points, nodes + 1, (block,))


def _errors_of_material(folders: Folders, limits: list[Limit]) -> dict[str, Floats]:
    angles = 2 * np.pi * np.arange(INSTANTS) / INSTANTS
    factors = np.column_stack([np.sin(angles), np.cos(angles), np.ones(INSTANTS)])
    cases = np.array([limit.cases() for limit in limits])
    # These four are called directly: in a job they would compare all pairs of instants at every quadrature point.
    stresses = {name: each.equivalent_stress(factors @ cases) for name, each in UNCALIBRATED.items()}

    tension, torsion = limits[0].calibration
    at_nodes = np.repeat(cases, 3, axis=0).swapaxes(0, 1)
    job = part(folders, _triangles(len(limits)), *at_nodes, kind="plane_stress", thickness=1)
    job |= weibull(20, tension) | {"load": {"cases": [1, 2, 3], "factors": factors.tolist()}}
    for name in CALIBRATED:
        criterion = {"name": name, "tension_limit": tension, "torsion_limit": torsion}
        try:
            stresses[name] = run(job, {"criterion": criterion}).point_fields["equivalent_stress"][::3]
        except InputError:
            if name not in ("crossland", "papadopoulos") or tension <= math.sqrt(3) * torsion:
                raise
            stresses[name] = np.full(len(limits), np.nan)
    return {name: 100 * (stress / tension - 1) for name, stress in stresses.items()}


@cache
def measured_errors(folders: Folders) -> Errors:
    limits = _read(folders)
    materials = groupby(limits, lambda limit: limit.calibration)
    found = [_errors_of_material(folders, list(rows)) for _, rows in materials]
    return Errors(limits, {name: np.concatenate([each[name] for each in found]) for name in CRITERIA})
