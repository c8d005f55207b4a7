"""Find the best rule first. Whom does each of the others decide wrongly, and at what stakes?"""

import numpy as np

TOLERANCE = 0.0051

SHARE = np.array([0.05, 0.20, 0.45, 0.30])
TAU = np.array([4, -0.5, 1, -2])
RULES = {"first": np.array([1, 1, 1, 0]), "second": np.array([0, 0, 1, 0])}


def _losses(stakes):
    return {f"{name}_loss": stakes @ (d != (TAU > 0)) for name, d in RULES.items()}


def reference():
    gain = {name: SHARE @ (d * TAU) for name, d in RULES.items()}
    losses = {f"{name}_loss": SHARE @ TAU.clip(0) - gain[name] for name in RULES}
    return losses | {"better": max(gain, key=gain.get)}


def wrong_signed():
    """Can a rule fall short of the best by a negative amount?"""
    return {"first_loss": _losses(SHARE * TAU)["first_loss"]}


def wrong_no_shares():
    """That is the loss for one wrongly decided patient. A value averages over everyone."""
    return _losses(abs(TAU))


def wrong_counts_mistakes():
    """You counted the mistakes. Does every mistake cost the same?"""
    return _losses(SHARE) | {"better": "second"}


def wrong_gain():
    """That is the rule's gain over treating nobody. How far is it below the best rule's?"""
    return {f"{name}_loss": SHARE @ (d * TAU) for name, d in RULES.items()}
