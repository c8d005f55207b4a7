"""Which of the three answers the findings support, and what they leave open."""

from dataclasses import replace

import numpy as np

from itrlab._support.arrays import varies
from itrlab.estimators import SOURCE_ONLY, score
from itrlab.inference.findings import Findings
from itrlab.inference.honest import FOLD_EFFORT
from itrlab.inference.standard_errors import Estimate, Z, influence_se
from itrlab.rules import Rule
from itrlab.search.trees import search_tree

MOST_IMBALANCE = 0.25  # standard deviations


def possible_range(result: Findings) -> tuple[float, float]:
    """Return the least and the greatest value that the estimand can take."""
    y = result.estimand(np.append(np.linspace(0, result.estimand.horizon, 50), np.inf))
    return float(y.min()), float(y.max())


def impossible(result: Findings) -> list[Estimate]:
    """Return the values that lie outside the possible range, which shows a failed analysis."""
    low, high = possible_range(result)
    honest = [result.honest.value] if result.honest else []
    spans = [(e, e.estimate, e.estimate) for e in (result.treat_all, result.treat_none, *honest)]
    # A maximum is expected to overshoot, so a learned rule's own value gets its interval's slack.
    own = result.value
    spans.append((own, *(own.ci if result.rule_class and own.ci else (own.estimate,) * 2)))
    return [e for e, least, most in spans if most < low - 1e-6 or least > high + 1e-6]


def has_failed(result: Findings) -> bool:
    """Whether something is so wrong that no advice may be given."""
    return bool(result.diagnostics.failures or impossible(result))


def unbalanced(result: Findings) -> list[str]:
    """Name the covariates in which a weighted arm is still unlike the population it stands for.

    The outcome model must then bridge the gap, and the influence function leaves out its error.
    """
    fit, study = result.fits[0], result.fits[0].study
    features, transfer = study.features(), study.has_target and result.estimator not in SOURCE_ONLY
    x, q = features.source, fit.q if transfer else np.full(study.n, 1 / study.n)
    wanted = study.e @ features.target if transfer and study.m else q @ x
    far = np.zeros(x.shape[1], bool)
    for arm in range(fit.pi.shape[1]):
        weights = q * (study.treatment == arm) / fit.pi[:, arm]
        weights /= weights.sum()
        chance = 3 * np.sqrt(weights @ weights)
        far |= np.abs(weights @ x - wanted) > max(MOST_IMBALANCE, chance) * x.std(axis=0)
    return [name for name, flag in zip(features.names, far & varies(x), strict=True) if flag]


def average_effect(result: Findings) -> Estimate:
    """Return treat-all minus treat-none: the held-out estimate, if the other has no interval."""
    effect = result.estimates["all_over_none"]
    return effect if effect.ci or not result.honest else result.honest.all_over_none or effect


def answer(result: Findings) -> tuple[str, int | None]:
    """Return the kind of advice, and for "one_arm" that arm's column in the scores."""
    if has_failed(result):
        return "undecided", None
    if result.honest and result.honest.personalising_helps and result.rule.columns:
        return "personalise", None
    effect = average_effect(result)
    if effect.above_zero and (result.budget is None or result.budget == 1):
        return "one_arm", 1
    if Estimate(-effect.estimate, effect.se).above_zero:
        return "one_arm", 0
    return "undecided", None


def learned_gain_limit(result: Findings) -> float:
    """Return the upper 95% limit of the learned rules' gain over the better comparator."""
    limit = min(gain.ci[1] for gain in result.gains.values() if gain.ci)
    return float(np.clip(limit, 0, np.ptp(possible_range(result))))


def open_gain(result: Findings) -> float:
    """Return an upper confidence limit on what the *best* rule gains over the better comparator.

    The honest gain cannot serve, because a cautious learner that treats everyone gains exactly 0,
    whatever it has missed. But the best rule's gain is at most the largest upper limit of any
    rule's, and one more search looks for that, on the scores as they are.
    """
    assert result.rule_class is not None
    fit, rules = result.fits[0], replace(result.rule_class, shrink=False)
    judge = "dr" if result.estimator in SOURCE_ONLY else "acw"
    scores = score(fit, judge).restrict(rules.covariates)
    rival = max(result.rivals.values(), key=lambda r: (scores.gamma @ r.chances).sum()).chances[1]

    # A limit is a gain plus Z times the root of a sum of squares. Replacing the root by its
    # tangent, where a sixteenth of the patients differ from the rival, makes it a sum over rows.
    squares = scores.counts * scores.gain**2
    bonus = Z * (1 - 2 * rival) * squares / max(np.sqrt(squares.sum()) / 2, 1e-300)
    hopeful = replace(scores, gamma=scores.gamma + np.outer(bonus, [0, 1]))
    found: list[Rule] = [result.rule]
    if rules.kind != "tree":
        found.append(replace(rules, kind="linear").learn(hopeful, 0, FOLD_EFFORT)[0])
    if rules.kind != "linear" and rules.budget is None:
        found.append(search_tree(hopeful, rules.depth, rules.min_leaf, most_splits=15))
    gains = [(scores.decisions(rule) - rival) * scores.gain for rule in found]
    limits = [terms.sum() + Z * influence_se(fit, terms, judge) for terms in gains]
    return float(min(max(*limits, learned_gain_limit(result)), np.ptp(possible_range(result))))
