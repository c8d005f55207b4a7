"""Find the three hazards, then the forecasts from the last to the first, and then the weights."""

import numpy as np

from itrbook.keys import Key

TOLERANCE = 0.015


def reference():
    time, event = np.array([3, 4, 6, 6, 8, 12]), np.array([1, 0, 1, 0, 1, 0])
    mu, k = Key.find("ex-own-residuals").module.reference(time, event, 12)  # the library's
    return {"mu": mu, "k_3": k[2], "k_4": k[3], "k_5": k[4]}


def wrong_plain_mean():
    """That mean treats each loss as a death. Work backwards from the hazards."""
    return {"mu": 6.5}


def wrong_complete_only():
    """That mean leaves out the lost, who were at risk until they left."""
    return {"mu": 7.25}


def wrong_lost_not_at_risk():
    """Was patient 4 at risk of the death at month 6?"""
    return {"mu": 3 / 6 + 5 / 6 * (6 / 3 + 2 / 3 * 10)}


def wrong_unweighted():
    """That is the news without its weights. Some patients were lost along the way."""
    return {"k_3": -2, "k_4": 2, "k_5": 0}


def wrong_weight_after():
    """Does a loss at month 6 hide any of the news of month 6?"""
    return {"k_3": 1 - 3 * 15 / 8, "k_4": 1 + 15 / 8, "k_5": 1 - 15 / 8}


def wrong_last_news_missed():
    """Deaths come first. What did we learn about patient 4 at month 6, before the loss?"""
    return {"k_4": 1}


def wrong_dead_can_be_lost():
    """Count again those who could be lost at month 6. Is patient 3 among them?"""
    return {"k_5": 2.25 - 2 / 0.6}
