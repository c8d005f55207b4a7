"""Which of the three answers the findings support, and what they leave open."""

from dataclasses import replace
from itertools import permutations

import numpy as np
from scipy.special import ndtri

from itrlab._support.arrays import varies
from itrlab.estimands import CAUSES
from itrlab.estimators import SOURCE_ONLY, judge, score
from itrlab.inference.comparators import policy_name
from itrlab.inference.findings import Findings
from itrlab.inference.honest import FOLD_EFFORT
from itrlab.inference.standard_errors import Estimate, Z, influence_se
from itrlab.rules import Rule
from itrlab.search.trees import search_tree

MOST_IMBALANCE = 0.25  # standard deviations
NOTABLE_EXCESS = 0.02  # in the probability of a competing event


def possible_range(result: Findings) -> tuple[float, float]:
    """Return the least and the greatest value that the estimand can take."""
    y = result.estimand(np.append(np.linspace(0, result.estimand.horizon, 50), np.inf))
    return float(y.min()), float(y.max())


def impossible(result: Findings) -> list[Estimate]:
    """Return the values that lie outside the possible range, which shows a failed analysis."""
    low, high = possible_range(result)
    honest = [result.honest.value] if result.honest else []
    spans = [(e, e.estimate, e.estimate) for e in (*result.arm_values.values(), *honest)]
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


def best_arm(result: Findings) -> tuple[str, str]:
    """Return the arm with the highest estimated value, and the one that it beats least surely."""
    arms = result.study.arms
    best = max(arms, key=lambda arm: result.difference(arm, arms[0]).estimate)
    leads = {other: result.difference(best, other) for other in arms if other != best}
    return best, min(leads, key=lambda other: (leads[other].ci or [leads[other].estimate])[0])


def worse_arms(result: Findings) -> list[str]:
    """Name the arms that some other is shown to beat, allowing for every pair (Bonferroni)."""
    pairs = list(permutations(result.study.arms, 2))
    leads, z = {pair: result.difference(*pair) for pair in pairs}, -ndtri(0.05 / len(pairs))
    beaten = {b for (_, b), lead in leads.items() if lead.se and lead.estimate > z * lead.se + 1e-9}
    return [arm for arm in result.study.arms if arm in beaten]


def answer(result: Findings) -> tuple[str, int | None]:
    """Return the kind of advice, and for "one_arm" that arm's column in the scores.

    Either must beat *every* rival. That is an intersection of tests, and needs no correction.
    """
    if has_failed(result):
        return "undecided", None
    if result.honest and result.honest.personalising_helps and result.rule.columns:
        return "personalise", None
    best, closest = best_arm(result)
    arm = result.study.arms.index(best)
    if result.difference(best, closest).above_zero and (arm == 0 or result.budget in (None, 1)):
        return "one_arm", arm
    return "undecided", None


def learned_gain_limit(result: Findings) -> float:
    """Return the upper 95% limit of the learned rules' gain over the best comparator."""
    limit = min(gain.ci[1] for gain in result.gains.values() if gain.ci)
    return float(np.clip(limit, 0, np.ptp(possible_range(result))))


def open_gain(result: Findings) -> float:
    """Return an upper confidence limit on what the *best* rule gains over the best comparator.

    The honest gain cannot serve, because a cautious learner that treats everyone gains exactly 0,
    whatever it has missed. But the best rule's gain is at most the largest upper limit of any
    rule's, and one more search looks for that, on the scores as they are.
    """
    assert result.rule_class is not None
    fit, rules = result.fits[0], replace(result.rule_class, shrink=False)
    robust = judge(result.estimator)
    scores = score(fit, robust).restrict(rules.covariates)
    rival = max(result.rivals.values(), key=lambda c: (scores.gamma @ c).sum())

    # A limit is a gain plus Z times the root of a sum of squares. Replacing the root by its
    # tangent, where a sixteenth of the patients differ from the rival, makes it a sum over rows.
    own = scores.gamma.T
    squares = {a: scores.counts * (own - own[a]) ** 2 for a in np.flatnonzero(rival)}
    root = np.sqrt(max(square.sum(axis=1).max() for square in squares.values()))
    bonus = Z * sum(rival[a] * square for a, square in squares.items()) / max(root / 2, 1e-300)
    hopeful = replace(scores, gamma=(own + bonus).T)
    found: list[Rule] = [result.rule]
    if rules.kind != "tree":
        found.append(replace(rules, kind="linear").learn(hopeful, 0, FOLD_EFFORT)[0])
    if rules.kind != "linear" and rules.budget is None:
        found.append(search_tree(hopeful, rules.depth, rules.min_leaf, most_splits=15))
    gains = [scores.terms(scores.decisions(rule)) - scores.gamma @ rival for rule in found]
    limits = [terms.sum() + Z * influence_se(fit, terms, robust) for terms in gains]
    return float(min(max(*limits, learned_gain_limit(result)), np.ptp(possible_range(result))))


def trade_offs(result: Findings) -> list[tuple[str, str]]:
    """Pair each policy still in the running with an arm that it beats by more competing events.

    Preventing one event leaves more patients open to the other, so a slight excess is expected.
    It counts if its interval lies above zero, or if it undoes half of a gain that is itself shown.
    """
    if (incidence := result.incidence) is None or has_failed(result):
        return []
    arms, kind = result.study.arms, answer(result)[0]
    names = {label: policy_name(arms, arm) for arm, label in enumerate(arms)}
    gains = {"the rule": {arm: result.gain_over(arm) for arm in arms}}
    if result.honest and kind != "personalise":
        worse = worse_arms(result) if kind == "undecided" else arms
        left = [best_arm(result)[0], *(arm for arm in arms if arm not in worse)]
        gains = {names[own]: {arm: result.difference(own, arm) for arm in arms} for own in left}
    elif not result.honest and result.arm_shares[best := best_arm(result)[0]] < 1:
        gains[names[best]] = {arm: result.difference(best, arm) for arm in arms}  # it is reported
    pairs, z = [], -ndtri(0.025 / max(len(gains) - 1, 1))  # more arms give chance more tries
    for policy, over in gains.items():
        bought = {}
        for arm, gain in over.items():
            change, excess = (incidence.difference(cause, policy, names[arm]) for cause in CAUSES)
            large = excess.estimate > max(abs(change.estimate) / 2, NOTABLE_EXCESS)
            clear = excess.estimate > z * (excess.se or 0) + 1e-9
            if (gain.above_zero and large) or (gain.estimate > 1e-9 and clear):
                bought[names[arm]] = excess.estimate
        pairs += [(policy, max(bought, key=bought.__getitem__))] if bought else []
    return pairs
