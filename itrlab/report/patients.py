"""Who was analysed: the flow of rows, the baseline table, and the numbers at risk."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab.inference.conclusions import Conclusions
from itrlab.inference.subgroups import has_levels
from itrlab.inputs.covariates import decode
from itrlab.inputs.summary import TargetSummary
from itrlab.nuisance.product_limit import aalen_johansen
from itrlab.study import Study

WEIGHTED = "Trial, weighted"


def flow(study: Study) -> pd.DataFrame:
    """Count the rows that were read, left out and analysed. A step that lost none has no row."""
    filled = np.split(np.isnan(study.x).any(axis=1), [study.n])
    steps = {
        "read": "Rows read",
        "filtered": "Removed by a filter",
        "other arms": "In an arm that is not compared",
        "dropped": "Dropped for missing values",
        "analysed": "Analysed",
    }
    columns = {}
    for role, counts in study.origin.flow.items():
        own = {steps[step]: count for step, count in counts.items()}
        if role == "source":
            sizes = np.bincount(study.treatment)
            own |= {f"  in arm: {n}": size for n, size in zip(study.names.arms, sizes, strict=True)}
        imputed = filled[role == "target"]
        columns["Trial" if role == "source" else "Target"] = own | {
            "  with an imputed covariate": imputed.sum()
        }
    table = pd.DataFrame(columns).astype("Int64")
    return table[(table > 0).any(axis=1)].rename_axis("Patients")


def median_follow_up(study: Study) -> float | None:
    """Return the median time to censoring, by Kaplan-Meier, if its curve falls that far."""
    times, (lost, _) = aalen_johansen(study.time, 1 * (study.event == 0))
    return next(
        (float(f"{time:.{3 if time < 1000 else 4}g}") for time in times[lost >= 0.5 - 1e-12]), None
    )


def risk_times(study: Study) -> Array:
    """Return a few round times that span the follow-up."""
    rough = study.time.max() / 7 or 1.0
    steps = np.outer(10.0 ** (np.floor(np.log10(rough)) + np.arange(2)), [1, 2, 5]).ravel()
    step = steps[steps >= rough][0]
    return (step * np.arange(study.time.max() // step + 1)).round(12)


def at_risk(study: Study, times: Sequence[float] | Array) -> pd.DataFrame:
    """Count the patients of each arm who were still followed, and free of any event."""
    followed = study.time[:, None] >= np.asarray(times)
    counts = [followed[study.treatment == arm].sum(axis=0) for arm in range(len(study.arms))]
    return pd.DataFrame(counts, list(study.names.arms), list(times))


class _Group(NamedTuple):
    """Some rows of the study. Without weights, its patients are counted."""

    rows: Array
    weights: Array | None = None


def baseline(result: Conclusions) -> pd.DataFrame:
    """Describe the recorded covariates in each arm, the weighted source and the target."""
    study, n = result.study, result.study.n
    groups = {
        f"Trial: {name}": _Group(np.flatnonzero(study.treatment == arm))
        for arm, name in enumerate(study.names.arms)
    }
    if result.diagnostics.ess is not None:
        weights = np.mean([fit.q for fit in result.fits], axis=0)
        groups[WEIGHTED] = _Group(np.arange(n), weights)
    if study.m:
        groups["Target"] = _Group(n + np.arange(study.m), study.e if np.ptp(study.e) else None)
    sizes = {name: f"{len(group.rows):,}" for name, group in groups.items()}
    if WEIGHTED in sizes:
        sizes[WEIGHTED] = f"{result.diagnostics.ess:,.0f} effective"
    if study.summary:
        sizes["Target"] = f"{study.summary.size:,}" if study.summary.size else "not given"

    rows = [("Patients", sizes)]
    for name, column in decode(study.covariates, study.x).items():
        for label, x, is_share in _lines(str(name), column):
            digits = int(np.clip(1 - np.floor(np.log10(np.nanstd(x[:n]) or 1) - 0.3), 0, 6))
            cells = {k: _cell(x, group, is_share, digits) for k, group in groups.items()}
            if study.summary:
                cells["Target"] = _published(study.summary, study.x, x, is_share, digits)
            rows.append((label, cells))
        if (blank := column.isna().to_numpy()).any():
            counts = {k: f"{blank[g.rows].sum():,}" for k, g in groups.items() if k != WEIGHTED}
            rows.append((f"  {name} missing", counts))
    labels = pd.Index([label for label, _ in rows], name="Covariate")
    return pd.DataFrame([cells for _, cells in rows], labels).fillna("")


def _lines(name: str, column: pd.Series) -> Iterator[tuple[str, Array, bool]]:
    """Yield each line's label, the numbers to average, and whether their mean is a share."""
    is_text, values = column.dtype == "category", column.dropna().drop_duplicates().sort_values()
    if not has_levels(column):
        yield f"{name}, mean (SD)", column.to_numpy(), False
        return
    for value in [1.0] if not is_text and set(values) == {0, 1} else values:
        flags = np.where(column.isna(), np.nan, column == value)
        yield f"{name} = {value if is_text else format(value, '.12g')}", flags, True


def _cell(x: Array, group: _Group, is_share: bool, digits: int) -> str:
    known = ~np.isnan(x[group.rows])
    x, weights = x[group.rows][known], known * (1.0 if group.weights is None else group.weights)
    if not weights.any():
        return ""
    mean = float(np.average(x, weights=weights[known]))
    if is_share:
        return f"{mean:.1%}" if group.weights is not None else f"{x.sum():,.0f} ({mean:.1%})"
    single = np.count_nonzero(weights) < 2
    return _mean(mean, None if single else np.cov(x, aweights=weights[known]) ** 0.5, digits)


def _mean(mean: float, sd: float | Array | None, digits: int) -> str:
    spread = "" if sd is None else f" ({sd:.{digits}f})"
    return f"{mean:z.{digits}f}{spread}".replace("-", "−")


def _published(summary: TargetSummary, source: Array, x: Array, is_share: bool, digits: int) -> str:
    """Return what a summary says of a line. It may say it indirectly, as of a reference level."""
    features = summary.features(source).source
    known = ~np.isnan(features).any(axis=1) & ~np.isnan(x)
    design = np.column_stack([np.ones(len(x)), features])[known]
    scale = np.abs(design).max(axis=0, initial=1e-300)

    def implied(y: Array) -> float | None:
        weights = np.linalg.lstsq(design / scale, y)[0] / scale
        exact = known.sum() > len(scale) and np.abs(design @ weights - y).max() <= 1e-7 * np.ptp(y)
        return float(np.append(1, summary.means) @ weights) if exact else None

    if (mean := implied(x[known])) is None:
        return "not given"
    if is_share:
        return f"{mean:z.1%}"
    spread = implied((x[known] - mean) ** 2)
    unbiased = summary.size / (summary.size - 1) if summary.size else 1
    return _mean(mean, None if spread is None else np.sqrt(max(spread, 0) * unbiased), digits)
