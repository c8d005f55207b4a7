"""What does a patient add if they got the rule's arm, and how likely is that?"""

TOLERANCE = {"sd": 0.0006, "patients": 0.5}


def _variance(n, k, sigma=1.5):
    return n * (1 / k) * (k * sigma / n) ** 2


def reference():
    return {"sd": _variance(600, 3) ** 0.5, "patients": _variance(1, 4) / _variance(400, 2)}


def wrong_everyone_follows():
    """In your answer every patient adds a correction. How many got the rule's arm?"""
    return {"sd": (3 * _variance(600, 3)) ** 0.5, "patients": 1600}


def wrong_no_price():
    """Your variance does not depend on the number of arms. Is the weight squared in it?"""
    return {"sd": _variance(600, 1) ** 0.5, "patients": 400}


def wrong_variance():
    """That is the variance, and we want the standard deviation."""
    return {"sd": _variance(600, 3)}


def wrong_root_of_arms():
    """That is how much the error grows. How fast do more patients bring it down again?"""
    return {"patients": 566}
