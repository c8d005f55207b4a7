"""Positivity of sampling: whether the target has patients for whom the source cannot speak."""

import numpy as np
import pandas as pd
from scipy.special import exprel, gammaincinv, ndtr, ndtri

from itrlab._support.arrays import Array
from itrlab._support.diagnostic import Diagnostic
from itrlab.errors import listing
from itrlab.study import Study

LEVEL = 0.01  # the chance of a false alarm in a study, shared among covariates and sides
MARGIN = 20  # a tail's shape is only estimated, so the fewer the values, the more room it gets


def overlap(study: Study, recorded: Study | None = None) -> tuple[pd.DataFrame, list[Diagnostic]]:
    """Compare each covariate's range in the two samples. Calibration can converge without it.

    Even two samples of one population differ in range. So the warning needs more target patients
    outside the source's range, or further outside, than chance gives.
    """
    source, target = study.x[: study.n], study.x[study.n :]
    low, high = source.min(axis=0), source.max(axis=0)
    table = pd.DataFrame(
        {
            "source min": low,
            "source max": high,
            "target min": target.min(axis=0),
            "target max": target.max(axis=0),
            "target outside": ((target < low) | (target > high)).sum(axis=0),
        },
        index=study.columns,
    )
    level, strangers, details = LEVEL / (2 * len(table)), np.zeros(study.m, bool), []
    for j, name in enumerate(study.columns):
        for sign, side in ((-1, "below"), (1, "above")):  # a change of sign swaps the two ends
            ours, theirs = sign * source[:, j], sign * target[:, j]
            outside = theirs > ours.max()
            beyond = np.sort(theirs[outside])[::-1]
            if len(beyond) and (
                _chance_of_so_many(len(beyond), study.n, study.m) < level
                or _too_far(beyond, ours, study.m, level)
            ):
                strangers |= outside
                edge, furthest = sign * ours.max(), sign * beyond[0]
                text = f"{name} ({len(beyond):,} {side} {edge:.4g}, to {furthest:.4g})"
                details.append((len(beyond), text, name))
    if not (count := int(strangers.sum())):
        return table, []
    _, texts, columns = zip(*sorted(details, reverse=True), strict=True)
    warning = Diagnostic(
        "sampling_positivity",
        f"{count:,} of the {study.m:,} target patients ({count / study.m:.1%}) lie outside the "
        f"source's range, in greater numbers or further out than chance explains: "
        f"{listing(texts, 5)}.",
        "For them the models extrapolate. Check those values, and then restrict the target to the "
        "source's range, or do not apply the rule to them. "
        f"{(recorded or study).overlap_filter()[0]}",
        {"outside": count, "share": count / study.m, "columns": list(dict.fromkeys(columns))},
    )
    return table, [warning]


def _chance_of_so_many(k: int, n: int, m: int) -> float:
    """Return the chance that the k largest of n + m exchangeable values are all among the m."""
    return float(np.prod((m - np.arange(k)) / (n + m - np.arange(k))))


def _too_far(beyond: Array, source: Array, m: int, level: float) -> bool:
    """Tell whether the largest target values, given in falling order, outrun the source's tail."""
    low, high = source.min(), source.max()
    inner = source[(source > low) & (source < high)]  # without any heap of zeros
    if len(steps := np.diff(np.unique(inner))) < 4:  # too few values to show a shape
        codes = (source % 1 == 0).all()  # such as a 9 for "unknown" among 0s and 1s
        return bool(beyond[0] > high + (5 if codes else 100) * (high - low))

    # Tukey's g: the quantile at a normal deviate z rises as (exp(g z) − 1) / g. That is a normal
    # distribution at g = 0, and a lognormal one above it. Skew shows g, and so do two long tails.
    widths = np.diff(np.quantile(inner, ndtr([-2, -1, 0, 1, 2]))) + steps.min() / 2  # for rounding
    skew = np.log(widths[2:].sum() / widths[:2].sum()) / 2
    tails = np.log(min(widths[0] / widths[1], widths[3] / widths[2]))
    g = np.clip(max(skew, tails), 0, 3) + MARGIN / 2 / len(inner)

    def rise(z: Array | float) -> Array:
        return widths[2:].sum() * z * exprel(g * z) / (2 * exprel(2 * g))

    # How far chance takes the largest of m values, the second largest, and so on.
    ranks = np.arange(1, min(len(beyond), 10) + 1)
    z = -ndtri(np.minimum(gammaincinv(ranks, level) / m, 0.5)) + MARGIN / np.sqrt(len(inner))
    room = np.maximum(rise(z) - rise(-ndtri(1 / len(inner))), rise(2))
    return bool((beyond[: len(ranks)] > high + room).any())
