"""Ekwaro-Osire (2011), Nasr (2018) and Usabiaga (2020)."""

import math
import re
from typing import Any

import weaklink
from validation.parts import REVERSED, Folders, beam, cube, run, weibull
from validation.tables import hold, percent, published, published_table, require, table

# Böhm's specimens by diameter: volume, and measured limit.
BOEHM = {16: (1193, 496), 38: (30159, 420), 76: (201873, 417)}


def _transferred(source: int, target: int) -> float:
    return weaklink.transfer_limit(BOEHM[source][1], BOEHM[source][0], BOEHM[target][0], 17)


def ekwaro_osire(folders: Folders) -> str:
    rows = []
    for m, strength, recomputed, probability in (
        (5, "240.0", "239.49", "0.87"),
        (15, "329.2", "329.26", "0.14"),
        (25, "344.0", None, "0.02"),
    ):
        mean_over_scale = math.gamma(1 + 1 / m)
        result = run(beam(folders), REVERSED, weibull(m, 350 / mean_over_scale))
        mean = 300 * result.load_factor(1 - 1 / math.e) * mean_over_scale
        rows.append(published(f"beam, m = {m}: mean strength, MPa", strength, mean, recomputed=recomputed))
        rows.append(published(f"beam, m = {m}: P", probability, result.failure_probability))
    limits = {(16, 38): "410.17", (16, 76): "366.77", (38, 16): "507.88"}
    limits |= {(38, 76): "375.56", (76, 16): "563.92", (76, 38): "466.34"}
    for (source, target), limit in limits.items():
        name = f"limit at {target} mm from that at {source} mm, MPa"
        rows.append(published(name, limit, _transferred(source, target), 1e-4))
    return published_table(rows)


def size_effect(folders: Folders) -> str:
    errors = [_transferred(a, b) / BOEHM[b][1] - 1 for a in BOEHM for b in BOEHM if a != b]
    return f"{percent(min(errors))} to {percent(max(errors))}"


def nasr(folders: Folders) -> str:
    sizes, measured, recomputed = [170, 400, 900], [195, 150, 135], ["183.7", "151.4", "133.8"]
    options: dict[str, Any] = {"material": "C35", "scatter": "normal:0.05", "reliability": [0.9, 0.1]}
    diagram = weaklink.kitagawa(sizes=sizes, **options)
    lows, highs = (curve["fatigue_limit"] for curve in diagram["curves"])
    rows = []
    for size, test, target, ours, low, high in zip(
        sizes, measured, recomputed, diagram["fatigue_limit"], lows, highs, strict=True
    ):
        held = hold(f"the limit at {size} µm", ours, target) + f", of the recomputed {target}"
        require(low < test < high, "Nasr's tests lie between 90 % and 10 % reliability")
        rows.append([size, test, f"{ours:.2f}", percent(ours / test - 1), held, f"{low:.0f} to {high:.0f}"])
    hold("the limit at 90 % reliability", lows[1], "138.1", 1e-3)
    hold("the limit at 10 % reliability", highs[1], "166.1", 1e-3)
    header = ["size, µm", "measured, MPa", "weaklink", "difference", "held to", "90 % to 10 % reliability"]
    return table(header, rows)


def usabiaga(folders: Folders) -> str:
    paper = (folders.data / "papers" / "usabiaga2020.txt").read_text(encoding="utf-8")
    tests = re.findall(r"\| (\d+) +\| (\d+),(\d)", paper.split("Table A1. Exp")[1])
    require(len(tests) == 19, "table A1 has 19 tests")
    file = folders.scratch / "usabiaga.csv"
    file.write_text("stress,cycles,runout\n" + "".join(f"{a}.{b},{cycles},0\n" for cycles, a, b in tests))
    line, knee = (
        weaklink.fit(file, model=model, reference_size=419.4, method="paper").parameters
        for model in ("basquin", "bilinear")
    )
    rows = [
        published("Basquin slope", "-0.0728", line["slope"]),
        published("bilinear: first slope", "-0.1107", knee["slope"], recomputed="-0.1013"),
        published("bilinear: second slope", "-0.0504", knee["second_slope"], recomputed="-0.0528"),
        published("knee, cycles", "3872", knee["knee_cycles"], recomputed="4110"),
        published("knee, MPa", "693.69", knee["knee_stress"], recomputed="697.2"),
    ]
    unprinted = [
        (f"Weibull {name}, on probability paper", target, line[name])
        for name, target in (("location", "3.0916"), ("shape", "2.241"), ("scale", "0.04114"))
    ]
    for name, target, copies, blocks in (
        ("P after 1e5 cycles at 560 MPa", "0.1949", 1, [(560, 1e5)]),
        ("the same on ten times the area", "0.8856", 10, [(560, 1e5)]),
        ("P after 1e4 cycles at 620 and 5e4 at 560 MPa", "0.1389", 1, [(620, 1e4), (560, 5e4)]),
    ):
        specimen = cube(folders, [1, 0, 0, 0, 0, 0], edge=math.sqrt(419.4 / 6), symmetry=copies)
        load = [{"ratio": -1, "scale": amplitude, "cycles": cycles} for amplitude, cycles in blocks]
        field = {"model": "basquin", "domain": "surface", **line}
        unprinted.append(
            (name, target, run(specimen, REVERSED, {"load": load, "strength": field}).failure_probability)
        )
    for name, target, ours in unprinted:
        _, _, shown, _, held = published(name, target, ours, recomputed=target)
        rows.append([name, "", shown, "", held])
    return published_table(rows)
