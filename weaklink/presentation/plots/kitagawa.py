"""Fatigue limit against defect size."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from weaklink.presentation.plots.style import COLOURS, GREY, as_text, label, new_figure
from weaklink_core.defects.models import DEFECT_MODELS, stress_ratio
from weaklink_core.defects.reliability import ReliableDiagram

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MARKERS = (("o", "black"), ("X", "#b2182b"), ("s", GREY), ("^", "white"))


def kitagawa_figure(
    diagrams: Sequence[ReliableDiagram],
    points: Mapping[str, tuple[ArrayLike, ArrayLike]] | None = None,
    sizes: ArrayLike = (),
) -> "Figure":
    """Curves of one model, with groups of (sizes, amplitudes) by their legend. The axis also covers `sizes`."""
    points = points or {}
    shown = np.concatenate([np.ravel(each) for each in ([10, 1000], sizes, *(p[0] for p in points.values()))])
    shown = shown[(shown > 0) & np.isfinite(shown)]
    grid = np.geomspace(shown.min() / 1.3, shown.max() * 1.3, 200)
    figure = new_figure()
    axes = figure.add_subplot()
    for number, diagram in enumerate(diagrams):
        scatters = any(each.variation for each in diagram.scatters.values())
        name = f"{100 * diagram.reliability:.12g} % reliability" if scatters else "Without scatter"
        style = "-" if number < len(COLOURS) else "--"
        axes.plot(grid, diagram.limit(grid), style, color=COLOURS[number % len(COLOURS)], label=name)
    for number, (name, (across, up)) in enumerate(points.items()):
        marker, colour = _MARKERS[number % len(_MARKERS)]
        if np.size(across):
            axes.scatter(
                across,
                up,
                30,
                colour,
                marker=marker,
                edgecolors="black",
                linewidths=0.5,
                zorder=3,
                label=as_text(name),
            )
    first = diagrams[0]
    model = next(name for name, kind in DEFECT_MODELS.items() if isinstance(first.model, kind))
    title = f"{model} model in {first.loading.replace('_', ' ')}, R = {stress_ratio(first.loading):g}"
    axes.set(title=title, xscale="log", xlim=grid[[0, -1]], ylim=(0, 1.05 * axes.get_ylim()[1]))
    axes.xaxis.set_major_formatter("{x:g}")
    stress = "Shear stress" if first.loading == "torsion" else "Stress"
    label(axes, "Defect size, root of area (µm)", f"{stress} amplitude (MPa)")
    axes.legend(frameon=False, loc="lower left", fontsize=9)
    return figure
