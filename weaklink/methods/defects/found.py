"""A verdict on each defect that an inspection found."""

from pathlib import Path
from typing import Any

import numpy as np

from weaklink.job.defects import DefectMethod
from weaklink.methods.defects.allowable import UNIFORM, allowable_sizes, local_stress, radius_of
from weaklink.methods.design.chain import LONGEST_LIFE
from weaklink.methods.findings import Findings
from weaklink_adapters.measurements.defects import FoundDefects, read_defects
from weaklink_core.arrays import Floats, Ints
from weaklink_core.defects.local import opening_stress
from weaklink_core.design.chain import LoadedPart
from weaklink_core.errors import InputError
from weaklink_core.local.probe import NOWHERE, Probe

_LARGEST_TESTED = 1000.0
"""In micrometres, for all models but El Haddad's, which tends to a long crack."""

_AROUND = np.vstack([np.zeros(3), np.eye(3), -np.eye(3)])
_NUMBERS = ("stress", "allowable_size", "failure_probability", "remaining_cycles")


def judge_found(method: DefectMethod, part: LoadedPart, path: Path, length_unit: float) -> Findings:
    mesh = part.region.mesh
    kinds = {mesh.blocks[index].kind for index in _assessed_blocks(part)}
    if kinds == {"shell"}:
        raise InputError(
            "[defects]: `found` defects cannot be placed in shells. Read their size from the map."
        )
    defects = read_defects(path, length_unit, is_flat=not kinds & {"solid", "shell"})
    tensors, elements = _probe(part, defects, "axisymmetric" in kinds)
    in_mesh = elements[:, 0] != NOWHERE
    inside = np.flatnonzero(in_mesh & part.region.elements[elements[:, 0]])
    rows: list[dict[str, Any]] = [
        {"name": name, "position": position.tolist(), "size": float(size), "verdict": "outside"}
        | {"reason": "outside the region" if is_found else "outside the mesh, or where it has no stress"}
        | dict.fromkeys(_NUMBERS)
        for name, position, size, is_found in zip(
            defects.names, defects.positions, defects.sizes, in_mesh, strict=True
        )
    ]
    warnings = [*defects.warnings]
    if len(inside):
        judged, doubts = _judge(method, part, defects.sizes[inside], tensors[inside])
        warnings += doubts
        for row, each in zip(inside, judged, strict=True):
            rows[row] |= each
    if len(inside) < len(rows):
        warnings.append(
            f"{path.name}: {len(rows) - len(inside)} of {len(rows)} defects lie outside the assessed region and "
            "were not judged. Check their axes and unit; those in a symmetric copy must be moved into the model."
        )
    return Findings({"found": rows}, warnings=warnings)


def _assessed_blocks(part: LoadedPart) -> list[int]:
    chosen = np.split(part.region.elements, part.region.mesh.offsets[1:-1])
    return [index for index, each in enumerate(chosen) if each.any()]


def _probe(part: LoadedPart, defects: FoundDefects, is_revolved: bool) -> tuple[Floats, Ints]:
    """At each centre, and at six points of the defect's rim: (defects, 7, cases, 6) and (defects, 7)."""
    places = (defects.positions[:, None] + radius_of(defects.sizes)[:, None, None] * _AROUND).reshape(-1, 3)
    if is_revolved:
        places[:, 0], places[:, 2] = np.hypot(places[:, 0], places[:, 2]), 0
    tensors, elements = Probe(part.region.mesh, part.sites).stress(places)
    shape = (len(defects.sizes), len(_AROUND))
    return np.nan_to_num(tensors).reshape(*shape, *tensors.shape[1:]), elements.reshape(shape)


def _judge(
    method: DefectMethod, part: LoadedPart, sizes: Floats, tensors: Floats
) -> tuple[list[dict[str, Any]], list[str]]:
    around = local_stress(method, part)(tensors.reshape(-1, *tensors.shape[2:])).reshape(len(sizes), -1)
    stress, on_rim = around[:, 0], around.max(axis=1)
    allowable = allowable_sizes(method, stress)
    is_steep = (on_rim > (1 + UNIFORM) * stress) & (sizes > allowable_sizes(method, on_rim))
    cycles, warnings = _remaining_cycles(method, part, sizes, tensors[:, 0])
    rows = []
    for row in part.worker.counting("Found defects", range(len(sizes)), len(sizes)):
        verdict, reason = "accept", "within the allowable size"
        if sizes[row] > allowable[row]:
            verdict, reason = "reject", "above the allowable size"
        elif is_steep[row]:
            verdict, reason = "doubtful", "too large for the stress at its rim"
        elif sizes[row] > _LARGEST_TESTED and method.name != "el_haddad":
            verdict, reason = "doubtful", "larger than the model was tested for"
        probability = method.diagram.failure_probability(sizes[row], stress[row]).value
        numbers = (float(stress[row]), float(allowable[row]), float(probability), cycles[row])
        rows.append({"verdict": verdict, "reason": reason, **dict(zip(_NUMBERS, numbers, strict=True))})
    return rows, warnings + method.diagram.doubts(sizes)


def _remaining_cycles(
    method: DefectMethod, part: LoadedPart, sizes: Floats, tensors: Floats
) -> tuple[list[float | None], list[str]]:
    if method.growth is None:
        return [None] * len(sizes), []
    amplitude, peak = np.stack([opening_stress(block.history(tensors)) for block in part.blocks], axis=1)
    growth = method.growth.remaining(sizes, 2 * amplitude, peak, 1 - method.diagram.reliability)
    warnings = [f"[defects.growth]: {each}" for each in growth.warnings]
    if len(part.blocks) > 1 or part.blocks[0].series:
        warnings.append("The remaining cycles take every cycle of the load to be as severe as its worst one.")
    return list(np.minimum(growth.cycles.min(axis=0), LONGEST_LIFE).tolist()), warnings
