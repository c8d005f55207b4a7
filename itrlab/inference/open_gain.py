"""Upper confidence limits on what personalising could gain, where it is not shown to help."""

from dataclasses import replace

import numpy as np

from itrlab.estimators import judge, score
from itrlab.inference.findings import Findings
from itrlab.inference.honest import FOLD_EFFORT
from itrlab.inference.standard_errors import Z, influence_se
from itrlab.rules import Rule
from itrlab.scores import Scores
from itrlab.search.trees import search_tree


def learned_gain_limit(found: Findings) -> float:
    """Return the upper 95% limit of the learned rules' gain over the best comparator."""
    limit = min(gain.ci[1] for gain in found.gains.values() if gain.ci)
    return float(np.clip(limit, 0, np.ptp(found.possible_range)))


def open_gain(found: Findings) -> float:
    """Return an upper confidence limit on what the *best* rule gains over the best comparator.

    The honest gain cannot serve, because a cautious learner that treats everyone gains exactly 0,
    whatever it has missed. But the best rule's gain is at most the largest upper limit of any
    rule's, and one more search looks for that, on the scores as they are.
    """
    assert found.rule_class is not None
    fit, rules = found.fits[0], replace(found.rule_class, shrink=False)
    robust = judge(found.estimator)
    scores = score(fit, robust).restrict(rules.covariates)
    rival = max(found.rivals.values(), key=lambda chances: (scores.gamma @ chances).sum())

    hopeful = _with_margins(scores, rival)
    candidates: list[Rule] = [found.rule]
    if rules.kind != "tree":
        candidates.append(replace(rules, kind="linear").learn(hopeful, 0, FOLD_EFFORT)[0])
    if rules.kind != "linear" and rules.budget is None:
        candidates.append(search_tree(hopeful, rules.depth, rules.min_leaf, most_splits=15))
    gains = [scores.terms(scores.decisions(rule)) - scores.gamma @ rival for rule in candidates]
    limits = [terms.sum() + Z * influence_se(fit, terms, robust) for terms in gains]
    return float(min(max(*limits, learned_gain_limit(found)), np.ptp(found.possible_range)))


def _with_margins(scores: Scores, rival: tuple[float, ...]) -> Scores:
    """Raise the scores so that the rule with the highest value has about the highest upper limit.

    A limit is the gain plus Z √V, where V sums the squared differences from the rival's score. A
    search needs a plain sum over rows. Near a typical V₀, √V is V / (2 √V₀) plus a constant, so
    each row can carry its own part. V₀ is V when a sixteenth of the patients leave the rival.
    """
    by_arm = scores.gamma.T
    squares = {a: scores.counts * (by_arm - by_arm[a]) ** 2 for a in np.flatnonzero(rival)}
    if_all_leave = max(square.sum(axis=1).max() for square in squares.values())
    typical_se = np.sqrt(if_all_leave / 16)
    variance = sum(rival[a] * square for a, square in squares.items())
    return replace(scores, gamma=(by_arm + Z * variance / max(2 * typical_se, 1e-300)).T)
