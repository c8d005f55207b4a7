"""Your weights should lie on a straight line in age, add up to 1, and give the target's mean."""

import numpy as np

TOLERANCE = {"youngest": 0.008, "oldest": 0.008, "months": 0.06}


def reference():
    conditions = np.array([[1, 1, 1], [50, 60, 70]])
    q = np.linalg.pinv(conditions) @ [1, 80]  # the solution with the least sum of squares
    return {"youngest": q[0], "oldest": q[2], "months": q @ [9, 6, 6]}


def wrong_no_weight():
    """You gave the youngest no weight. Nothing here stops a weight from going lower."""
    return {"youngest": 0, "months": 6}


def wrong_two_oldest():
    """That can balance, with the two oldest alone. Are three such weights on a straight line?"""
    return {"oldest": 2}


def wrong_equal():
    """That is what equal weights give. What is their mean age?"""
    return {"youngest": 1 / 3, "oldest": 1 / 3, "months": 7}


def wrong_total_zero():
    """You have the line's slope. Do your three weights add up to 1?"""
    return {"youngest": -1, "oldest": 1}
