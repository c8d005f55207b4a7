"""Whether the predicted CATE comes true: the effect on held-out patients, in each third of it."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array, child_seed
from itrlab._support.parallel import one_thread
from itrlab.errors import FitError, require_count
from itrlab.estimands import Estimand
from itrlab.estimators import choose, judge, population
from itrlab.inference.cross_validation import CrossValidation
from itrlab.inference.multiplier import Joint
from itrlab.inference.standard_errors import Z
from itrlab.inference.subgroups import LEAST_PATIENTS, Comparison, compare, informative
from itrlab.nuisance import Models
from itrlab.nuisance.imputation import impute
from itrlab.search.shrinkage import predict_cate
from itrlab.study import Study

ROWS = {
    "lowest": (1, 0, 0),
    "middle": (0, 1, 0),
    "highest": (0, 0, 1),
    "highest minus lowest": (-1, 0, 1),
}


def benefit_by_thirds(
    study: Study,
    estimand: Estimand,
    models: Models | None = None,
    estimator: str | None = None,
    folds: int = 5,
    repeats: int = 10,
    seed: int = 0,
) -> pd.DataFrame:
    """Rank held-out patients by their predicted benefit, and estimate the real one in each third.

    Parameters
    ----------
    study : Study
        The data. Missing covariates are imputed, and without outcomes for the ranking.
    estimand : Estimand
        The outcome y(T).
    models : Models, optional
        The models behind the scores. The predictions always come from regressions, to save time.
    estimator : str, optional
        It names the population. ACW or DR does the judging.
    folds, repeats : int
        The folds of one split, and the number of splits. One split's intervals are too short.
    seed : int
        Seeds the splits, the imputations and the learners.

    Returns
    -------
    DataFrame
        Four rows for each `arm`, `over` the reference. `third` is "lowest", "middle", "highest" or
        "highest minus lowest". Then come its `share` of the population, the mean `predicted`
        benefit, and the `estimate` of the real one, with its `se` and 95% limits `low` and `high`.
        Patients who tie stay together, so shares may differ. A third that is empty, or that holds
        too little information, has no estimate.

    Raises
    ------
    FitError
        If the trial is too small to split.
    """
    require_count("folds", folds, 2)
    require_count("repeats", repeats, 1)
    robust, missing = judge(choose(estimator, study)), np.isnan(study.x[: study.n])
    least = max(2 * folds, 3 * LEAST_PATIENTS)
    if (smallest := np.bincount(study.treatment).min()) < least:
        raise FitError(
            f"The trial is too small to hold patients out and cut them into thirds: its smallest "
            f"arm has {smallest}, and needs {least}."
        )
    splits = []
    with one_thread():
        completed = impute(study, repeats, child_seed(seed, 0), use_outcomes=False)
        for repeat in range(repeats):
            one, own = completed[repeat % len(completed)], child_seed(seed, 1, repeat)
            split = CrossValidation.draw(one, estimand, models, folds, own, missing)
            splits.append(_effects_in_thirds(split, robust))
    joints, described = zip(*splits, strict=True)
    joint, mix = Joint.pooled(joints), np.kron(np.eye(len(study.arms) - 1), list(ROWS.values()))
    share, predicted, enough = np.mean(described, axis=0).reshape(3, -1)
    lacking = (enough <= 0.5) | np.isnan(predicted)  # in most splits, or empty in any

    labels = product(study.arms[1:], study.arms[:1], ROWS)
    table = pd.DataFrame(labels, columns=["arm", "over", "third"])
    table["share"] = np.where(mix.sum(axis=1), mix @ share, np.nan)
    table["predicted"] = mix @ np.nan_to_num(predicted)
    table["estimate"], table["se"] = joint.estimates, joint.se
    table["low"], table["high"] = joint.estimates - Z * joint.se, joint.estimates + Z * joint.se
    table.loc[np.abs(mix) @ lacking > 0, "predicted":] = np.nan
    return table


def _effects_in_thirds(split: CrossValidation, estimator: str) -> tuple[Joint, Array]:
    """Return the effects, and each third's share, mean prediction and whether it is informative."""
    held_out = split.held_out(child_seed(split.blind.seed, 3))
    held_out.pool_propensity()
    weights = population(held_out, estimator).weights
    benefit, thirds = held_out_thirds(split, estimator)
    wanted, described = [], np.empty((3, len(thirds), 3))
    for j, groups in enumerate(thirds):
        wanted += [Comparison(groups, j + 1, np.array([*mix, 0])) for mix in ROWS.values()]
        share, total = (np.bincount(groups, w, 3)[:3] for w in (weights, weights * benefit[j]))
        mean = total / np.where(share, share, np.nan)
        described[:, j] = share, mean, informative(held_out, groups, 3)[j]
    return compare(held_out, estimator, wanted)[0], described


def held_out_thirds(split: CrossValidation, estimator: str) -> tuple[Array, Array]:
    """Predict each row's CATE for each arm, and its third, from the other folds' outcomes."""
    blind = split.blind
    study, weights = blind.study, population(blind, estimator).weights
    own = replace(blind.models, outcome_learner=None, censoring_learner=None)
    regressions = replace(own, propensity_learner=None, learner="cox", folds=None)
    quick = replace(split, blind=blind.using(regressions))
    benefit, thirds = np.empty((2, len(study.arms) - 1, len(study.x)))
    for fold in range(split.folds.count):
        rest = quick.training(fold, np.arange(0), blind.seed, child_seed(blind.seed, 4, fold))
        rest.study.summary = None  # the regression reads the source alone
        rows = split.rows(fold)
        # Each fold has cut points of its own. Shared ones would favour the fold with the worst
        # luck, since leaving it out raises every prediction.
        for j, tau in enumerate(predict_cate(rest, study.x)):
            benefit[j, rows], thirds[j, rows] = tau[rows], _thirds(tau, weights)[rows]
    return benefit, thirds.astype(int)


def _thirds(values: Array, weights: Array) -> Array:
    """Give each value its third of the population, 0 to 2, by mid-ranks. If all tie, give 3."""
    # Rounding joins the patients whom only the order of a sum tells apart.
    place = np.unique((values / (np.abs(values).max() or 1)).round(12), return_inverse=True)[1]
    mass = np.bincount(place, weights)
    ranks = mass.cumsum() - mass / 2
    least, most = ranks[mass > 0][[0, -1]]  # however many tie there, the two ends stay apart
    if least == most:
        return np.full(len(values), 3)
    return np.digitize((ranks[place] - least) / (most - least), [1 / 3, 2 / 3])
