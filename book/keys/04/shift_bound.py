"""How much more common can a kind of patient be in the hospital than in the trial?"""

import numpy as np

TOLERANCE = {"factor": 0.051, "most": 0.0051, "least": 0.0051}

TRIAL, HOSPITAL, LOSS = np.array([0.6, 0.35, 0.05]), np.array([0.15, 0.55, 0.3]), 0.2
RATIO = HOSPITAL / TRIAL


def reference():
    return {"factor": RATIO.max(), "most": RATIO.max() * LOSS, "least": RATIO.min() * LOSS}


def wrong_upside_down():
    """Your ratios are upside down. From which population to which is the loss being carried?"""
    return {"factor": 1 / RATIO.min(), "most": LOSS / RATIO.min(), "least": LOSS / RATIO.max()}


def wrong_commonest():
    """You took the hospital's commonest kind. Is that the kind whose share grows the most?"""
    return {"factor": RATIO[1], "most": RATIO[1] * LOSS}


def wrong_nothing_lost():
    """The rule's mistakes fall on some kind of patient. Does the hospital lack any kind?"""
    return {"least": 0}


def wrong_never_better():
    """Must a shift make things worse? Suppose that the mistakes fall where patients grow rarer."""
    return {"least": LOSS}
