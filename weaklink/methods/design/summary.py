"""The thesis's required output, at the critical point, as `design` in summary.json."""

import dataclasses
import math
from typing import Any

import numpy as np

from weaklink.methods.design.chain import LONGEST_LIFE, Design
from weaklink.methods.weakest_link.summary import describe_point
from weaklink_core.cycles.loads import LoadBlock
from weaklink_core.design.dang_van import dang_van_safety
from weaklink_core.design.usage import BlockResult, safety_factor
from weaklink_core.materials.factors import critical_distance
from weaklink_core.materials.haigh import HaighDiagram


def summarise_design(design: Design) -> dict[str, Any]:
    component, part = design.component, design.part
    blocks = [_block(design, load, result) for load, result in zip(part.blocks, design.blocks, strict=True)]
    damage = _damage(design, blocks)
    passes, reason = _verdict(design, damage["damage_sum"])
    return {
        "verdict": "pass" if passes else "fail",
        "reason": reason,
        "failure_probability": component.failure_probability,
        "critical_point": describe_point(part.region.mesh, part.sites.points[design.sites[design.critical]]),
        **damage,
        "safety_factor": float(design.usage.safety_factor.min()),
        "required_safety_factor": component.required_safety_factor,
        "effective_area": design.effective_area,
        "size_factor": component.size_factor,
        **_size_options(design),
        "roughness_factor": component.roughness_factor,
        "anisotropy_factor": component.anisotropy_factor,
        "technology_factor": component.technology_factor,
        "life_factor": component.life_factor,
        "critical_distance": critical_distance(component.material, component.size_factor),
        "stress_gradient": float(design.gradient[design.critical]),
        "material": dataclasses.asdict(component.material),
        "haigh": {
            "specimen": _diagram(design, HaighDiagram.of_specimens(component.material), 1),
            "median": _diagram(design, component.diagram, 1),
            "reduced": _diagram(design, component.diagram, component.required_safety_factor),
        },
        "findley": {"k": component.findley.k, "f": component.findley_limit},
        "dang_van": {"a": component.dang_van.k, "shear_limit": component.dang_van_limit},
        "blocks": blocks,
    }


def _size_options(design: Design) -> dict[str, Any]:
    component, options = design.component, {}
    if defects := component.defects:
        expected = defects.expected(design.effective_area / component.material.reference_area)
        options["defect_distribution"] = dataclasses.asdict(defects) | {
            "expected_defect": expected,
            "part_limit": defects.limit(expected),
            "specimen_limit": defects.limit(defects.median),
        }
    if design.subsurface:
        factor = design.support_factor * component.size_factor
        options["notch"] = {
            "method": design.table.critical_distance_method,
            "support_factor": design.support_factor,
            "size_factor": factor,
            "fatigue_limit": factor * component.material.fatigue_limit,
        }
    return options


def _diagram(design: Design, diagram: HaighDiagram, divisor: float) -> dict[str, Any]:
    asked = np.array(design.table.mean_stresses, dtype=float)
    return {
        "reversed_limit": diagram.reversed_limit / divisor,
        "pulsating_limit": diagram.pulsating_limit / divisor,
        "slope": diagram.slope / divisor,
        "mean_stresses": asked.tolist(),
        "limits": (diagram.limit(asked) / divisor).tolist(),
    }


def _block(design: Design, load: LoadBlock, block: BlockResult) -> dict[str, Any]:
    result = block.worst
    component, plane, cycle, curves = design.component, result.plane, result.cycle, result.curves
    k, limit = component.findley.k, np.array([component.findley_limit])
    radial, vertical = dang_van_safety(component, load.history(design.critical_stress))
    numbers = {
        "findley_damage": plane.damage,
        "shear_range": 2 * plane.shear_amplitude,
        "normal_stress": plane.normal_stress,
        "radial_safety_factor": safety_factor(limit, plane.damage),
        "vertical_safety_factor": safety_factor(limit - k * plane.normal_stress, plane.shear_amplitude),
        "equivalent_mean": cycle.mean,
        "equivalent_amplitude": cycle.amplitude,
        "equivalent_angle": cycle.angle(k),
        "equivalent_safety_factor": result.safety_factor,
        "dang_van_radial_safety_factor": radial,
        "dang_van_vertical_safety_factor": vertical,
        "slope": curves.slope,
        "knee_cycles": curves.knee_cycles,
        "median_limit": curves.median_limit,
        "reduced_limit": curves.reduced_limit,
        "extension_limit": curves.extension_limit,
        "life": curves.life,
    }
    # A plane has two normals; the thesis's angles, both from 0 to 180 degrees, name the one with y >= 0.
    normal = np.round(plane.normal[0], 9)
    x, y, z = normal * np.sign(next(each for each in normal[[1, 0, 2]] if each)) + 0.0
    return {
        "cycles": load.cycles,
        **{name: float(values[0]) for name, values in numbers.items()},
        "plane_normal": plane.normal[0].tolist(),
        "theta": math.degrees(math.atan2(y, x)),
        "phi": math.degrees(math.acos(z)),
        "regime": "low_cycle" if curves.is_low_cycle[0] else "high_cycle",
        "damage": float(block.low_cycle_damage[0] + block.high_cycle_damage[0]) if load.cycles else None,
    }


def _damage(design: Design, blocks: list[dict[str, Any]]) -> dict[str, Any]:
    low = sum(float(block.low_cycle_damage[0]) for block in design.blocks)
    high = sum(float(block.high_cycle_damage[0]) for block in design.blocks)
    total, cycles = low + high, design.total_cycles
    worst = max(blocks, key=lambda block: block["damage"] or 0)
    numbers = {
        "damage_sum": total,
        "low_cycle_damage": low,
        "high_cycle_damage": high,
        "allowed_damage": design.allowed_damage,
        "cycles": cycles,
        "life": min(cycles * design.allowed_damage / total, LONGEST_LIFE) if total else None,
        # Eq. 2.139, on the curve of the block that does most damage.
        "equivalent_amplitude": worst["reduced_limit"]
        * (worst["knee_cycles"] * total / (sum(load.typical_cycles for load in design.part.blocks) or 1))
        ** (1 / worst["slope"]),
    }
    return numbers if cycles else dict.fromkeys(numbers)


def _verdict(design: Design, damage: float | None) -> tuple[bool, str]:
    component = design.component
    at = f"at a failure probability of {component.failure_probability:g}"
    margin = (
        f"safety factor {design.usage.safety_factor.min():.3g}, {component.required_safety_factor:.3g} needed"
    )
    if not design.usage.is_low_cycle.any():
        return True, f"No cycle exceeds the fatigue limit {at} ({margin}): life is unlimited."
    if damage is None:
        return False, f"The load exceeds the fatigue limit {at} ({margin}). Give `cycles` for a finite life."
    passes = damage <= design.allowed_damage
    return passes, f"The damage sum {at} is {damage:.4g}, and {design.allowed_damage:g} is allowed."
