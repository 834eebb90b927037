"""Kauppila (2020): the worked example of section 3.2."""

# The fixtures have no annotations.
# mypy: allow-untyped-calls

from functools import cache
from typing import Any

import numpy as np

from grids import box, uniaxial
from validation.parts import REVERSED, Folders, cube, lognormal, part, run
from validation.tables import hold, like, percent, published, published_table, table

IRON = {"material": {"grade": "GJS-500-7", "threshold": 429.0}}
SPECTRUM = [(161.5, 4500), (40.4, 250_000), (50.7, 150_000), (145.3, 6000), (63.4, 200_000)]
# Tables 10 to 12, with the tolerance of each row.
BINS = {
    "findley_damage": ("155.3 74.2 80.9 144.4 89.3", 0.001),
    "shear_range": ("129.8 36.5 45.0 117.6 54.9", 0.005),
    "normal_stress": ("195.6 121.0 126.4 185.1 133.8", 0.005),
    "radial_safety_factor": ("0.883 1.848 1.694 0.950 1.535", 0.005),
    "vertical_safety_factor": ("0.719 4.450 3.498 0.876 2.740", 0.005),
    "equivalent_mean": ("87.6 82.4 81.8 86.5 82.0", 0.01),
    "equivalent_amplitude": ("159.7 55.5 65.0 146.0 76.1", 0.005),
    "equivalent_safety_factor": ("0.845 2.471 2.115 0.927 1.805", 0.005),
    "slope": ("7.316 7.411 7.423 7.336 7.419", 0.005),
    "knee_cycles": ("2.032e6 2.062e6 2.065e6 2.038e6 2.064e6", 0.005),
    "median_limit": ("134.9 137.3 137.5 135.4 137.5", 0.005),
    "reduced_limit": ("93.1 94.7 94.9 93.4 94.9", 0.005),
    "extension_limit": ("108.8 110.8 111.0 109.2 110.9", 0.005),
    "life": ("3.916e4 1.458e10 2.000e9 7.712e4 2.608e8", 0.02),
}


@cache
def _example(folders: Folders) -> Any:
    load = [{"cases": [1, 2], "factors": [[1, 0], [1, shear]], "cycles": n} for shear, n in SPECTRUM]
    design = {"roughness_factor": 0.79, "effective_area": 113.918, "stress_gradient": 0.30}
    point = cube(folders, [24.2, 0, 107.7, 0, 0, 0], [0, 0, 0, 0, 0, 1])
    return run(point, IRON, {"load": load, "design": design}).design


def _below_the_notch(folders: Folders, **keys: object) -> Any:
    """The design of a bar whose stress falls with depth as in the example."""
    mesh = box("hex8", (1, 20, 1), (1, 2, 1))
    stress = uniaxial(296.13 - (296.13 - 281.90) / 0.1543 * mesh.points[:, 1])
    bar = part(folders, mesh, stress, not_surface=["x=0", "x=1", "z=0", "z=1", "y=2"])
    return run(bar, IRON, {"load": {"ratio": -1}, "design": {"effective_area": 113.918, **keys}}).design


def _counted_area(folders: Folders) -> float:
    """That of one face of appendix VIII, from the hazards of a unit area at its stress and at the peak."""
    at_face, at_peak = (
        run(cube(folders, [stress * 300 / 292.7417, 0, 0, 0, 0, 0]), REVERSED, lognormal(0.1)).hazard
        for stress in (289.705, 292.7417)
    )
    return float(0.525904 * at_face / at_peak)


def kauppila(folders: Folders) -> str:
    design = _example(folders)
    specimen, median = design["haigh"]["specimen"], design["haigh"]["median"]
    by_defects = _below_the_notch(folders, size_method="defect_distribution")
    at_point = _below_the_notch(folders, size_method="defect_distribution", critical_distance_method="point")
    defects, rough = by_defects["defect_distribution"], _below_the_notch(folders, roughness=200)
    return published_table(
        [
            published("specimens' fatigue limit, MPa", "196.1", specimen["reversed_limit"]),
            published("slope of their Haigh diagram", "-0.5166", specimen["slope"]),
            published("roughness factor at Rz 200", "0.79", rough["roughness_factor"], recomputed="0.844"),
            published("effective area of one face, mm²", "0.465374", _counted_area(folders), 1e-5),
            published("size factor", "1.131", design["size_factor"]),
            published("part's limit at R = -1, MPa", "175.3", median["reversed_limit"]),
            published("part's limit at R = 0, MPa", "119.9", median["pulsating_limit"]),
            published("Findley's k", "0.4624", design["findley"]["k"], 0.001),
            published("Findley's f, MPa", "137.1", design["findley"]["f"]),
            published("critical distance, mm", "0.298", design["critical_distance"], 0.005),
            published("low-cycle damage", "0.1927", design["low_cycle_damage"], 0.005),
            published(
                "high-cycle damage", "0.00641", design["high_cycle_damage"], 0.005, recomputed="0.000863"
            ),
            published("damage sum", "0.1991", design["damage_sum"], 0.001, recomputed="0.1928"),
            published("greatest defect to expect, µm", "119.14", defects["expected_defect"], 1e-4),
            published("its fatigue limit, MPa", "217.0", defects["part_limit"]),
            published("that of the median defect, MPa", "195.3", defects["specimen_limit"]),
            published("size factor from defects", "1.111", by_defects["size_factor"]),
            published("point method: critical distance, mm", "0.309", at_point["critical_distance"], 0.005),
            published("point method: limit, MPa", "228.9", at_point["notch"]["fatigue_limit"]),
            published("point method: size factor", "1.167", at_point["notch"]["size_factor"]),
        ]
    )


def kauppila_bins(folders: Folders) -> str:
    rows = []
    for key, (values, within) in BINS.items():
        pairs = list(zip(values.split(), (block[key] for block in _example(folders)["blocks"]), strict=True))
        held = {hold(key, ours, printed, within) for printed, ours in pairs}
        errors = np.array([ours / float(printed) - 1 for printed, ours in pairs])
        cells = [f"{printed} / {like(printed, ours).replace('e0', 'e')}" for printed, ours in pairs]
        rows.append([f"`{key}`", *cells, percent(errors[np.abs(errors).argmax()], 2), *held])
    return table(["printed / weaklink", "bin 1", "2", "3", "4", "5", "largest difference", "held to"], rows)
