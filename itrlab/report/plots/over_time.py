"""Curves over time: as observed in the source, and as estimated for the population."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from itrlab.estimands import CAUSES
from itrlab.inference.conclusions import Conclusions
from itrlab.inputs.names import is_death
from itrlab.nuisance.product_limit import aalen_johansen
from itrlab.report.patients import at_risk, risk_times
from itrlab.report.plots.fonts import any_script
from itrlab.report.plots.style import (
    ARM_COLOURS,
    ARM_DASHES,
    BLACK,
    BLUE,
    GREY,
    band,
    figure,
    literal,
)
from itrlab.report.policies import policies
from itrlab.report.scale import capital, either
from itrlab.study import Study

MOST_STEPS = 1000  # of a curve: more could not be seen, and would only add to a file's weight


def _time(study: Study) -> str:
    return literal(f"Time ({study.names.time_unit})", 40) if study.names.time_unit else "Time"


def _free(study: Study) -> str:
    names = study.names
    if is_death(names.event) and not study.competing:
        return "Alive"
    return f"Free of {either(names) if study.competing else names.event}"


def _cause(study: Study, cause: str) -> str:
    return literal(capital(study.names.event if cause == CAUSES[0] else study.names.competing), 34)


def _percent_axis(ax: Axes, study: Study, by_cause: bool) -> None:
    label = "Cumulative incidence" if by_cause else _free(study)
    ax.set_ylabel(literal(f"{label} (%)", 34))
    # Where few have the event, the whole range would hide the curves in one line.
    least = ax.get_ylim()[0]
    ax.set_ylim(least if least > 70 and not by_cause else 0, None if by_cause else 102)


def _legend(fig: Figure, ax: Axes) -> None:
    handles, labels = ax.get_legend_handles_labels()
    across = 2 if max(map(len, labels)) > 20 else min(len(labels), 4)
    fig.legend(handles, labels, loc="outside lower center", ncols=across)
    lines = -(-len(labels) // across) * (1 + max(label.count("\n") for label in labels))
    fig.set_figheight(fig.get_figheight() + 0.19 * (lines - 1))  # the curves keep their room


@any_script
def kaplan_meier(study: Study, horizon: float | None = None) -> Figure:
    """Plot lifelines' Kaplan-Meier curve for each arm of the source: free of any event."""
    from lifelines import KaplanMeierFitter

    fig, ax = figure()
    for arm, name in enumerate(study.names.arms):
        rows, dash = study.treatment == arm, ("--", "-", *ARM_DASHES[2:])[arm]
        curve = KaplanMeierFitter().fit(study.time[rows], study.event[rows] > 0)
        look = {"color": ARM_COLOURS[arm], "ls": dash, "ci_show": len(study.arms) < 5}
        curve.plot_survival_function(ax=ax, label=literal(name), **look)
    if horizon is not None:
        ax.axvline(horizon, color=GREY, ls=":", label="horizon")
    ax.set(xlabel=_time(study), ylabel=literal(f"{_free(study)} (share)", 34), ylim=(0, 1.02))
    ax.legend()
    return fig


@any_script
def observed_curves(study: Study, horizon: float | None = None, incidence: bool = False) -> Figure:
    """Plot each arm of the source, with no adjustment, above its numbers at risk.

    The curves are Kaplan-Meier's. With `incidence`, or a competing event, they are each cause's
    cumulative incidence, by Aalen and Johansen's method.
    """
    by_cause, counts = incidence or study.competing, at_risk(study, risk_times(study))
    labels = [literal(name, 20) for name in study.names.arms]
    lines = len(labels) * (1 + max(label.count("\n") for label in labels))
    heights = [*[2.0 if study.competing else 2.7] * len(study.processes), 0.19 * lines]
    fig, (*axes, table) = figure(len(heights), height=sum(heights) + 1.3, height_ratios=heights)
    for arm, name in enumerate(study.names.arms):
        rows = study.treatment == arm
        times, shares = aalen_johansen(study.time[rows], study.event[rows])
        kept = np.unique(np.linspace(0, len(times) - 1, MOST_STEPS).round().astype(int))
        look = {
            "color": ARM_COLOURS[arm],
            "ls": ("-", *ARM_DASHES[1:])[arm],
            "label": literal(name, 36),
        }
        for ax, share in zip(axes, shares, strict=False):
            y = 100 * np.append(0, share[kept])
            ax.step(np.append(0, times[kept]), y if by_cause else 100 - y, where="post", **look)
        for time, count in counts.iloc[arm].items():
            table.text(time, arm, f"{count:,}", ha="center", va="center", size=9)
    for ax, cause in zip(axes, CAUSES, strict=False):
        if horizon is not None:
            ax.axvline(horizon, color=BLACK, lw=0.8, ls=":", label="horizon")
        ax.set(title=_cause(study, cause) if by_cause else "", xticks=counts.columns)
        ax.set_xlim(np.array([-0.06, 1.04]) * study.time.max())
        _percent_axis(ax, study, by_cause)
    axes[-1].set_xlabel(_time(study))
    table.set(xticks=[], xlim=axes[0].get_xlim(), ylim=(len(labels) - 0.5, -0.5), frame_on=False)
    table.set_yticks(range(len(labels)), labels, size=9)
    table.tick_params(length=0)
    table.set_title("Number at risk", loc="left", size=9, weight="bold")
    _legend(fig, axes[0])
    return fig


