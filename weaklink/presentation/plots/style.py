"""What all figures share."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
"""Okabe and Ito's, which the colour-blind can tell apart."""

GREY = "#555555"


def new_figure(width: float = 7.0, height: float = 4.2) -> "Figure":
    """In inches."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), dpi=130, layout="constrained", facecolor="white")


def label(axes: "Axes", x: str, y: str) -> None:
    axes.set(xlabel=x, ylabel=y, axisbelow=True)
    axes.title.set_fontsize(10)
    axes.grid(color="#e6e6e6")
    axes.spines[["top", "right"]].set_visible(False)


def as_text(text: str) -> str:
    """Users' text, which matplotlib would otherwise read as mathematics, or hide from a legend."""
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")
