"""Multiple imputation of missing covariates, by chained equations and predictive mean matching.

It is written here because the honest value imputes in every fold, and because statsmodels, which
it is tested against, is slow at that and cannot weight its donors.
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from itrlab._support.arrays import Array, child_seed
from itrlab.inputs.covariates import independent, owners
from itrlab.nuisance import Cox
from itrlab.nuisance.protocols import step_values
from itrlab.study import Study

BURN_IN, SPACING = 5, 2
# One number for every column. Fewer donors repeat the same values in each copy, and more are poor
# matches in a small trial.
DONORS = 10


def impute(study: Study, count: int, seed: int, use_outcomes: bool = True) -> list[Study]:
    """Return completed copies of a study, or the study alone if nothing is missing.

    Each sample is imputed from its own patients, so an imputed value is always one that occurs
    there. In the target, design weights both predict a value and weight its donors.

    Parameters
    ----------
    study : Study
        Built with ``missing="impute"``.
    count : int
        The number of copies.
    seed : int
        Seeds the chains.
    use_outcomes : bool
        Also predict from the arm, the event and the cumulative hazard at the patient's time, which
        preserves the covariates' link with treatment and survival. Without them a copy can tell
        what a rule would decide, but it must not be used to estimate an effect.

    Returns
    -------
    list of Study
        The completed studies.
    """
    if not np.isnan(study.x).any():
        return [study]
    n, owner = study.n, owners(study.covariates)
    known = _outcome_terms(study) if use_outcomes else np.empty((n, 0))
    weights, design = None, np.empty((study.m, 0))
    if study.m and np.ptp(study.e):
        weights = study.e + 1e-3 / study.m  # a row of no weight can still be a donor
        design = np.column_stack([weights, np.log(weights)])
    source = _chain(study.x[:n], known, owner, child_seed(seed, 0))
    target = _chain(study.x[n:], design, owner, child_seed(seed, 1), weights)
    pairs = islice(zip(source, target, strict=True), BURN_IN - 1, None, SPACING)
    return [study.with_covariates(np.vstack(pair)) for pair in islice(pairs, count)]


def impute_again(completed: Study, missing: Array, seed: int) -> Study:
    """Draw the source's `missing` values afresh, with these patients' outcomes and no others."""
    n, owner = completed.n, owners(completed.covariates)
    x, start = np.where(missing, np.nan, completed.x[:n]), completed.x[:n]
    x = np.where(missing.all(axis=0), start, x)  # these patients include no donor
    chain = _chain(x, _outcome_terms(completed), owner, seed, start=start)
    source = next(islice(chain, SPACING, None))
    return completed.with_covariates(np.vstack([source, completed.x[n:]]))


def _outcome_terms(study: Study) -> Array:
    columns = []
    for cause in range(1, 1 + max(study.event.max(), 1)):
        ended = (study.event == cause) * 1
        pooled = Cox().fit(np.empty((study.n, 0)), study.time, ended)
        columns += [ended, step_values(pooled.times, pooled.baseline, study.time)]
    terms = np.column_stack(columns)
    arms = study.arm_ranks[study.treatment][:, None] == np.arange(1, len(study.arms))
    return np.hstack([arms, terms, *(arm[:, None] * terms for arm in arms.T)])


def _chain(
    x: Array,
    known: Array,
    owner: Array,
    seed: int,
    weights: Array | None = None,
    start: Array | None = None,
) -> Iterator[Array]:
    """Yield `x`, completed, after each pass over its incomplete columns, without end."""
    missing, rng = np.isnan(x), np.random.default_rng(seed)
    while not missing.any():
        yield x
    # A column of noise breaks ties between donors.
    data = np.hstack([x, known, rng.standard_normal((len(x), 1))])
    centre, sd = np.nanmean(data, axis=0), np.nanstd(data, axis=0)
    sd[sd == 0] = 1
    scaled, predictors = (data - centre) / sd, {}
    counts = np.isnan(data).sum(axis=0)
    for j in np.argsort(counts)[np.count_nonzero(counts == 0) :]:  # the fullest column first
        # The levels of a text covariate are drawn in turn, each given those before it.
        later = np.flatnonzero(owner == owner[j])
        others = np.setdiff1d(np.arange(data.shape[1]), later[later >= j])
        seen = np.nan_to_num(scaled[~missing[:, j]][:, others])
        predictors[j] = others[independent(seen)][: max(len(seen) - 3, 0)]

    if start is None:
        distance = np.abs(scaled - np.nanmean(scaled, axis=0))[:, : len(owner)]
        start = x[np.nanargmin(distance, axis=0), np.arange(len(owner))]
    data[:, : len(owner)] = np.where(missing, start, x)
    scaled = (data - centre) / sd
    while True:
        for j, others in predictors.items():
            terms = np.column_stack([np.ones(len(x)), scaled[:, others]])
            donors = _donors(scaled[:, j], terms, missing[:, j], weights, rng)
            for table in (data, scaled):
                table[missing[:, j], j] = table[donors, j]
        filled = data[:, : len(owner)].copy()
        for j in sorted(predictors):  # a patient has one level only
            earlier = (owner == owner[j]) & (np.arange(len(owner)) < j)
            filled[filled[:, earlier].any(axis=1), j] = 0
        yield filled


def _donors(
    y: Array, terms: Array, missing: Array, weights: Array | None, rng: np.random.Generator
) -> Array:
    """For each missing y, draw one of the known rows whose predicted y is nearest to its own."""
    known = np.flatnonzero(~missing)
    solve = np.linalg.pinv(terms[known])
    slopes = solve @ y[known]
    residual = y[known] - terms[known] @ slopes
    variance = residual @ residual / max(len(known) - len(slopes), 1)
    # The slopes are drawn too, so that the imputations differ as much as they are uncertain.
    covariance = solve @ solve.T * variance
    predicted = terms @ rng.multivariate_normal(slopes, covariance, check_valid="ignore")

    known, count = known[np.argsort(predicted[known])], min(DONORS, len(known))
    wanted, width = predicted[missing, None], min(2 * count, len(known))
    first = (np.searchsorted(predicted[known], wanted) - count).clip(0, len(known) - width)
    around = known[first + np.arange(width)]
    order = np.argsort(np.abs(predicted[around] - wanted))[:, :count]
    nearest = np.take_along_axis(around, order, axis=1)
    if weights is None:
        pick = rng.integers(count, size=len(nearest))
    else:  # the first of some exponential clocks to ring is a draw in proportion to their rates
        pick = (rng.exponential(size=nearest.shape) / weights[nearest]).argmin(axis=1)
    return nearest[np.arange(len(nearest)), pick]
