"""Figures to look at before any estimate."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from itrlab._support.arrays import is_continuous
from itrlab.diagnostics.weights import patient_weights
from itrlab.errors import InputError
from itrlab.inference.conclusions import Conclusions
from itrlab.report.plots.fonts import any_script
from itrlab.report.plots.style import BLUE, COLOURS, figure, literal
from itrlab.study import Study


@any_script
def balance(result: Conclusions) -> Figure:
    """Plot each feature's difference from the target, before and after calibration."""
    table = result.diagnostics.balance
    if table is None:
        raise InputError("Balance compares the source with a target, and this study has none.")
    fig, ax = figure(height=1.4 + 0.26 * len(table))
    rows = np.arange(len(table))
    before, after = table["difference before"], table["difference after"]
    ax.axvspan(-0.1, 0.1, color="0.93")
    ax.hlines(rows, before, after, color="0.7")
    ax.plot(before, rows, "o", color=COLOURS["source"], label="before weighting")
    ax.plot(after, rows, "D", color=COLOURS["target"], label="after weighting", ms=5)
    ax.set_yticks(rows, [literal(name) for name in table.index])
    ax.set(xlabel="Source minus target (source standard deviations)", ylim=(len(rows) - 0.5, -0.5))
    fig.legend(loc="outside lower center", ncols=2)
    return fig


@any_script
def overlap(study: Study, most: int = 12) -> Figure:
    """Plot the covariates in both samples, choosing the `most` that differ most."""
    if not study.m:
        raise InputError("Overlap compares the source with the target's rows, and there are none.")
    source, target = study.x[: study.n], study.x[study.n :]
    samples = {
        "source": (source, np.full(study.n, 1 / study.n), {"fill": True, "alpha": 0.6}),
        "target": (target, study.e, {}),
    }
    apart = np.abs(np.nanmean(source, axis=0) - np.nanmean(target, axis=0))
    shown = np.sort(np.argsort(-apart / (np.nanstd(study.x, axis=0) + 1e-300))[:most])
    across = min(len(shown), 3 if len(shown) in (3, 5, 6, 9) else 4)
    down = -(-len(shown) // across)
    fig, axes = figure(down, across, height=0.7 + 1.6 * down, squeeze=False)
    for ax, j in zip(axes.flat, shown, strict=False):
        column = study.x[:, j]
        values = np.unique(column[~np.isnan(column)])
        edges = np.histogram_bin_edges(values, 16)
        if len(values) <= 30 and ((values % 1 == 0).all() or not is_continuous(column)):
            half = np.diff(values).min(initial=1) / 2 if len(values) > 1 else 0.5
            edges = np.r_[values[0] - half, (values[1:] + values[:-1]) / 2, values[-1] + half]
        for name, (x, weights, look) in samples.items():
            known = ~np.isnan(x[:, j])
            shares = np.histogram(x[known, j], edges, weights=weights[known])[0]
            ax.stairs(shares, edges, color=COLOURS[name], label=name, lw=1.5, **look)
        ax.set_xlabel(literal(study.columns[j], 18))
        if len(values) <= 2:
            ax.set_xticks(values)
        ax.yaxis.set_major_locator(MaxNLocator(3))
    for ax in axes.flat[len(shown) :]:
        ax.remove()
    for ax in axes[:, 0]:
        ax.set_ylabel("Share")
    fig.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return fig


def weights(result: Conclusions) -> Figure:
    """Plot the calibration, treatment and censoring weights of the source patients."""
    kinds = patient_weights(result.fits[0], result.diagnostics.ess is not None)
    fig, axes = figure(1, len(kinds), height=2.6, sharey=True)
    for ax, (name, values) in zip(axes, kinds.items(), strict=True):
        ax.hist(values, np.linspace(0, max(values.max(), 2) * 1.02, 30), color=BLUE, log=True)
        ax.set_xlabel(f"{name.capitalize()} weight")
    axes[0].set_ylabel("Patients (log scale)")
    return fig
