"""Go down the chapter's table of advice. For each claim, which comparisons must succeed?"""

from math import comb

import numpy as np
from scipy.stats import norm

SE = 0.1
FIRST, SECOND = (2.5, [2.0, 2.1, 2.2, 2.42]), (2.3, [2.0, 2.1, 2.2, 2.33])


def _advice(rule, arms):
    runner_up, best = np.sort(arms)[-2:]
    if rule - best > 1.96 * SE:
        return "rule"
    return "ABCD"[np.argmax(arms)] if best - runner_up > 1.96 * SE else "undecided"


def _worse(needed):
    return np.sum(max(SECOND[1]) - np.array(SECOND[1]) > needed * SE)


def reference():
    needed = norm.isf(0.025 / comb(4, 2))
    return {"first": _advice(*FIRST), "second": _advice(*SECOND), "worse": _worse(needed)}


def wrong_rule_beats_some():
    """The rule does beat some of the arms. Is that enough?"""
    return {"first": "rule", "second": "rule"}


def wrong_corrected_winner():
    """You may have asked too much. Does the claim that one arm beats all need a correction?"""
    return {"first": "undecided"}


def wrong_highest_estimate():
    """That arm has the highest estimate. Is it shown to beat its closest rival?"""
    return {"second": "D"}


def wrong_no_correction():
    """Any one of several pairs could name a loser by luck. Did you allow for that?"""
    return {"worse": _worse(1.96)}


def wrong_no_losers():
    """With no winner, there can still be a loser. Look at the widest gap."""
    return {"worse": 0}
