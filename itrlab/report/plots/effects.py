"""Figures of how much a treatment helps, and whom."""

import re
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from itrlab.inference.conclusions import Conclusions
from itrlab.inference.curves import as_row
from itrlab.inference.standard_errors import Estimate
from itrlab.report.causes import change
from itrlab.report.plots.fonts import any_script
from itrlab.report.plots.style import BLACK, BLUE, GREY, ORANGE, figure, literal
from itrlab.report.policies import choice, rival
from itrlab.report.scale import CHANCES, Scale


def _stated(scale: Scale, estimate: float, low: float, high: float) -> str:
    return scale.number(estimate) + ("" if np.isnan(low) else f" ({scale.limits(low, high)})")


def _ends(estimate: Estimate) -> tuple[float, ...]:
    return tuple(as_row(estimate).values())


def _interval(ax: Axes, y: float, numbers: tuple[float, ...], factor: int, mark: str) -> None:
    estimate, *limits = factor * np.array(numbers)
    ax.plot(limits, [y, y], color=BLUE, lw=1.8, solid_capstyle="butt")
    ax.plot(estimate, y, mark, color=BLUE, ms=5.5)


@any_script
def headline(result: Conclusions) -> Figure:
    """Plot the gains that the advice rests on, or else the harm that outweighs them."""
    scale, name, what = Scale.of(result), result.study.names.of, "Gain"
    if result.decision.harms:
        scale, what = CHANCES, "Change in the chance of neither event"
        rows = {
            f"{choice(result, a)}, against {choice(result, b)}": change(result, "neither", a, b)
            for a, b, _ in result.decision.harms
        }
    elif result.decision.use_rule:
        rows = {f"The rule, against {rival(result, k)}": gain for k, gain in result.gains.items()}
    else:
        best = result.decision.best
        others = [arm for arm in result.study.arms if arm != best]
        rows = {f"{name(best)}, against {name(a)}": result.difference(best, a) for a in others}
    labels = [literal(label, 58) for label in rows]
    step = 0.75 + 0.16 * max(label.count("\n") for label in labels)
    fig, ax = figure(height=0.7 + step * len(rows), width=5)
    for y, (label, gain) in enumerate(zip(labels, rows.values(), strict=True)):
        _interval(ax, y, _ends(gain), scale.factor, "o")
        ax.plot([0, 0], [y - 0.07, y + 0.25], color=BLACK, lw=1)  # zero, clear of the labels
        above: dict[str, Any] = {"xytext": (0, 22), "textcoords": "offset points", "va": "bottom"}
        ax.annotate(label, (0, y), xycoords=("axes fraction", "data"), weight="bold", **above)
        point = scale.factor * gain.estimate, y
        ax.annotate(_stated(scale, *_ends(gain)), point, ha="center", **above | {"xytext": (0, 6)})
    reach = max(map(abs, ax.get_xlim()))
    ax.set_xlim(min(ax.get_xlim()[0], -0.3 * reach), max(ax.get_xlim()[1], 0.3 * reach) * 1.1)
    ax.set(yticks=[], ylim=(len(rows) - 0.75, -0.8))
    ax.set_xlabel(literal(f"{scale.title(what)}: below 0 is worse, above 0 is better", 62))
    ax.spines["left"].set_visible(False)
    return fig


@any_script
def subgroups(result: Conclusions, table: pd.DataFrame | None = None) -> Figure:
    """Draw a forest plot of `Result.subgroup_effects`, for the first comparison in the table."""
    table, scale = result.subgroup_effects() if table is None else table, Scale.of(result)
    arm, over = table.iloc[0][["arm", "over"]]
    table, overall = table[table["arm"] == arm], result.difference(arm, over)
    lines: list[tuple[str, str, tuple[float, ...] | None]] = [("Everyone", "", _ends(overall))]
    for covariate, rows in table.groupby("covariate", sort=False):
        lines.append((str(covariate), "", None))
        for row in rows.itertuples():
            counts = f"{row.events:,} / {row.patients:,}"
            lines.append(
                (
                    re.sub(r"(?<= )-(?=\d)", "−", row.subgroup),
                    counts,
                    (row.estimate, row.low, row.high),
                )
            )
    labels = [literal(label, 20 if counts else 30) for label, counts, _ in lines]
    heights = np.array([1 + 0.75 * label.count("\n") for label in labels])
    fig, (left, ax, right) = figure(
        1, 3, 1.1 + 0.19 * heights.sum(), sharey=True, width_ratios=[2.55, 2.5, 1.55]
    )
    left.text(1, -0.7, "Events / patients", ha="right", va="center", size=8.5, style="italic")
    right.text(0, -0.7, "Gain (interval)", va="center", size=8.5, style="italic")
    middles = heights.cumsum() - heights / 2
    for y, label, (_, counts, numbers) in zip(middles, labels, lines, strict=True):
        look = {"va": "center", "size": 9, "in_layout": False}
        left.text(0.05 * bool(counts), y, label, weight="normal" if counts else "bold", **look)
        left.text(1, y, counts, ha="right", **look)
        if numbers is not None:
            _interval(ax, y, numbers, scale.factor, "s" if counts else "D")
            text = "too little to tell" if np.isnan(numbers[0]) else _stated(scale, *numbers)
            right.text(0, y, text, **look)
    ax.axvline(0, color=BLACK, lw=0.8)
    ax.axvline(scale.factor * overall.estimate, color=GREY, lw=0.8, ls="--")
    names = result.study.names
    ax.set_xlabel(literal(scale.title(f"Gain with {names.of(arm)} over {names.of(over)}"), 56))
    ax.set(yticks=[], ylim=(heights.sum() + 0.3, -1.3))
    ax.xaxis.set_major_locator(MaxNLocator(4))
    ax.spines["left"].set_visible(False)
    left.axis("off")
    right.axis("off")
    return fig


@any_script
def thirds(result: Conclusions, table: pd.DataFrame | None = None) -> Figure:
    """Plot `Result.benefit_by_thirds`, for the first comparison in the table."""
    table, scale = result.benefit_by_thirds() if table is None else table, Scale.of(result)
    arm, over = map(result.study.names.of, table.iloc[0][["arm", "over"]])
    rows = table.iloc[:3]
    estimate, low, high = scale.factor * rows[["estimate", "low", "high"]].to_numpy(float).T
    fig, ax = figure(height=3.9, width=3.2)
    errors, x = [estimate - low, high - estimate], np.arange(3)
    ax.errorbar(x, estimate, errors, fmt="s", color=BLUE, lw=1.8, label="observed")
    predicted = scale.factor * rows["predicted"]
    ax.plot(x + 0.15, predicted, "o", mfc="white", mec=ORANGE, mew=1.5, label="predicted")
    ax.axhline(0, color=BLACK, lw=0.8)
    ax.set_xticks(x, rows["third"])
    ax.set(xlabel="Third of predicted benefit", xlim=(-0.5, 2.6))
    ax.set_ylabel(literal(scale.title(f"Gain with {arm} over {over}"), 38))
    fig.legend(loc="outside lower center", ncols=2)
    return fig
