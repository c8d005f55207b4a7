"""Figures of a rule and the evidence on it."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from itrlab.errors import InputError
from itrlab.inference.conclusions import Conclusions
from itrlab.inference.standard_errors import Estimate
from itrlab.inputs.covariates import decode
from itrlab.report.plots.fonts import any_script
from itrlab.report.plots.style import (
    ARM_COLOURS,
    ARM_MARKERS,
    BLACK,
    BLUE,
    COLOURS,
    GREY,
    ORANGE,
    band,
    figure,
    literal,
    mark_rejected,
)
from itrlab.report.policies import policies, rival
from itrlab.report.scale import Scale
from itrlab.report.words import summary_rows
from itrlab.rules import split_column


def _actions(result: Conclusions) -> list[str]:
    return [literal(f"give {name}") for name in result.study.names.arms]


def _intervals(ax: Axes, rows: dict[str, Estimate], colours: list[str], factor: int) -> None:
    for y, (estimate, colour) in enumerate(zip(rows.values(), colours, strict=True)):
        limits = factor * np.array(estimate.ci or [])
        ax.plot(limits, [y] * len(limits), color=colour, lw=2)
        ax.plot(factor * estimate.estimate, y, "o", color=colour)
    ax.set_yticks(range(len(rows)), [literal(name, 36) for name in rows])
    ax.set_ylim(len(rows) - 0.5, -0.5)


@any_script
def values(result: Conclusions) -> Figure:
    """Plot the values, and the gains that the verdict rests on, with 95% intervals."""
    shown = [row for row in summary_rows(result) if row.role != "gain"]
    rows = {row.label: row.estimate for row in shown}
    gains = {f"Over {rival(result, name)}": gain for name, gain in result.gains.items()}
    arms, ratios = list(ARM_COLOURS[: len(result.study.arms)]), [len(rows), len(gains)]
    scale = Scale.of(result)
    fig, (top, bottom) = figure(2, height=2.5 + len(arms) / 2, height_ratios=ratios)
    colour = {"honest": BLUE, "in sample": ORANGE if result.rule_class else BLUE}
    colours = [colour[row.role] for row in shown if row.role != "arm"]
    _intervals(top, rows, colours + arms, scale.factor)
    optimistic = result.rule_class is not None and result.honest is None
    _intervals(bottom, gains, [ORANGE if optimistic else BLUE] * len(gains), scale.factor)
    bottom.axvline(0, color=BLACK, lw=0.8)
    top.set_xlabel(literal(scale.axis, 50))
    kind = "Honest gain" if result.honest else "Optimistic gain" if optimistic else "Gain"
    bottom.set_xlabel(literal(scale.title(f"{kind} of the rule"), 50))
    return fig


@any_script
def estimators(result: Conclusions) -> Figure:
    """Plot `Result.compare_estimators`: each one's value of the rule, and of each arm for all."""
    scale = Scale.of(result)
    table = scale.factor * result.compare_estimators().rename(columns=policies(result))
    fig, ax = figure(height=1.5 + 0.27 * len(table))
    for y, (label, row) in enumerate(table.iterrows()):
        colour = COLOURS[label.lower()]
        ax.plot([row.min(), row.max()], [y, y], color=colour, lw=1)
        for name, marker in zip(table.columns, "o^sDvPX<>", strict=False):
            face = colour if name == "the rule" else "white"
            key = None if y else literal(name)
            ax.plot(row[name], y, marker, mec=colour, mfc=face, ms=7, mew=1.5, label=key)
    ax.set_yticks(range(len(table)), table.index)
    ax.set(xlabel=literal(f"{scale.axis}, in sample", 70), ylim=(len(table) - 0.5, -0.5))
    fig.legend(loc="outside lower center", ncols=3)
    return fig


@any_script
def recommendations(result: Conclusions, most: int = 3000) -> Figure:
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
def stability(result: Conclusions) -> Figure:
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
def budget_curve(result: Conclusions, curve: pd.DataFrame | None = None) -> Figure:
    """Plot value against budget, for the best rule and for treating that share at random."""
    fig, ax = figure()
    curve, scale = result.budget_curve() if curve is None else curve, Scale.of(result)
    curve = curve.assign(**scale.factor * curve[["estimate", "low", "high"]])
    styles = {
        "best rule": ("o-", BLUE, "best rule (in sample)"),
        "random": ("--", GREY, "at random"),
    }
    for policy, rows in curve.groupby("policy"):
        line, colour, label = styles[policy]
        ax.plot(100 * rows["budget"], rows["estimate"], line, color=colour, label=label)
        band(ax, 100 * rows["budget"], rows[["low", "high"]], colour)
    ax.set(xlabel="Budget (% of the target)", ylabel=literal(scale.axis, 36))
    fig.legend(loc="outside lower center", ncols=2)
    return fig


@any_script
def sensitivity(result: Conclusions) -> Figure:
    """Plot the bounds on each gain as the treatment effect is allowed to differ more."""
    analysis = result.sensitivity
    if analysis is None:
        raise InputError("This result has no sensitivity analysis. Fit with sensitivity=DELTA.")
    deltas = np.array([0, 1.25 * max(analysis.delta, analysis.tipping_point) or 1])
    scale = Scale.of(result)
    bounds = scale.factor * pd.concat([analysis.bounds(delta) for delta in deltas])
    deltas = scale.factor * deltas
    shown = analysis.contested or list(analysis.gains)  # a gain over itself has nothing to show
    fig, (axes,) = figure(1, len(shown), height=3.2, sharey=True, squeeze=False)
    for ax, name in zip(axes, shown, strict=True):
        rows = bounds.loc[name]
        band(ax, deltas, rows[["ci_low", "ci_high"]], BLUE).set_label("with sampling error")
        band(ax, deltas, rows[["low", "high"]], BLUE, alpha=0.4).set_label("bounds")
        ax.axhline(0, color=BLACK, lw=0.8)
        ax.axvline(scale.factor * analysis.delta, color=BLACK, ls=":", label="stated δ")
        ax.set(title=literal(f"Over {rival(result, name)}", 36), xlabel=literal(scale.title("δ")))
    axes[0].set_ylabel(literal(scale.title("Gain")))
    fig.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return fig
