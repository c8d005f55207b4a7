"""Figures of a rule and the evidence on it."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from itrlab.errors import InputError
from itrlab.inference.standard_errors import Estimate
from itrlab.inputs.covariates import decode
from itrlab.nuisance.fitted import ARMS
from itrlab.plots.style import (
    BLACK,
    BLUE,
    COLOURS,
    GREY,
    ORANGE,
    RED,
    figure,
    literal,
    mark_rejected,
)
from itrlab.report.words import value_rows
from itrlab.result import Result
from itrlab.rules import split_column

_DASHES = {"the rule": "-", "treat all": "--", "treat none": ":"}
_ADVICE = ["do not treat", "treat"]


def _unit(result: Result) -> str:
    if (name := result.estimand.name) == "rmst":
        return f"RMST ({literal(result.study.time_name)})"
    return "Survival probability" if name == "survival" else literal(name)


def _intervals(ax: Axes, rows: dict[str, Estimate], colours: list[str]) -> None:
    for y, (estimate, colour) in enumerate(zip(rows.values(), colours, strict=True)):
        ax.plot(estimate.ci or [], [y, y] if estimate.ci else [], color=colour, lw=2)
        ax.plot(estimate.estimate, y, "o", color=colour)
    ax.set_yticks(range(len(rows)), list(rows))
    ax.set_ylim(len(rows) - 0.5, -0.5)


def _band(ax: Axes, x: ArrayLike, limits: pd.DataFrame, colour: str, alpha: float = 0.15) -> Artist:
    """Shade the space between two columns."""
    return ax.fill_between(x, *limits.to_numpy(float).T, color=colour, alpha=alpha, lw=0)


def values(result: Result) -> Figure:
    """Plot the values, and the gains that the verdict rests on, with 95% intervals."""
    rows = {k: v for k, v in value_rows(result).items() if "gain" not in k}
    gains = {f"Over {result.rivals[name].words}": gain for name, gain in result.gains.items()}
    fig, (top, bottom) = figure(2, height=3.5, height_ratios=[len(rows), len(gains)])
    colours = [ORANGE if "optimistic" in name else BLUE for name in rows][:-2] + [RED, GREY]
    _intervals(top, rows, colours)
    optimistic = result.rule_class is not None and result.honest is None
    _intervals(bottom, gains, [ORANGE if optimistic else BLUE] * len(gains))
    bottom.axvline(0, color=BLACK, lw=0.8)
    top.set_xlabel(_unit(result))
    kind = "Honest gain" if result.honest else "Optimistic gain" if optimistic else "Gain"
    bottom.set_xlabel(f"{kind} of the rule, in the same units")
    return fig


def survival_curves(result: Result) -> Figure:
    """Plot survival under the rule, treat-all and treat-none, with pointwise bands."""
    fig, ax = figure()
    for name, curve in result.survival_curves().groupby("rule", sort=False):
        optimistic = name == "the rule" and result.rule_class is not None
        label = "the rule (in sample, optimistic)" if optimistic else name
        ax.plot("time", "estimate", _DASHES[name], data=curve, c=COLOURS[name], label=label, lw=2)
        _band(ax, curve["time"], curve[["low", "high"]], COLOURS[name], alpha=0.13)
    ax.set(xlabel=f"Time ({literal(result.study.time_name)})", ylabel="Share free of the event")
    ax.set_ylim(0, 1.04)
    ax.legend(loc="best")
    return fig


def estimators(result: Result) -> Figure:
    """Plot every estimator's value of the same rule, beside treat-all and treat-none."""
    table = result.compare_estimators()
    fig, ax = figure(height=1.5 + 0.27 * len(table))
    for y, (label, row) in enumerate(table.iterrows()):
        colour = COLOURS[label.lower()]
        ax.plot([row.min(), row.max()], [y, y], color=colour, lw=1)
        for name, marker in zip(table.columns, "o^s", strict=True):
            face = colour if name == "the rule" else "white"
            ax.plot(
                row[name], y, marker, mec=colour, mfc=face, ms=7, mew=1.5, label=None if y else name
            )
    ax.set_yticks(range(len(table)), table.index)
    ax.set(xlabel=f"{_unit(result)}, in sample", ylim=(len(table) - 0.5, -0.5))
    fig.legend(loc="outside lower center", ncols=3)
    return fig


