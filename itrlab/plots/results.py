"""Figures of a rule and the evidence on it."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from itrlab.advice import called
from itrlab.errors import InputError
from itrlab.inference.comparators import policy_name, single_arms
from itrlab.inference.standard_errors import Estimate
from itrlab.inputs.covariates import decode
from itrlab.plots.fonts import any_script
from itrlab.plots.style import (
    ARM_COLOURS,
    ARM_DASHES,
    ARM_MARKERS,
    BLACK,
    BLUE,
    COLOURS,
    GREY,
    ORANGE,
    figure,
    literal,
    mark_rejected,
)
from itrlab.report.words import value_rows
from itrlab.result import Result
from itrlab.rules import split_column

_UNITS = {  # with one cause, with a competing event, and for a good event
    "rmst": ("RMST ({})", "Time not lost ({})", "Time after the good event ({})"),
    "survival": ("Survival probability", "One minus the incidence", "Chance of the good event"),
}


def _unit(result: Result) -> str:
    name, kind = result.estimand.name, 2 if result.estimand.good_event else result.study.competing
    if name not in _UNITS:
        return literal(name)
    return _UNITS[name][kind].format(literal(result.study.time_name))


def _actions(result: Result) -> list[str]:
    arms = result.study.arms
    return (
        ["do not treat", "treat"]
        if len(arms) == 2
        else [f"give {literal(called(a))}" for a in arms]
    )


def _positions(result: Result) -> dict[str, int]:
    """Return the arm behind each policy that gives everyone one, in the order of the tables."""
    arms = result.study.arms
    position = {policy_name(arms, arm): arm for arm in range(len(arms))}
    return {name: position[name] for name in single_arms(arms)}


def _intervals(ax: Axes, rows: dict[str, Estimate], colours: list[str]) -> None:
    for y, (estimate, colour) in enumerate(zip(rows.values(), colours, strict=True)):
        ax.plot(estimate.ci or [], [y, y] if estimate.ci else [], color=colour, lw=2)
        ax.plot(estimate.estimate, y, "o", color=colour)
    ax.set_yticks(range(len(rows)), [literal(name, 36) for name in rows])
    ax.set_ylim(len(rows) - 0.5, -0.5)


def _band(ax: Axes, x: ArrayLike, limits: pd.DataFrame, colour: str, alpha: float = 0.15) -> Artist:
    """Shade the space between two columns."""
    return ax.fill_between(x, *limits.to_numpy(float).T, color=colour, alpha=alpha, lw=0)


@any_script
def values(result: Result) -> Figure:
    """Plot the values, and the gains that the verdict rests on, with 95% intervals."""
    rows = {k: v for k, v in value_rows(result).items() if not k.startswith("Honest gain")}
    gains = {f"Over {result.rivals[name].words}": gain for name, gain in result.gains.items()}
    arms, ratios = [ARM_COLOURS[a] for a in _positions(result).values()], [len(rows), len(gains)]
    fig, (top, bottom) = figure(2, height=2.5 + len(arms) / 2, height_ratios=ratios)
    colours = [ORANGE if "optimistic" in name else BLUE for name in rows][: -len(arms)] + arms
    _intervals(top, rows, colours)
    optimistic = result.rule_class is not None and result.honest is None
    _intervals(bottom, gains, [ORANGE if optimistic else BLUE] * len(gains))
    bottom.axvline(0, color=BLACK, lw=0.8)
    top.set_xlabel(_unit(result))
    kind = "Honest gain" if result.honest else "Optimistic gain" if optimistic else "Gain"
    bottom.set_xlabel(f"{kind} of the rule, in the same units")
    return fig


def _draw_curves(ax: Axes, curves: pd.DataFrame, result: Result) -> None:
    arms = _positions(result)
    for name, curve in curves.groupby("rule", sort=False):
        colour, dash = BLUE, "-"
        label = "the rule (in sample, optimistic)" if result.rule_class else name
        if result.advice and result.advice.kind != "personalise" and result.rule.columns:
            label = "the rejected rule (in sample)"
        if name in arms:
            colour, dash, label = ARM_COLOURS[arms[name]], ARM_DASHES[arms[name]], literal(name)
        ax.plot("time", "estimate", data=curve, ls=dash, c=colour, label=label, lw=2)
        _band(ax, curve["time"], curve[["low", "high"]], colour, alpha=0.26 / len(arms))
    ax.set_xlabel(f"Time ({literal(result.study.time_name)})")


@any_script
def survival_curves(result: Result) -> Figure:
    """Plot survival under the rule and under each arm for all, with pointwise bands."""
    fig, ax = figure()
    _draw_curves(ax, result.survival_curves(), result)
    free = f"Share free of {'either' if result.study.competing else 'the'} event"
    ax.set(ylabel=free, ylim=(0, 1.04))
    ax.legend(loc="best")
    return fig


@any_script
def incidence_curves(result: Result) -> Figure:
    """Plot each cause's cumulative incidence under the rule and each arm, with pointwise bands."""
    causes = result.incidence_curves().groupby("cause", sort=False)
    fig, (axes,) = figure(1, len(causes), height=3.7, sharey=True, squeeze=False)
    for ax, (cause, curves) in zip(axes, causes, strict=True):
        _draw_curves(ax, curves, result)
        ax.set_title(f"The {cause}")
    axes[0].set(ylabel="Cumulative incidence", ylim=(0, None))
    fig.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return fig


