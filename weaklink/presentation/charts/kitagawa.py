"""Fatigue limit against defect size."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from weaklink.presentation.charts.chart import COLOURS, Axis, Chart, Kind, Series
from weaklink_adapters.measurements.fatigue_limits import Measured
from weaklink_core.arrays import Floats
from weaklink_core.defects.models import stress_ratio
from weaklink_core.defects.reliability import ReliableDiagram


def limits_chart(
    model: str, diagrams: Sequence[ReliableDiagram], sizes: Floats, tests: Measured | None
) -> Chart:
    """Curves of one model. The axis covers `sizes` and the tests."""
    shown = [10, 1000, *sizes, *(tests.sizes if tests else ())]
    across = Axis.around("Defect size, root of area (µm)", shown, is_log=True)
    grid, series = np.geomspace(across.low, across.high, 200), list[Series]()
    for diagram, colour in zip(diagrams, cycle(COLOURS)):
        scatters = any(each.variation for each in diagram.scatters.values())
        name = f"{100 * diagram.reliability:.12g} % reliability" if scatters else "Without scatter"
        kind: Kind = "line" if len(series) < len(COLOURS) else "dashed"
        series.append(Series(name, grid, diagram.limit(grid), colour, kind))
    if tests:
        series.append(Series("Tests", tests.sizes, tests.limits, "black", "dots"))
    loading = diagrams[0].loading
    stress = "Shear stress" if loading == "torsion" else "Stress"
    up = Axis.around(f"{stress} amplitude (MPa)", np.concatenate([[0], *(each.y for each in series)]))
    return Chart(
        f"{model} model in {loading.replace('_', ' ')}, R = {stress_ratio(loading):g}", across, up, series
    )
