"""The criteria's errors as tables, and against the errors that the papers tabulate."""

import math
from dataclasses import replace

import numpy as np

from validation.limits import CALIBRATED, CRITERIA, INSTANTS, Errors, Limit, measured_errors
from validation.parts import Folders
from validation.tables import percent, require, table
from weaklink_core.arrays import Floats

# In points of error: the most by which the instants can miss a sine's peak.
SAMPLING = 100 * (1 - math.cos(math.pi / INSTANTS))


def predictions(folders: Folders) -> Errors:
    """Without the rows that only repeat a limit from which k is set."""
    return measured_errors(folders).where(is_calibration=False)


def _measures(errors: Floats) -> list[str]:
    worst = percent(errors.min() / 100) if errors.min() < 0 else "none"
    return [
        f"{np.abs(errors).mean():.1f} %",
        f"{np.mean(np.abs(errors) <= 10):.0%}".replace("%", " %"),
        worst,
    ]


def overall(folders: Folders) -> str:
    found = predictions(folders)
    common = found.only(np.isfinite(found.by_criterion["crossland"]))
    rows = []
    for name, errors in found.by_criterion.items():
        taken = errors[np.isfinite(errors)]
        further = percent(taken.max() / 100), f"{common.mean(name):.1f} %"
        rows.append([f"`{name}`", len(taken), *_measures(taken), *further])
    header = ["criterion", "rows", "mean absolute error", "within 10 %", "worst unsafe", "most cautious"]
    return table([*header, f"mean on the {len(common.limits)} rows that all accept"], rows)


def by_group(folders: Folders) -> str:
    found, shown = predictions(folders), CRITERIA[: len(CALIBRATED) + 2]
    for name in CRITERIA[len(shown) :]:
        gaps = np.abs(found.by_criterion[name] - found.by_criterion["max_principal"])
        require(gaps.max() < 2, f"{name} stays within 2 points of max_principal")
    rows = []
    for family in ("steel, r ≤ √3", "steel, r > √3", "cast iron"):
        for loading in ("in phase", "out of phase", "mean stress"):
            if (group := found.where(family=family, loading=loading)).limits:
                cells = [
                    "refused" if np.isnan(errors).any() else " / ".join(_measures(errors)).replace(" %", "")
                    for errors in map(group.by_criterion.__getitem__, shown)
                ]
                materials = len({limit.material for limit in group.limits})
                rows.append([family, loading, f"{len(group.limits)} ({materials})", *cells])
    return table(["material", "loading", "rows (materials)", *(f"`{name}`" for name in shown)], rows)


def _papadopoulos(limit: Limit) -> float:
    tension, torsion = limit.calibration
    amplitude = math.hypot(limit["sigma_a_mpa"] / math.sqrt(3), limit["tau_a_mpa"])
    pressure = (limit["sigma_a_mpa"] + limit["sigma_m_mpa"]) / 3
    return 100 * ((amplitude + (3 * torsion / tension - math.sqrt(3)) * pressure) / torsion - 1)


def _findley_in_phase(limit: Limit) -> float:
    require(limit.loading == "in phase", "every row that Findley misses has a closed form")
    tension, torsion = limit.calibration
    k = (2 - tension / torsion) / (2 * math.sqrt(tension / torsion - 1))
    half = limit["sigma_a_mpa"] / 2
    return 100 * ((k * half / math.hypot(1, k) + math.hypot(half, limit["tau_a_mpa"])) / torsion - 1)


def _one_megapascal_more(limit: Limit) -> Limit:
    raised = {column: str(limit[column] + 1) for column in ("sigma_a_mpa", "tau_a_mpa")}
    return replace(limit, cells=limit.cells | raised)


def tabulated(folders: Folders) -> str:
    found, counts, missed = measured_errors(folders), [], []
    for name, rounding, formula in (
        ("findley", 0.5, _findley_in_phase),
        ("papadopoulos", 0.05, _papadopoulos),
    ):
        column = f"err_{name}_pct"
        rows = found.only([math.isfinite(limit[column]) for limit in found.limits])
        require(rows.limits, f"the data have {column}")
        met = 0
        for limit, ours in zip(rows.limits, rows.by_criterion[name], strict=True):
            gap = abs(ours - limit[column])
            if gap <= rounding + SAMPLING:
                met += 1
                continue
            exact, row = formula(limit), f"{limit.material}, {limit.cells['source_row']}"
            require(abs(ours - exact) <= SAMPLING, f"{name} has its closed form on {row}")
            step = formula(_one_megapascal_more(limit)) - exact
            require(gap <= rounding + step, f"1 MPa covers the gap of {name} on {row}")
            missed.append(
                [f"`{name}`", row, f"{limit[column]:g}", f"{ours:.2f}", f"{exact:.2f}", f"{step:.2f}"]
            )
        counts.append(f"{met} of {len(rows.limits)} rows for `{name}`")
    header = ["criterion", "material, row", "tabulated, %", "weaklink", "closed form", "effect of 1 MPa"]
    return f"They agree to rounding on {' and on '.join(counts)}. The others:\n\n{table(header, missed)}"
