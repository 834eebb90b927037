"""Charts as a .png, .svg or .pdf file. This needs no display, and leaves the state of pyplot alone."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import XAxis, YAxis
from matplotlib.figure import Figure
from matplotlib.ticker import AutoLocator, LogLocator, NullFormatter
from numpy.typing import ArrayLike

from weaklink.presentation.charts.chart import Axis, Chart, Series
from weaklink_core.arrays import Floats

_LINES = {"line": "-", "dashed": "--", "dotted": ":"}
_MARKERS = {"dots": "o", "rings": "o", "arrows": ">"}
_DOT_AREA = 30
_LEAST_AS_POWER = 1e5


def save_picture(path: Path, main: Chart, below: Sequence[Chart] = ()) -> None:
    """The charts `below` stand side by side."""
    inches = (8.0, 7.5) if below else (7.0, 4.2)
    figure = Figure(figsize=inches, dpi=130, layout="constrained", facecolor="white")
    grid = figure.add_gridspec(2, len(below), height_ratios=(3, 2)) if below else figure.add_gridspec()
    _draw(figure.add_subplot(grid[0, :]), main)
    for column, chart in enumerate(below):
        _draw(figure.add_subplot(grid[1, column]), chart)
    figure.savefig(path)


def _draw(axes: Axes, chart: Chart) -> None:
    for series in chart.series:
        _mark(axes, series, _placed(chart.x, series.x), _placed(chart.y, series.y))
    for name, drawn, axis in (("x", axes.xaxis, chart.x), ("y", axes.yaxis, chart.y)):
        scale, ends = "log" if axis.scale == "log" else "linear", _placed(axis, [axis.low, axis.high])
        axes.set(**{f"{name}scale": scale, f"{name}lim": ends, f"{name}label": axis.title})
        _tick(drawn, axis)
    axes.set_axisbelow(True)
    axes.set_title(chart.title, size=10)
    axes.grid(color="#e6e6e6")
    axes.spines[["top", "right"]].set_visible(False)
    if any(series.name for series in chart.series):
        axes.legend(frameon=False, fontsize=9)


def _placed(axis: Axis, values: ArrayLike) -> Floats:
    """Matplotlib has no Weibull paper."""
    return axis.share(values) if axis.scale == "weibull" else np.asarray(values, float)


def _tick(drawn: XAxis | YAxis, axis: Axis) -> None:
    if axis.scale == "weibull":
        drawn.set_ticks([share for share, _ in axis.ticks()], [label for _, label in axis.ticks()])
    elif axis.scale == "log" and axis.high < _LEAST_AS_POWER:
        span = axis.high / axis.low
        steps = LogLocator(subs=(1, 2, 5) if span < 300 else (1,), numticks=7)
        drawn.set_major_locator(steps if span > 10 else AutoLocator())
        drawn.set_major_formatter("{x:g}")
        drawn.set_minor_formatter(NullFormatter())


def _mark(axes: Axes, series: Series, x: Floats, y: Floats) -> None:
    # Users' text, which matplotlib would otherwise read as mathematics, or hide from a legend.
    name = (" " if series.name.startswith("_") else "") + series.name.replace("$", r"\$")
    if series.kind == "band":
        axes.fill(x, y, color=series.colour, alpha=0.15, linewidth=0, label=name)
    elif series.kind in _LINES:
        axes.plot(x, y, _LINES[series.kind], color=series.colour, linewidth=1.3, label=name)
    else:
        face = series.colour if series.kind == "dots" else "white"
        areas, marker = _DOT_AREA * np.asarray(series.weights), _MARKERS[series.kind]
        axes.scatter(x, y, areas, face, marker=marker, edgecolors=series.colour, zorder=3, label=name)
    for label, place in zip(series.labels, zip(x, y, strict=True), strict=False):
        offset = (10, -3) if series.kind == "arrows" else (0, 7)
        axes.annotate(label, place, offset, textcoords="offset points", ha="center", size=8)
