"""An S-N field, alone or against its tests."""

from typing import TYPE_CHECKING, Any

import numpy as np

from weaklink.presentation.plots.style import COLOURS, GREY, label, new_figure
from weaklink_core.arrays import Floats
from weaklink_core.fitting.fit import Fit
from weaklink_core.fitting.sn.law import plotting_positions
from weaklink_core.strength import STRENGTH_MODELS
from weaklink_core.strength.sn import MEASURES, FiniteLife

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PERCENTILES = {0.99: ":", 0.9: "--", 0.5: "-", 0.1: "--", 0.01: ":"}
_PAPER_TICKS = (0.001, 0.01, 0.05, 0.2, 0.5, 0.9, 0.99)
_DRAWS = 500


def field_figure(fit: Fit) -> "Figure":
    """The fitted field with its tests, and under it the damages on probability paper."""
    kind: Any = STRENGTH_MODELS[fit.model]
    figure = new_figure(8.0, 7.5)
    upper, lower = figure.subplots(2, height_ratios=(3, 2))
    _draw_tests(upper, kind, fit)
    _draw_paper(lower, kind(**fit.parameters), fit)
    return figure


def _draw_field(axes: "Axes", strength: FiniteLife, cycles: Floats) -> None:
    from matplotlib.ticker import LogFormatter

    for chance, style in _PERCENTILES.items():
        stress = MEASURES[strength.measure] * strength.amplitude(strength.damage_at(chance), cycles)
        colour = COLOURS[0] if chance <= 0.5 else GREY
        axes.loglog(cycles, stress, style, color=colour, linewidth=1.3, label=f"P = {100 * chance:g} %")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 1)))
    axes.set_xlim(cycles[0], cycles[-1])
    label(axes, "Cycles", f"Stress {strength.measure} (MPa)")
    axes.grid(which="minor", axis="y", color="#f0f0f0")


def _draw_tests(axes: "Axes", kind: Any, fit: Fit) -> None:
    series, strength = fit.series, kind(**fit.parameters)
    factor = MEASURES[strength.measure]
    cycles = np.geomspace(series.cycles.min() / 2, series.cycles.max() * 3, 200)
    _draw_field(axes, strength, cycles)
    if fit.uncertainty:
        draws = fit.sample(_DRAWS, seed=0)
        rows = zip(*draws.values(), strict=True)
        fields = (kind(**fit.parameters | dict(zip(draws, row, strict=True))) for row in rows)
        medians = [factor * each.amplitude(each.damage_at(0.5), cycles) for each in fields]
        low, high = np.quantile(medians, 0.5 + np.array([-0.5, 0.5]) * fit.confidence, axis=0)
        name = f"{100 * fit.confidence:g} % bounds on the median"
        axes.fill_between(cycles, low, high, color=COLOURS[0], alpha=0.15, linewidth=0, label=name)
    broken, stress = ~series.runout, factor * series.stress
    axes.scatter(series.cycles[broken], stress[broken], 18, COLOURS[1], zorder=3, label="broken")
    if series.runout.any():
        stopped, counts = np.unique([series.cycles[~broken], stress[~broken]], axis=1, return_counts=True)
        axes.scatter(
            stopped[0],
            stopped[1],
            s=36,
            c="white",
            marker=">",
            edgecolors=COLOURS[1],
            zorder=3,
            label="run-out",
        )
        for place, count in zip(stopped.T[counts > 1], counts[counts > 1], strict=True):
            axes.annotate(str(count), tuple(place), (6, -3), textcoords="offset points", size=8)
    unit = "mm²" if fit.domain == "surface" else "mm³"
    axes.set_title(f"{fit.model} field for {strength.reference_size:g} {unit}", size=10)
    axes.legend(frameon=False, fontsize=8, loc="upper right", ncols=2)


def _draw_paper(axes: "Axes", strength: FiniteLife, fit: Fit) -> None:
    def height(chances: Any) -> Any:
        return np.log(-np.log1p(-np.asarray(chances)))

    damage, chances = plotting_positions(
        strength.damage(fit.series.stress, fit.series.cycles), fit.series.runout
    )
    heights = np.linspace(height(chances[0]) - 1, height(max(chances[-1], 0.95)) + 0.3, 200)
    axes.set_yticks(height(_PAPER_TICKS), [f"{100 * each:g}" for each in _PAPER_TICKS])
    axes.plot(strength.damage_at(-np.expm1(-np.exp(heights))), heights, color=COLOURS[0])
    axes.scatter(damage, height(chances), 18, COLOURS[1], zorder=3)
    axes.set(title="Weibull law, and the failures at their median ranks", ylim=heights[[0, -1]])
    label(axes, "Basquin damage", "Failure probability (%)")