@any_script
def estimators(result: Result) -> Figure:
    """Plot every estimator's value of the same rule, beside that of each arm for all."""
    table = result.compare_estimators()
    fig, ax = figure(height=1.5 + 0.27 * len(table))
    for y, (label, row) in enumerate(table.iterrows()):
        colour = COLOURS[label.lower()]
        ax.plot([row.min(), row.max()], [y, y], color=colour, lw=1)
        for name, marker in zip(table.columns, "o^sDvPX<>", strict=False):
            face = colour if name == "the rule" else "white"
            key = None if y else literal(name)
            ax.plot(row[name], y, marker, mec=colour, mfc=face, ms=7, mew=1.5, label=key)
    ax.set_yticks(range(len(table)), table.index)
    ax.set(xlabel=f"{_unit(result)}, in sample", ylim=(len(table) - 0.5, -0.5))
    fig.legend(loc="outside lower center", ncols=3)
    return fig


@any_script
def recommendations(result: Result, most: int = 3000) -> Figure:
    """Plot who gets which arm, against the two covariates that sway it most."""
    study, advice = result.study, result.recommendations()["recommendation"].to_numpy()
    x = result.fits[0].study.x[-len(advice) :][:most]
    advice, rng = advice[:most], np.random.default_rng(0)
    given = advice == np.arange(len(study.arms))[:, None]
    sway = np.abs(given @ (x - x.mean(axis=0))).max(axis=0) / (x.std(axis=0) + 1e-300)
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
    for arm, action in enumerate(_actions(result)):
        theirs = np.array(points)[:, given[arm]]
        ax.plot(*theirs, ARM_MARKERS[arm], ms=3, alpha=0.7, color=ARM_COLOURS[arm], label=action)
    mark_rejected(ax, result.rule)
    fig.legend(loc="outside lower center", ncols=4, markerscale=2)
    return fig


@any_script
def stability(result: Result) -> Figure:
    """Plot how often each patient's recommendation flips across resamples."""
    if not result.relearned:
        raise InputError("Stability needs the rule of each resample. Fit with relearn=True.")
    table = result.recommendations()
    fig, ax = figure(height=3)
    actions = _actions(result)
    groups = [100 * table["flip_rate"][table["recommendation"] == a] for a in range(len(actions))]
    colours = ARM_COLOURS[: len(actions)]
    ax.hist(groups, np.arange(0, 105, 5), stacked=True, color=colours, label=actions)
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


@any_script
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


@any_script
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
        ax.set(
            title=literal(f"Over {result.rivals[name].words}", 48), xlabel="δ, in the same units"
        )
    axes[0].set_ylabel(f"Gain: {_unit(result)}")
    fig.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return fig
