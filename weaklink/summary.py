"""An assessment as the numbers of summary.json."""

import hashlib
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from weaklink._version import __version__
from weaklink_core.assessment import Assessment, DomainName, Population
from weaklink_core.hazard.hot_spots import HotSpot
from weaklink_core.hazard.part import hazard_of, probability_of
from weaklink_core.mesh.mesh import UNLABELLED, Mesh

SUMMARY_FORMAT = 1


def summarise(assessment: Assessment, probabilities: Sequence[float]) -> dict[str, Any]:
    (population,) = assessment.populations
    against_load, symmetry = assessment.against_load, assessment.symmetry

    def size(name: DomainName) -> float | None:
        return symmetry * float(population.domains[name].sizes.sum()) if name in population.domains else None

    def effective_size(name: DomainName) -> float | None:
        sizes = population.effective_sizes
        return symmetry * math.exp(sizes[name].log_total) if name in sizes else None

    def peak(name: DomainName) -> float | None:
        return population.samples[name].peak if len(population.domains.get(name, ())) else None

    factors, log_hazards = against_load.curve()
    planes, inside = population.planes, population.sites.within(population.domain)
    return {
        "format": SUMMARY_FORMAT,
        "version": __version__,
        "failure_probability": float(probability_of(assessment.log_hazard)),
        "hazard": float(hazard_of(assessment.log_hazard)),
        "median_load_factor": against_load.load_factor(0.5),
        "load_factors": [
            {"probability": p, "load_factor": against_load.load_factor(p)} for p in probabilities
        ],
        "area": size("surface"),
        "volume": size("volume"),
        "effective_area": effective_size("surface"),
        "effective_volume": effective_size("volume"),
        "max_equivalent_stress": population.peak,
        "max_surface_stress": peak("surface"),
        "max_volume_stress": peak("volume"),
        "max_findley_damage": None if planes is None else float(planes[inside, 0].max()),
        "hot_spots": [_hot_spot(population, spot) for spot in population.hot_spots],
        "curve": {
            "load_factor": factors.tolist(),
            "failure_probability": probability_of(log_hazards).tolist(),
        },
    }


def describe_point(mesh: Mesh, point: int) -> dict[str, Any]:
    node, instances = int(mesh.node_labels[point]), mesh.node_instances
    return {
        "position": mesh.points[point].tolist(),
        "node": None if node == UNLABELLED else node,
        "instance": mesh.instance_names[instances[point]]
        if mesh.instance_names and instances is not None
        else None,
    }


def _hot_spot(population: Population, spot: HotSpot) -> dict[str, Any]:
    mesh = population.region.mesh
    return {
        "share": spot.share,
        "equivalent_stress": spot.equivalent_stress,
        **describe_point(mesh, spot.point),
        "element": int(mesh.element_labels[spot.element]),
    }


def describe_inputs(paths: Sequence[Path]) -> list[dict[str, Any]]:
    return [
        {"path": str(path.absolute()), "bytes": path.stat().st_size, "sha256": _checksum(path)}
        for path in dict.fromkeys(paths)
    ]


def _checksum(path: Path) -> str:
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while chunk := file.read(2**22):
            digest.update(chunk)
    return digest.hexdigest()
