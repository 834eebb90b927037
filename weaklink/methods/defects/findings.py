"""All that [defects] adds to a result."""

from dataclasses import replace
from pathlib import Path

from weaklink.job.defects import DefectMethod
from weaklink.methods.defects.allowable import allowable_map
from weaklink.methods.defects.found import judge_found
from weaklink.methods.findings import Findings
from weaklink.methods.weakest_link.summary import describe_point
from weaklink_core.defects.direct import assess_modelled
from weaklink_core.defects.models import inputs_of
from weaklink_core.design.chain import LoadedPart
from weaklink_core.errors import located


def defect_findings(
    method: DefectMethod, part: LoadedPart, found: Path | None, length_unit: float
) -> Findings:
    parts = [allowable_map(method, part)]
    if found:
        parts.append(judge_found(method, part, found, length_unit))
    if method.table.modelled:
        parts.append(_modelled(method, part, method.table.modelled))
    joined = Findings.joined(parts)
    return replace(joined, summary={"defects": joined.summary})


def _modelled(method: DefectMethod, part: LoadedPart, name: str) -> Findings:
    depth = inputs_of(method.diagram.model)["affected_depth"] / 1000
    with located("[defects]: `modelled`"):
        below, load_factor = assess_modelled(part, name, method.crossland, depth, method.fatigue_limit)
    warnings = []
    if below.is_too_thin:
        warnings.append(
            f"The model ends within the affected depth of '{name}', so its surface stress counts."
        )
    elif below.node_spacing > depth:
        warnings.append(
            f"The mesh is too coarse below '{name}': its nodes lie {below.node_spacing:.3g} mm apart in depth. "
            f"Refine to the affected depth, {depth:.3g} mm, or less."
        )
    summary = {
        "load_factor": load_factor,
        "equivalent_stress": below.stress,
        "crossland_stress": below.stress / method.shear_weight,
        "critical_point": describe_point(part.region.mesh, below.point),
    }
    return Findings({"modelled": summary}, warnings=warnings)
