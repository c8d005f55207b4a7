"""Split the error into a part that comes from the effect and a part that comes from the noise."""

TOLERANCE = 0.006

C = 2**2 / (2**2 + 1)


def _error(c, square):
    return (1 - c) ** 2 * square + c**2


def reference():
    return {"c": C, "error": _error(C, 2**2), "error_at_6": _error(C, 6**2)}


def wrong_sd_as_variance():
    """Is 2 the variance of the effect, or its standard deviation?"""
    return {"c": 2 / 3, "error": _error(2 / 3, 2)}


def wrong_share_of_noise():
    """That is the share that is thrown away."""
    return {"c": 1 - C}


def wrong_noise_only():
    """You counted the noise that is left. Shrinking also pulls the estimate off the truth."""
    return {"error": C**2, "error_at_6": C**2}


def wrong_bias_only():
    """You counted the pull towards zero. Some of the noise is still there too."""
    return {"error": (1 - C) ** 2 * 2**2, "error_at_6": (1 - C) ** 2 * 6**2}


def wrong_new_c():
    """Keep the same multiplier. We did not know that this effect was so large."""
    return {"error_at_6": _error(36 / 37, 36)}