def _look(result: Conclusions, policy: str) -> dict[str, Any]:
    """Return the colour, the dashes and the label of one policy's line."""
    names = policies(result)
    if arm := list(names).index(policy):
        return {
            "c": ARM_COLOURS[arm - 1],
            "ls": ARM_DASHES[arm - 1],
            "label": literal(names[policy]),
        }
    label = "the rule (in sample, optimistic)" if result.rule_class else policy
    if result.decision.rejects_rule and result.rule.columns:
        label = "the rejected rule (in sample)"
    return {"c": BLUE, "ls": "-", "label": label}


def _draw(ax: Axes, result: Conclusions, table: pd.DataFrame, factor: int) -> None:
    alpha = 0.36 / max(table["rule"].nunique(), 2)
    for policy, curve in table.groupby("rule", sort=False):
        look = _look(result, str(policy))
        ax.plot(curve["time"], factor * curve["estimate"], lw=2, **look)
        band(ax, curve["time"], factor * curve[["low", "high"]], look["c"], alpha)


@any_script
def survival_curves(result: Conclusions) -> Figure:
    """Plot `Result.survival_curves`: each point as it was estimated, with pointwise bands."""
    fig, ax = figure()
    _draw(ax, result, result.survival_curves(), 1)
    ax.set(xlabel=_time(result.study), ylim=(0, 1.04))
    ax.set_ylabel(literal(f"{_free(result.study)} (share)", 34))
    ax.legend(loc="best")
    return fig


def shown_bands(result: Conclusions) -> pd.DataFrame:
    """Return the bands that suit a study, without a rule that nobody should use."""
    by_cause = result.study.competing or result.estimand.good_event
    table = result.incidence_bands() if by_cause else result.survival_bands()
    is_rule, reference = table["rule"] == "the rule", list(policies(result))[1]
    arms = ~is_rule & table["over"].isin(["", reference])
    return table[
        arms | (is_rule & result.decision.use_rule & (table["low"].notna() | (table["over"] == "")))
    ]


def _by_cause(table: pd.DataFrame) -> list[tuple[str, pd.DataFrame]]:
    return list(table.groupby("cause", sort=False)) if "cause" in table else [("", table)]


@any_script
def curves(result: Conclusions, table: pd.DataFrame | None = None) -> Figure:
    """Plot `Result.survival_bands`, or for a competing or a good event `incidence_bands`."""
    table = shown_bands(result) if table is None else table
    causes = _by_cause(table[table["over"] == ""])
    fig, (axes,) = figure(1, len(causes), height=3.6, sharey=True, squeeze=False)
    for ax, (cause, rows) in zip(axes, causes, strict=True):
        _draw(ax, result, rows, 100)
        ax.set(title=_cause(result.study, cause) if cause else "", xlabel=_time(result.study))
    _percent_axis(axes[0], result.study, "cause" in table)
    _legend(fig, axes[0])
    return fig


@any_script
def differences(result: Conclusions, table: pd.DataFrame | None = None) -> Figure:
    """Plot the differences between those curves, each with its own simultaneous band."""
    table, name = shown_bands(result) if table is None else table, policies(result)
    panels = [
        (cause, *pair, rows)
        for pair, both in table[table["over"] != ""].groupby(["rule", "over"], sort=False)
        for cause, rows in _by_cause(both)
    ]
    across = min(len(panels), 2)
    down = -(-len(panels) // across)
    fig, axes = figure(down, across, min(0.5 + 2.3 * down, 10), sharey=True, squeeze=False)
    for ax, (cause, policy, over, rows) in zip(axes.flat, panels, strict=False):
        _draw(ax, result, rows, 100)
        ax.axhline(0, color=BLACK, lw=0.8)
        what = _cause(result.study, cause) if cause else literal(_free(result.study), 36)
        pair = literal(f"{name[policy]} minus {name[over]}".replace(" for all", ""), 72 // across)
        ax.set(title=f"{what}\n{pair}", xlabel=_time(result.study))
    for ax in axes.flat[len(panels) :]:
        ax.remove()
    fig.supylabel("Difference\n(percentage points)", size=10, ha="left", ma="center")
    return fig
