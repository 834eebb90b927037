"""Where a design leaves the range of the thesis's formulas."""

from collections.abc import Iterator

from weaklink.methods.design.chain import Design
from weaklink_core.materials.factors import critical_distance
from weaklink_core.materials.material import STRONGEST_STEEL, default_fatigue_limit
from weaklink_core.tensors import von_mises

_LEAST_AREA_RATIO = 0.1
_LEAST_INTERNAL_VOLUME = 400.0


def design_cautions(design: Design, summary: dict[str, float | None]) -> list[str]:
    """`summary` is that of the weakest link, for its volume."""
    return [
        *_about_input(design),
        *_about_size(design, summary),
        *_about_distance(design),
        *_about_gradient(design),
        *_about_stress(design),
    ]


def _about_input(design: Design) -> Iterator[str]:
    table, component, material = design.table, design.component, design.component.material
    has_roughness = table.roughness is not None or table.roughness_factor is not None
    if not has_roughness and not component.is_internal:
        yield "[design] has no `roughness` or `roughness_factor`, so the surface was taken as polished."
    if has_roughness and component.is_internal:
        yield "With internal nucleation the roughness has no effect."
    by_formula = default_fatigue_limit(material.family, material.yield_strength, material.tensile_strength)
    if (
        not material.is_iron
        and material.tensile_strength > STRONGEST_STEEL
        and material.fatigue_limit == by_formula
    ):
        yield (
            f"The formula for the fatigue limit holds up to a tensile strength of {STRONGEST_STEEL:g} MPa, and this "
            f"steel has {material.tensile_strength:.0f} MPa. Give a tested `fatigue_limit`."
        )
    if component.diagram.reversed_limit > material.yield_strength:
        yield "The part's fatigue limit exceeds the yield strength, above which the Haigh diagram does not hold."


def _about_size(design: Design, summary: dict[str, float | None]) -> Iterator[str]:
    table, component = design.table, design.component
    ratio = design.effective_area / component.material.reference_area
    is_iron, is_small = component.material.is_iron, ratio < _LEAST_AREA_RATIO
    point_method = 'critical_distance_method = "point"'
    if is_small and component.defects and is_iron and not design.subsurface:
        yield (
            f"The effective area is {ratio:.2g} of the specimens'. Below {_LEAST_AREA_RATIO} the defect "
            f"distribution alone underrates a notch in iron: Kauppila (2020) adds {point_method}."
        )
    if is_small and not (table.size_factor or component.defects):
        advice = 'size_method = "defect_distribution"' + (f" with {point_method}" if is_iron else "")
        yield (
            f"The effective area is {ratio:.2g} of the specimens', and Kauppila (2020) trusts the weakest link down to "
            f"{_LEAST_AREA_RATIO}. The size factor of {component.size_factor:.3f} may be too favourable."
            + ("" if component.is_internal else f" It advises {advice} in [design].")
        )
    volume = summary["effective_volume"]
    if component.is_internal and not component.material.is_iron and (volume or 0) < _LEAST_INTERNAL_VOLUME:
        yield (
            f"The knee for internal nucleation holds from an effective volume of {_LEAST_INTERNAL_VOLUME:g} mm^3, "
            f"and this part has {volume or 0:.3g}. Its cracks probably start at the surface."
        )
    inside, on_surface = summary["max_volume_stress"] or 0, summary["max_surface_stress"] or 0
    if not component.is_internal and inside > 1.05 * on_surface:
        yield (
            f"The equivalent stress reaches {inside:.4g} MPa off the free surface and {on_surface:.4g} MPa on it. "
            'The verdict covers only the surface: check that spot, or use nucleation = "internal".'
        )


def _about_distance(design: Design) -> Iterator[str]:
    if design.subsurface is None:
        return
    component, site = design.component, design.sites[design.critical]
    length = critical_distance(component.material, component.size_factor)
    if not component.material.is_iron:
        yield "For steel Kauppila (2020) keeps `critical_distance_method` for singular stress, as in fretting."
    if component.size_factor > 1 and not (component.defects or design.table.size_factor):
        yield (
            "The weakest link's size factor and the critical distance both favour a notch. Kauppila (2020) combines "
            'the latter only with size_method = "defect_distribution".'
        )
    if design.subsurface.is_too_thin[site]:
        yield "At the critical point the model is too thin for the critical distance, so the surface stress counts."
    elif (spacing := design.subsurface.node_spacing[site]) > length / 2:
        yield (
            f"The mesh is too coarse for `critical_distance_method`: at the critical point its nodes lie "
            f"{spacing:.3g} mm apart in depth. Refine to {length / 2:.3g} mm or less."
        )
    elif design.support_factor < 1.001:
        yield (
            "The critical distance gains nothing at the critical point. If that lies on a flat side next to a "
            "notch, list the side in `not_surface`."
        )


def _about_gradient(design: Design) -> Iterator[str]:
    if design.from_mesh is None or not design.total_cycles or design.table.slope:
        return
    depth = critical_distance(design.component.material, design.component.size_factor)
    spacing = design.from_mesh.node_spacing[design.critical]
    if design.from_mesh.is_too_thin[design.critical]:
        yield (
            f"At the critical point the model has no stress at the critical distance, {depth:.3g} mm deep, so the "
            "gradient was taken over less, or as zero. Check it, or give `stress_gradient`."
        )
    elif spacing > depth / 2:
        yield (
            f"The mesh is too coarse for the stress gradient: at the critical point its nodes lie {spacing:.3g} mm "
            f"apart in depth, and the critical distance is {depth:.3g} mm. Refine to half of that or less, "
            "or give `stress_gradient`."
        )


def _about_stress(design: Design) -> Iterator[str]:
    material, (least, greatest) = design.component.material, design.component.diagram.ends
    tensors = design.part.sites.tensors[design.sites[[design.critical]]]
    peak = max(float(von_mises(block.history(tensors)).max()) for block in design.part.blocks)
    if peak > material.yield_strength:
        yield (
            f"The von Mises stress at the critical point reaches {peak:.0f} MPa, above the yield strength of "
            f"{material.yield_strength:.0f} MPa. An elastic solution and a stress-life curve are doubtful there."
        )
    means = [float(block.worst.cycle.mean[0]) for block in design.blocks]
    if not all(least < mean < greatest for mean in means):
        yield f"A mean stress lies outside the Haigh diagram, {least:.0f} to {greatest:.0f} MPa: the part fails."
    elif material.is_iron and not design.table.slope and max(means) > material.tensile_strength / 1.65:
        yield "The S-N slope's formula holds up to a mean of 0.6 times the tensile strength; beyond, 3 was taken."
    if all(len(block.factors) == 1 for block in design.part.blocks):
        yield "No block has an amplitude, so the verdict says nothing of fatigue."
