"""How does each of the three quantities change with the number of patients?"""

TOLERANCE = {"patients": 1, "loss": 0.0005, "factor": 0.05}


def reference():
    patients = 500 * (0.3 / 0.1) ** 3
    return {"patients": patients, "loss": 0.06 / 3**2, "factor": (patients / 500) ** 0.5}


def wrong_root_n():
    """That is the rate of a mean. A rule's direction is learned more slowly."""
    return {"patients": 4500}


def wrong_extra_patients():
    """Give the size of the whole trial, and not the number to add."""
    return {"patients": 13_000}


def wrong_loss_in_step():
    """Does the loss fall in step with the error? Think of the top of a hill."""
    return {"loss": 0.02}


def wrong_rate_of_the_rule():
    """That is how the direction's error shrinks. A rule's value is estimated like a mean."""
    return {"factor": 3}


def wrong_rate_of_the_loss():
    """That is how the loss shrinks. How does the standard error of a mean depend on n?"""
    return {"factor": 9}


def wrong_variance():
    """That is how the variance shrinks. The question asks about the standard error."""
    return {"factor": 27}
