"""One part of the variance belongs to each sample. Which size goes with which part?"""

import math

TOLERANCE = 0.0007
SIZES = {"se_100": 100, "se_400": 400, "se_unlimited": math.inf}


def reference():
    errors = {name: math.sqrt(1 / m + 6 / 400) for name, m in SIZES.items()}
    more_source, more_target = 1 / 400 + 6 / 500, 1 / 500 + 6 / 400
    return errors | {"enlarge": "source" if more_source < more_target else "target"}


def wrong_variance():
    """That is the variance. The question asks for the standard error."""
    return {name: 1 / m + 6 / 400 for name, m in SIZES.items()}


def wrong_sizes_swapped():
    """Which sample has the outcomes, and so the residuals?"""
    return {"se_100": math.sqrt(1 / 400 + 6 / 100), "se_unlimited": 0.05, "enlarge": "target"}


def wrong_errors_added():
    """You added two standard errors. What is it that adds?"""
    return {name: math.sqrt(1 / SIZES[name]) + math.sqrt(6 / 400) for name in ("se_100", "se_400")}
