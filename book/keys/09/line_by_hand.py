"""List the crossings in order. Which rows does the rule treat in each stretch between them?"""

from itertools import pairwise

import numpy as np

TOLERANCE = {"best_t": 0.006, "months": 0.05}


def reference():
    z, gain = np.column_stack([np.ones(5), [0, 1, 1, 3, 4]]), np.array([3, 4, -6, -2, 1])
    along, across = z @ [-5, 2], z @ [2, -1]
    middles = [(a + b) / 2 for a, b in pairwise([-10, *np.unique(-along / across), 10])]
    values = [20 + gain @ (along + t * across >= 0) for t in middles]
    return {"best_t": middles[np.argmax(values)], "months": max(values)}


def wrong_parted_tie():
    """Rows B and C have the same frailty. Can any rule treat one without the other?"""
    return {"best_t": 3, "months": 27}


def wrong_sign_of_crossing():
    """Put your t back into a row's sum. Check the sign of each crossing."""
    return {"best_t": -2.75}


def wrong_edge():
    """That is where the best stretch begins. Give its middle."""
    return {"best_t": 2.5}


def wrong_leftmost_is_nobody():
    """The running total starts from the leftmost stretch. Does that rule treat nobody?"""
    return {"months": 24}


def wrong_gain_only():
    """That is the gain over treating nobody. Give the rule's whole value."""
    return {"months": 3}
