"""A fit against its tests, and its profile likelihoods."""

from typing import TYPE_CHECKING

import numpy as np

from weaklink.presentation.plots.field import field_figure
from weaklink.presentation.plots.style import COLOURS, GREY, as_text, label, new_figure
from weaklink_core.fitting.fit import Fit
from weaklink_core.fitting.likelihood import Likelihood, log_hazards
from weaklink_core.fitting.profile import Profile, allowed_drop
from weaklink_core.fitting.sn.field import FIELDS
from weaklink_core.hazard.part import probability_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_DRAWS = 1000


def fit_figure(fit: Fit) -> "Figure":
    if fit.model in FIELDS:
        return field_figure(fit)
    figure = new_figure(8.0, 7.5)
    grid = figure.add_gridspec(2, 2, height_ratios=(3, 2))
    _draw_tests(figure.add_subplot(grid[0, :]), fit)
    _draw_profiles([figure.add_subplot(grid[1, column]) for column in range(2)], fit)
    return figure


def _draw_tests(axes: "Axes", fit: Fit) -> None:
    levels, specimens = fit.series.levels(), fit.series.specimens
    is_few = len(specimens) <= len(COLOURS)
    draws = fit.sample(_DRAWS, seed=0) if fit.uncertainty and is_few else None
    for number, specimen in enumerate(specimens):
        own, colour = levels.specimen == number, COLOURS[number % len(COLOURS)]
        tested, broken = levels.tested[own], levels.broken[own]
        stress = np.linspace(0.88 * levels.stress[own].min(), 1.05 * levels.stress[own].max(), 80)
        curve = probability_of(log_hazards(fit.model, fit.parameters, specimen, stress))
        axes.plot(stress, curve, color=colour, label=as_text(specimen.name) if is_few else None)
        if draws:
            drawn = probability_of(log_hazards(fit.model, fit.parameters | draws, specimen, stress))
            low, high = np.quantile(drawn, 0.5 + np.array([-0.5, 0.5]) * fit.confidence, axis=0)
            axes.fill_between(stress, low, high, color=colour, alpha=0.15, linewidth=0)
        axes.scatter(
            levels.stress[own], broken / tested, 20 + 50 * tested / levels.tested.max(), colour, zorder=3
        )
        if len(levels.stress) <= 14:
            for at, some, of in zip(levels.stress[own], broken, tested, strict=True):
                axes.annotate(
                    f"{some}/{of}", (at, some / of), (0, 7), textcoords="offset points", ha="center", size=8
                )
    bounds = f", with {100 * fit.confidence:g} % bounds" if draws else ""
    axes.set(title=f"{fit.model} over the {fit.domain}{bounds}; dots are broken / tested", ylim=(-0.03, 1.09))
    label(axes, "Nominal stress amplitude (MPa)", "Failure probability")
    if is_few:
        axes.legend(frameon=False, loc="lower right")


def _draw_profiles(panels: list["Axes"], fit: Fit) -> None:
    from matplotlib.ticker import LogLocator, NullFormatter

    given = {name: value for name, value in fit.parameters.items() if name not in fit.intervals}
    drop = allowed_drop(fit.confidence)
    curves = Profile(Likelihood(fit.model, given, fit.series), fit.confidence).curves(1.8 * drop)
    for axes, (name, ends) in zip(panels, fit.intervals.items(), strict=True):
        values, fall = curves[name]
        axes.plot(values, -fall, color=COLOURS[0])
        axes.axhline(-drop, color=GREY, linestyle="--", linewidth=1)
        axes.plot(fit.parameters[name], 0, "o", color=COLOURS[0])
        low, high = ("open" if end is None else f"{end:.4g}" for end in ends)
        axes.set(
            title=f"{name} = {fit.parameters[name]:.4g} ({low} to {high})", ylim=(-1.8 * drop, 0.15 * drop)
        )
        if (span := values.max() / values.min()) > 10:
            axes.set_xscale("log")
            axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if span < 200 else (1,), numticks=7))
            axes.xaxis.set_major_formatter("{x:g}")
            axes.xaxis.set_minor_formatter(NullFormatter())
        label(axes, name, "Profile log-likelihood")
