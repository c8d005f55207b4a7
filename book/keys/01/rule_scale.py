"""Change the unit of age first, so that no patient's score changes. Then rescale the whole rule."""

TOLERANCE = 0.051


def _scaled(per_unit_of_age):
    return {"intercept": -3 / per_unit_of_age, "marker": 1 / per_unit_of_age}


def reference():
    return _scaled(0.05 * 10)


def wrong_still_years():
    """That gives age a coefficient of 1 when it is in years. The card wants decades."""
    return _scaled(0.05)


def wrong_direction():
    """Should a decade of age add more to the score than a year does, or less?"""
    return _scaled(0.05 / 10)


def wrong_left_alone():
    """You left this number as it was. Do the decisions stay if only some terms are rescaled?"""
    return {"intercept": -3, "marker": 1}


def wrong_halved():
    """Try your multiplier on the coefficient of age in decades. Does it give 1?"""
    return {"intercept": -1.5, "marker": 0.5}
