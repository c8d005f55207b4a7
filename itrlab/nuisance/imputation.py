"""Multiple imputation of missing covariates, by statsmodels' chained equations."""

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array, child_seed
from itrlab.inputs.covariates import independent, owners
from itrlab.nuisance import Cox
from itrlab.nuisance.protocols import step_values
from itrlab.study import Study

BURN_IN, SPACING, DONORS = 5, 2, 10


def impute(study: Study, count: int, seed: int, use_outcomes: bool = True) -> list[Study]:
    """Return completed copies of a study, or the study alone if nothing is missing.

    Each sample is imputed from its own patients, by predictive mean matching, so an imputed
    value is always one that occurs there.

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
        preserves the covariates' link with survival. The honest value must do without them, or
        a held-out outcome would reach the rule.

    Returns
    -------
    list of Study
        The completed studies.
    """
    if not np.isnan(study.x).any():
        return [study]
    n, owner = study.n, owners(study.covariates)
    known = _outcome_terms(study) if use_outcomes else np.empty((n, 0))
    source = _chain(study.x[:n], known, owner, count, child_seed(seed, 0))
    target = _chain(study.x[n:], np.empty((study.m, 0)), owner, count, child_seed(seed, 1))
    return [study.with_covariates(np.vstack(pair)) for pair in zip(source, target, strict=True)]


def _outcome_terms(study: Study) -> Array:
    pooled = Cox().fit(np.empty((study.n, 0)), study.time, study.event)
    terms = np.column_stack([study.event, step_values(pooled.times, pooled.baseline, study.time)])
    arm = study.treatment[:, None]
    return np.hstack([arm, terms, arm * terms])


def _chain(x: Array, known: Array, owner: Array, count: int, seed: int) -> list[Array]:
    missing = np.isnan(x)
    if not missing.any():
        return [x] * count
    from statsmodels.imputation.mice import MICEData

    # A column of noise keeps the rows that hold nothing else, and breaks ties between donors.
    rng = np.random.default_rng(seed)
    data = np.hstack([x, known, rng.standard_normal((len(x), 1))])
    centre, sd = np.nanmean(data, axis=0), np.nanstd(data, axis=0)
    scaled = (data - centre) / np.where(sd > 0, sd, 1)
    chain = MICEData(pd.DataFrame(scaled).add_prefix("v"), rng=rng)
    incomplete = np.flatnonzero(missing.any(axis=0))
    for j in incomplete:
        # The levels of a text covariate are drawn in turn, each given those before it.
        later = np.flatnonzero(owner == owner[j])
        others = np.setdiff1d(np.arange(data.shape[1]), later[later >= j])
        seen = np.nan_to_num(scaled[~missing[:, j]][:, others])
        others = others[independent(seen)][: max(len(seen) - 3, 0)]
        formula = " + ".join(["1", *(f"v{k}" for k in others)])
        chain.set_imputer(f"v{j}", formula, k_pmm=min(DONORS, len(seen)))

    completed = []
    for draw in range(count):
        chain.update_all(SPACING if draw else BURN_IN)
        filled = x.copy()
        for j in incomplete:  # back to the donors' own values, free of rounding error
            values = np.unique(x[~missing[:, j], j])
            drawn = chain.data[f"v{j}"].to_numpy()[missing[:, j]] * sd[j] + centre[j]
            filled[missing[:, j], j] = values[
                np.searchsorted((values[1:] + values[:-1]) / 2, drawn)
            ]
            earlier = (owner == owner[j]) & (np.arange(len(owner)) < j)
            filled[filled[:, earlier].any(axis=1), j] = 0
        completed.append(filled)
    return completed
