"""Jobs whose answer has a closed form, or is a one-dimensional integral."""

# The fixtures have no annotations.
# mypy: allow-untyped-calls

import math
from collections.abc import Iterator

from scipy import integrate, stats

from grids import box, uniaxial
from validation.parts import REVERSED, Folders, beam, cube, lognormal, part, run, weibull
from validation.tables import require, table

TOLERANCE = 1e-4
Case = tuple[str, str, float, float]


def _sizes(folders: Folders) -> Iterator[Case]:
    for shape, m in (("hex8", 5), ("tet10", 20), ("wedge15", 60)):
        ours = run(beam(folders, shape), REVERSED, weibull(m)).effective_volume
        yield (
            f"beam in reversed bending, {shape}, m = {m}: effective volume",
            "V / (m + 1)",
            40 / (m + 1),
            ours,
        )
    ours = run(beam(folders), {"load": {"cases": 1}, "criterion": {"name": "pia"}}, weibull(15))
    yield "static, `pia`, m = 15", "V / (2 (m + 1))", 40 / 32, ours.effective_volume

    section = box("quad8", (1, 2), (4, 20), "axisymmetric")
    bar = part(folders, section, uniaxial(50 * section.points[:, 0], 4), kind="axisymmetric")
    ours = run(bar, REVERSED, weibull(30)).effective_volume
    yield "round bar in torsion, m = 30: effective volume", "2 V / (m + 2)", 2 * math.pi * 16 * 20 / 32, ours

    for scatter in (0.065, 0.1):
        side = beam(folders, not_surface=["x=0", "x=10", "y=0", "y=4", "z=0"])
        exact = integrate.quad(lambda x, s: stats.norm.logsf(math.log(x) / s), 0, 1, (scatter,))[0]
        yield (
            f"the beam's side, log-normal, s = {scatter}: effective area",
            "A ∫ ln(1 - Φ(ln x / s)) dx / ln 0.5",
            40 * exact / math.log(0.5),
            run(side, REVERSED, lognormal(scatter)).effective_area,
        )


def _probabilities(folders: Folders) -> Iterator[Case]:
    job = cube(folders, [400, 0, 0, 0, 0, 0], edge=2) | REVERSED
    ours = run(job, weibull(30, 4000, 8)).failure_probability
    yield "uniform stress, a tenth of `sigma_0`, m = 30: P", "0.1^m", 1e-30, ours
    inclusions = {"model": "gpd", "domain": "volume", "mu": 0.1, "sigma_0": 1.5, "hardness": 261}
    exact = 0.1 * 8 * math.exp(-((1.43 * 381 / 400) ** 6) / 1.5)
    ours = run(job, {"strength": inclusions}).hazard
    yield "uniform stress, inclusions: hazard", "μ V exp(-(q / s)^6 / σ₀)", exact, ours


def _criteria(folders: Folders) -> Iterator[Case]:
    job = cube(folders, [100, 0, 0, 0, 0, 0], [0, 0, 0, 100, 0, 0]) | weibull(20)
    for case, loading, formula, exact in (
        (1, "tension", "a (k + √(1 + k²)) / 2", 50 * (0.3 + math.hypot(1, 0.3))),
        (2, "torsion", "a √(1 + k²)", 100 * math.hypot(1, 0.3)),
    ):
        ours = run(job, {"load": {"cases": case, "ratio": -1}, "criterion": {"k": 0.3}}).max_findley_damage
        yield f"Findley's damage in reversed {loading}, k = 0.3", formula, exact, ours
    limits = {"tension_limit": 537, "pulsating_limit": 411}
    ours = run(job, {"load": {"cases": 1, "ratio": 0, "scale": 8.22}, "criterion": limits})
    yield "Findley at its own limit for R = 0", "the limit for R = -1", 537, ours.max_equivalent_stress
    turn = [[math.sin(angle), math.sin(angle - 1)] for angle in (math.pi * n / 180 for n in range(360))]
    load = {"cases": [1, 2], "factors": turn}
    ours = run(job, {"load": load, "criterion": {"name": "papadopoulos", "k": 0}}).max_equivalent_stress
    yield "Papadopoulos, tension and torsion out of phase, k = 0", "√(σ² + 3 τ²)", 200, ours


def closed_forms(folders: Folders) -> str:
    rows = []
    for name, formula, exact, ours in (*_sizes(folders), *_probabilities(folders), *_criteria(folders)):
        error = abs(ours / exact - 1)
        require(error <= TOLERANCE, f"{name} is {exact:.8g} (found {ours:.8g})")
        rows.append([name, formula, f"{exact:.6g}", f"{ours:.6g}", f"{1e6 * error:.0f}"])
    return table(["case", "formula", "exact", "weaklink", "error, parts per million"], rows)