def recommendations(result: Result, most: int = 3000) -> Figure:
    """Plot whom the rule treats, against the two covariates that sway it most."""
    study, advice = result.study, result.recommendations()["recommendation"].to_numpy()
    x = result.fits[0].study.x[-len(advice) :][:most]
    advice, rng = advice[:most], np.random.default_rng(0)
    sway = np.abs((advice - advice.mean()) @ (x - x.mean(axis=0))) / (x.std(axis=0) + 1e-300)
    ranked = [study.columns[j] for j in np.argsort(-sway)]
    levels = {covariate.name: covariate.levels for covariate in study.covariates}
    ranked.sort(key=lambda column: column not in result.rule.columns)
    names = list(dict.fromkeys(split_column(column, levels)[0] for column in ranked))[:2]
    table, (fig, ax) = decode(study.covariates, x), figure()
    points = []
    for name, axis in zip(names, (ax.xaxis, ax.yaxis), strict=False):
        column = table[name]
        if levels[name] or column.nunique() <= 5:
            codes, labels = pd.factorize(column, sort=True)
            axis.set_ticks(
                range(len(labels)), [literal(v if levels[name] else f"{v:g}", 12) for v in labels]
            )
            column = codes + rng.uniform(-0.25, 0.25, len(codes))
        axis.set_label_text(literal(name, 40))
        points.append(np.asarray(column))
    if len(points) == 1:
        points.append(rng.random(len(x)))
        ax.set(yticks=[], ylabel="Spread at random")
    for decision, arm in enumerate(ARMS):
        theirs, marker = np.array(points)[:, advice == decision], "xo"[decision]
        ax.plot(*theirs, marker, ms=3, alpha=0.7, color=COLOURS[arm], label=_ADVICE[decision])
    mark_rejected(ax, result.rule)
    fig.legend(loc="outside lower center", ncols=2, markerscale=2)
    return fig


def stability(result: Result) -> Figure:
    """Plot how often each patient's recommendation flips across resamples."""
    if not result.relearned:
        raise InputError("Stability needs the rule of each resample. Fit with relearn=True.")
    table = result.recommendations()
    fig, ax = figure(height=3)
    groups = [100 * table["flip_rate"][table["recommendation"] == d] for d in (0, 1)]
    colours = [COLOURS[arm] for arm in ARMS]
    ax.hist(groups, np.arange(0, 105, 5), stacked=True, color=colours, label=_ADVICE)
    ax.set(xlabel="Resamples in which the recommendation flips (%)", ylabel="Patients")
    ax.legend(title="The rule says")
    return fig


def search_history(history: pd.DataFrame) -> Figure:
    """Plot the best and the mean value at each step of a search."""
    fig, ax = figure(height=3)
    ax.plot(history["best"], "o-", color=BLUE, label="best")
    ax.plot(history["mean"], "s--", color=GREY, label="population mean")
    generations = (history["stage"] == "evolve").sum()
    ax.axvspan(generations - 0.5, len(history) - 0.5, color="0.93", label="polishing")
    ax.set(xlabel="Generation, then polishing round", ylabel="Estimated value")
    ax.legend(loc="lower right")
    return fig


def budget_curve(result: Result, curve: pd.DataFrame | None = None) -> Figure:
    """Plot value against budget, for the best rule and for treating that share at random."""
    fig, ax = figure()
    curve = result.budget_curve() if curve is None else curve
    styles = {
        "best rule": ("o-", BLUE, "best rule (in sample)"),
        "random": ("--", GREY, "at random"),
    }
    for policy, rows in curve.groupby("policy"):
        line, colour, label = styles[policy]
        ax.plot(100 * rows["budget"], rows["estimate"], line, color=colour, label=label)
        _band(ax, 100 * rows["budget"], rows[["low", "high"]], colour)
    ax.set(xlabel="Budget (% of the target)", ylabel=_unit(result))
    fig.legend(loc="outside lower center", ncols=2)
    return fig


def sensitivity(result: Result) -> Figure:
    """Plot the bounds on each gain as the treatment effect is allowed to differ more."""
    analysis = result.sensitivity
    if analysis is None:
        raise InputError("This result has no sensitivity analysis. Fit with sensitivity=DELTA.")
    deltas = np.array([0, 1.25 * max(analysis.delta, analysis.tipping_point) or 1])
    bounds = pd.concat([analysis.bounds(delta) for delta in deltas])
    shown = analysis.contested or list(analysis.gains)  # a gain over itself has nothing to show
    fig, (axes,) = figure(1, len(shown), height=3.2, sharey=True, squeeze=False)
    for ax, name in zip(axes, shown, strict=True):
        rows = bounds.loc[name]
        _band(ax, deltas, rows[["ci_low", "ci_high"]], BLUE).set_label("with sampling error")
        _band(ax, deltas, rows[["low", "high"]], BLUE, alpha=0.4).set_label("bounds")
        ax.axhline(0, color=BLACK, lw=0.8)
        ax.axvline(analysis.delta, color=BLACK, ls=":", label="stated δ")
        ax.set(title=f"Over {result.rivals[name].words}", xlabel="δ, in the same units")
    axes[0].set_ylabel(f"Gain: {_unit(result)}")
    fig.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return fig
