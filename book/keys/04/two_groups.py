"""A gain over treating none adds up share times effect, for each kind that the rule treats."""

TOLERANCE = 0.0051

MILD, SEVERE = 2, -3


def _gain(share):
    return share * MILD + (1 - share) * SEVERE


def reference():
    return {
        "trial_choice": "all" if _gain(0.8) > 0 else "none",
        "break_even": SEVERE / (SEVERE - MILD),
        "gain_all": _gain(0.3),
        "gain_tested": 0.3 * MILD,
    }


def wrong_equal_mix():
    """You counted the two kinds of patient equally. Are they equally common?"""
    return {"trial_choice": "none", "gain_all": _gain(0.5), "gain_tested": 0.5 * MILD}


def wrong_share_severe():
    """That fits the share who are severe. The question gives, and asks for, the share of mild."""
    return {"break_even": 0.4, "gain_all": _gain(0.7), "gain_tested": 0.7 * MILD}


def wrong_percent():
    """Give the share as a number between 0 and 1."""
    return {"break_even": 60}


def wrong_trials_mix():
    """That is the gain among the trial's patients. Whose mix does the question ask about?"""
    return {"gain_tested": 0.8 * MILD}


def wrong_per_treated():
    """That is the gain for a patient who is treated. A value averages over everyone."""
    return {"gain_tested": MILD}


def wrong_sign():
    """The size is right. Do the hospital's patients gain on average, or lose?"""
    return {"gain_all": -_gain(0.3)}


def wrong_over_treating_all():
    """That is the gain over treating all. With which rule does the question compare?"""
    return {"gain_tested": 0.3 * MILD - _gain(0.3)}
