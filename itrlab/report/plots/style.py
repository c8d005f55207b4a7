"""One look for every figure: Okabe and Ito's colour-blind-safe palette, on white."""

import textwrap
from typing import Any
from unicodedata import category, east_asian_width

import matplotlib.pyplot as plt
import pandas as pd
from cycler import cycler
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from itrlab.report.plots.fonts import drawable
from itrlab.rules import Rule

BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PURPLE, SKY, GREY, BLACK = "#CC79A7", "#56B4E9", "#8A8A8A", "#222222"

COLOURS = {
    # Estimators
    **{"naive": GREY, "ipsw": ORANGE, "cw-ipw": RED, "cw-or": SKY, "ort": GREEN},
    **{"acw": BLUE, "dr": PURPLE},
    # Samples, arms and rules
    **{"source": ORANGE, "target": BLUE, "control": GREY, "treated": RED, "truth": BLACK},
    **{"the rule": BLUE, "treat all": RED, "treat none": GREY},
}
# The reference arm comes first. Blue is kept for the rule.
ARM_COLOURS = (GREY, RED, GREEN, ORANGE, PURPLE, SKY, BLACK, "#8C510A")
ARM_MARKERS = "xo^sDv+*"
ARM_DASHES = (":", "--", "-.") * 3


STYLE: dict[Any, Any] = {
    "figure.figsize": (6.6, 3.4),
    "figure.dpi": 130,
    "figure.constrained_layout.use": True,
    "figure.facecolor": "white",  # opaque, so that labels stay legible on a dark page
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": cycler(color=[BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY]),
    "legend.frameon": False,
    "legend.fontsize": 9,
}


def use_style() -> None:
    """Set matplotlib's defaults to those of the book."""
    plt.rcParams.update(STYLE)


def figure(
    rows: int = 1, columns: int = 1, height: float = 3.4, width: float | None = None, **options: Any
) -> tuple[Figure, Any]:
    """Return a figure and its axes. It is as wide as a report, or as a style that is narrow."""
    if width is None:
        styled = plt.rcParams["figure.figsize"][0]
        width = styled if 5 <= styled < 6 else STYLE["figure.figsize"][0]
    return plt.subplots(rows, columns, figsize=(width, height), layout="constrained", **options)


def band(ax: Axes, x: ArrayLike, limits: pd.DataFrame, colour: str, alpha: float = 0.15) -> Artist:
    """Shade the space between two columns."""
    return ax.fill_between(x, *limits.to_numpy(float).T, color=colour, alpha=alpha, lw=0)


def mark_rejected(ax: Axes, rule: Rule) -> None:
    """Say on the picture of a rule that its own analysis did not support it."""
    advice = rule.evidence.advice if rule.evidence else None
    if advice and advice.kind != "personalise" and rule.columns:
        ax.set_title("A rejected rule: this is not the advice", loc="left", color=RED)


def literal(text: object, width: int = 28) -> str:
    """Wrap a user's label, and keep its dollar signs from starting mathematics."""
    label = drawable("".join(c if category(c) != "Cc" else " " for c in str(text)))
    if label.startswith("_"):  # or a legend would leave it out
        label = "\N{ZERO WIDTH SPACE}" + label
    wide = sum(east_asian_width(c) in "WF" for c in label)  # each takes the room of two letters
    if wide:
        width = width * len(label) // (len(label) + wide)
    return textwrap.fill(label, width, max_lines=3, placeholder="…").replace("$", r"\$")


def mark_synthetic(fig: Figure, synthetic: bool = True) -> Figure:
    """Write on a figure that its patients are synthetic.

    Parameters
    ----------
    fig : Figure
        The figure to mark.
    synthetic : bool
        False leaves it alone, so that one notebook can serve real data too.

    Returns
    -------
    Figure
        The same figure.
    """
    if synthetic:
        fig.suptitle(
            "Synthetic patients: not clinical evidence", x=0.99, ha="right", size=9, color=RED
        )
    return fig
