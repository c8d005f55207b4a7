"""The paper's box plots."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from itrlab.errors import InputError
from itrlab.estimators import LABELS
from itrlab.report.plots.fonts import any_script
from itrlab.report.plots.style import BLACK, COLOURS, STYLE, figure, literal, mark_synthetic

_MEASURES = {
    "estimate": "Estimated value",
    "true_value": "True value",
    "pcd": "Correct decisions\n(PCD, %)",
}


@any_script
def box_plots(table: pd.DataFrame, by: str = "scenario") -> Figure:
    """Plot each estimator's estimated value, true value and PCD, with a row for each group.

    Parameters
    ----------
    table : DataFrame
        The table of a `Run`.
    by : str
        The column that defines the rows.

    Returns
    -------
    Figure
        A dashed line marks the value of the best linear rule. The axes ignore the most extreme
        estimates, and a number at the edge counts the points beyond it.
    """
    table = _successes(table).assign(pcd=lambda rows: 100 * rows["pcd"])
    groups, names = list(table.groupby(by, sort=False)), list(table["estimator"].unique())
    height = 0.8 + len(groups) * (0.45 + 0.24 * len(names))
    layout = {"sharex": "col", "sharey": True, "squeeze": False, "width_ratios": [2, 1, 1]}
    fig, axes = figure(len(groups), 3, height, STYLE["figure.figsize"][0], **layout)
    quartiles = table.groupby([by, "estimator"])["estimate"].quantile([0.25, 0.75]).unstack()
    edge = (quartiles[0.75] + 2.5 * (quartiles[0.75] - quartiles[0.25])).max()
    for row, (label, group) in zip(axes, groups, strict=True):
        for ax, measure in zip(row, _MEASURES, strict=True):
            for y, name in enumerate(names):
                values = group.loc[group["estimator"] == name, measure].to_numpy(float)
                look = _look(name) | {"orientation": "horizontal", "manage_ticks": False}
                (dots,) = ax.boxplot(values, positions=[y], **look)["fliers"]
                if measure == "estimate" and (beyond := np.sum(values > edge)):
                    dots.set_data(*dots.get_xydata()[dots.get_xdata() <= edge].T)
                    least = table["estimate"].min()
                    end = edge + 0.14 * (edge - least)  # a margin for the counts
                    ax.text(end, y, f"+{beyond} ", ha="right", va="center", size=8)
                    ax.set_xlim(least - 0.03 * (edge - least), end)
            if measure != "pcd":
                ax.axvline(group["best_value"].iloc[0], color=BLACK, ls="--", lw=0.8, zorder=1)
        row[0].set_title(literal(label, 80) if len(groups) > 1 else "", loc="left", weight="bold")
    axes[0, 0].set_yticks(range(len(names)), [LABELS[name] for name in names])
    axes[0, 0].set_ylim(len(names) - 0.4, -0.6)
    for ax, label, bins in zip(axes[-1], _MEASURES.values(), (7, 4, 4), strict=True):
        ax.set_xlabel(label)
        ax.xaxis.set_major_locator(MaxNLocator(bins, steps=[1, 2, 2.5, 5, 10]))
    return mark_synthetic(fig)


def by_size(table: pd.DataFrame) -> Figure:
    """Plot ACW's estimates at each population size of a run."""
    table = _successes(table[table["estimator"] == "acw"])
    groups = table.groupby("population")
    fig, ax = figure()
    labels = [f"{size / 1000:g}\nn ≈ {rows['n_source'].mean():,.0f}" for size, rows in groups]
    estimates = [rows["estimate"] for _, rows in groups]
    ax.boxplot(estimates, tick_labels=labels, **_look("acw"))
    ax.axhline(table["best_value"].iloc[0], color=BLACK, ls="--", lw=0.8)
    ax.set(xlabel="Population (thousands), and source size", ylabel="Estimated value")
    return mark_synthetic(fig)


def _successes(table: pd.DataFrame) -> pd.DataFrame:
    if table["error"].notna().all():
        raise InputError(f"Every replicate failed. The first said: {table['error'].iloc[0]}")
    return table[table["error"].isna()]


def _look(estimator: str) -> dict[str, Any]:
    return {
        "widths": 0.65,
        "patch_artist": True,
        "boxprops": {"facecolor": COLOURS[estimator], "linewidth": 0.6},
        "medianprops": {"color": BLACK},
        "flierprops": {"marker": ".", "markersize": 2},
    }
