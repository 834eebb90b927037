"""All that [defects] adds to a result: the map, the verdicts on found defects, and a defect in the mesh."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from weaklink.job.defects import DefectMethod
from weaklink.job.reader import JobFile
from weaklink.methods.findings import Findings, describe_point
from weaklink.methods.mesh import about_verdict, describe_spot
from weaklink_adapters.measurements.defects import read_defects
from weaklink_core.accuracy.estimate import error_at
from weaklink_core.damage.field import LoadedPart
from weaklink_core.defects.allowable import UNIFORM, Regime, allowable_map
from weaklink_core.defects.direct import assess_modelled
from weaklink_core.defects.found import judge, nearest_point, stress_round
from weaklink_core.defects.models import inputs_of
from weaklink_core.defects.paris import Growth
from weaklink_core.errors import InputError, located
from weaklink_core.fields import LONGEST_LIFE
from weaklink_core.notices import Notice

_NARROWEST = 3
"""So many found defects, those nearest to their limit, are held against the mesh error."""
_PLOTTED_SIZES = np.geomspace(10, 1e4, 61)
_VERDICTS = {
    "allowed": ("accept", "within the allowable size"),
    "too_large": ("reject", "above the allowable size"),
    "steep": ("doubtful", "too large for the stress at its rim"),
    "untested": ("doubtful", "larger than the model was tested for"),
}
_NUMBERS = ("stress", "allowable_size", "failure_probability", "remaining_cycles")


def defect_findings(
    method: DefectMethod, part: LoadedPart, job_file: JobFile, length_unit: float
) -> Findings:
    parts = [_map(method, part)]
    if method.table.found:
        parts.append(_found(method, part, job_file.resolve(method.table.found), length_unit))
    if method.table.modelled:
        parts.append(_modelled(method, part, method.table.modelled))
    joined = Findings.joined(parts)
    return replace(joined, summary={"defects": joined.summary})


def _map(method: DefectMethod, part: LoadedPart) -> Findings:
    strength, diagram = method.strength, method.strength.diagram
    found = allowable_map(strength, part)
    size, regime = float(found.sizes[found.worst]), Regime(found.regimes[found.worst])
    spot = error_at(part.signs, found.worst)
    counts = np.bincount(found.regimes[found.assessed], minlength=len(Regime))
    summary = {
        "model": method.name,
        "parameters": inputs_of(diagram.model),
        "scatter": {name: str(each) for name, each in diagram.scatters.items()},
        "reliability": diagram.reliability,
        "shear_weight": strength.rule.shear_weight,
        "mean_sensitivity": strength.mean_sensitivity,
        "kitagawa": {
            "sizes": _PLOTTED_SIZES.tolist(),
            "fatigue_limit": diagram.limit(_PLOTTED_SIZES).tolist(),
            "median_limit": replace(diagram, reliability=0.5).limit(_PLOTTED_SIZES).tolist(),
        },
        "least_allowable_size": size,
        "regime": regime.name.lower(),
        "stress": float(found.stress[found.worst]),
        "critical_point": describe_point(part.region.mesh, found.worst),
        **describe_spot(spot),
        "points": {each.name.lower(): int(counts[each]) for each in Regime},
    }
    # Every part allows large sizes somewhere, so only the least one tells jobs apart.
    warnings = [*about_verdict("The least allowable defect", part.region.mesh, found.worst, spot, None)]
    warnings += diagram.warnings([size])
    if regime == Regime.STEEP:
        warnings.append(
            Notice(
                "defect-in-gradient",
                f"The least allowable defect, {size:.4g} micrometres, is not small against the stress "
                f"gradient: the stress changes by over {UNIFORM:.0%} across its radius. `defect_regime` is 2 there.",
            )
        )
    fields = {
        "allowable_defect_size": found.sizes,
        "defect_regime": found.regimes.astype(float),
        "defect_stress": found.stress,
    }
    return Findings(summary, fields, warnings=warnings)


def _found(method: DefectMethod, part: LoadedPart, path: Path, length_unit: float) -> Findings:
    mesh = part.region.mesh
    chosen = np.split(part.region.elements, mesh.offsets[1:-1])
    kinds = {block.kind for block, each in zip(mesh.blocks, chosen, strict=True) if each.any()}
    if kinds == {"shell"}:
        raise InputError(
            "[defects]: `found` defects cannot be placed in shells. Read their size from the map."
        )
    defects = read_defects(path, length_unit, is_flat=not kinds & {"solid", "shell"})
    around, in_mesh, inside = stress_round(part, defects.positions, defects.sizes, "axisymmetric" in kinds)
    rows, warnings = [], [*defects.warnings, *method.strength.diagram.warnings(defects.sizes[inside])]
    cracks: list[Growth] = []
    margins = np.full(len(inside), np.inf)
    for row, size in enumerate(part.worker.counting("Found defects", defects.sizes.tolist(), len(inside))):
        verdict = (
            "outside",
            "outside the region" if in_mesh[row] else "outside the mesh, or where it has no stress",
        )
        numbers: tuple[Any, ...] = (None,) * len(_NUMBERS)
        if inside[row]:
            judged = judge(method.strength, method.growth, part, size, around[row])
            cycles = judged.growth and min(float(judged.growth.cycles), LONGEST_LIFE)
            verdict, numbers = (
                _VERDICTS[judged.finding],
                (judged.stress, judged.allowable_size, judged.failure_probability, cycles),
            )
            cracks += [judged.growth] if judged.growth else []
            margins[row] = float(method.strength.diagram.limit(size)) / max(judged.stress, 1e-9)
        place = {"name": defects.names[row], "position": defects.positions[row].tolist(), "size": size}
        rows.append(place | dict(zip(("verdict", "reason", *_NUMBERS), (*verdict, *numbers), strict=True)))
    for row in np.argsort(np.abs(np.log(margins.clip(min=1e-9))))[: min(_NARROWEST, inside.sum())]:
        point = nearest_point(part, defects.positions[row], "axisymmetric" in kinds)
        subject = f"The verdict on defect {defects.names[row]}"
        warnings += about_verdict(subject, mesh, point, error_at(part.signs, point), float(margins[row]))
    if method.growth and cracks:
        warnings += [each.about("[defects.growth]") for each in method.growth.warnings(cracks)]
    if cracks and (len(part.loads) > 1 or part.loads[0].counted_samples):
        warnings.append(
            Notice(
                "worst-cycle-growth",
                "The remaining cycles take every cycle of the load to be as severe as its worst one.",
            )
        )
    if not inside.all():
        warnings.append(
            Notice(
                "defects-outside",
                f"{path.name}: {(~inside).sum()} of {len(rows)} defects lie outside the assessed region and "
                "were not judged. Check their axes and unit; those in a symmetric copy must be moved into the model.",
            )
        )
    return Findings({"found": rows}, warnings=warnings)


def _modelled(method: DefectMethod, part: LoadedPart, name: str) -> Findings:
    strength = method.strength
    with located("[defects]: `modelled`"):
        below, load_factor = assess_modelled(
            part, name, strength, inputs_of(strength.diagram.model)["affected_depth"] / 1000
        )
    warnings = []
    if below.is_too_thin:
        warnings.append(
            Notice(
                "too-thin",
                f"The model ends within the affected depth of '{name}', so its surface stress counts.",
            )
        )
    elif below.node_spacing > below.depth:
        warnings.append(
            Notice(
                "coarse-depth",
                f"The mesh is too coarse below '{name}': its nodes lie {below.node_spacing:.3g} mm apart in depth. "
                f"Refine to the affected depth, {below.depth:.3g} mm, or less.",
            )
        )
    summary = {
        "load_factor": load_factor,
        "equivalent_stress": below.stress,
        "crossland_stress": below.stress / strength.shear_weight,
        "critical_point": describe_point(part.region.mesh, below.point),
    }
    return Findings({"modelled": summary}, warnings=warnings)
