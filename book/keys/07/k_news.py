"""Try patient B, whose forecasts are 8, 10 and 8. Which weight goes with each piece of news?"""

import numpy as np

from itrlab import eif


def cases(rng):
    yield np.array([8.0, 10, 11, 7]), np.array([1, 0.8, 0.5])
    for steps in (1, 2, 3, 5, 12, 40):  # someone may be lost before the first step
        yield rng.uniform(0, 12, steps + 1), np.cumprod(rng.uniform(0.8, 1, steps))
    yield np.array([7.5, 9, 9, 12]), np.ones(3)
    yield np.array([0.75, 0.8, 0.8, 0.9, 0]), np.array([1, 0.5, 0.5, 0.004])
    yield np.array([8.0]), np.array([])  # lost before any news


def reference(forecasts, s_c):
    # The library's regrouped form. It starts from a weight of 1, so we add a step with no news.
    forecasts, weights = np.asarray(forecasts, float), 1 / np.append(1, s_c)
    return eif.residual(forecasts[-1:], forecasts[0], weights[None], forecasts[None, :-1])[0]


def right_by_loop(forecasts, s_c):
    total = 0
    for step, staying in enumerate(s_c):
        total += (forecasts[step + 1] - forecasts[step]) / staying
    return total


def wrong_unweighted(forecasts, s_c):
    """That is the residual without weights. Who speaks for the patients who were lost?"""
    return forecasts[-1] - forecasts[0]


def wrong_last_weight(forecasts, s_c):
    """You gave all the news the last weight. Was early news as hard to see as late news?"""
    return (forecasts[-1] - forecasts[0]) / np.append(1, s_c)[-1]


def wrong_multiplied(forecasts, s_c):
    """Should news that we seldom get to see count for more, or for less?"""
    return np.diff(forecasts) @ s_c


def wrong_from_the_start(forecasts, s_c):
    """You compared every forecast with the first, so old news is counted again."""
    return np.sum((forecasts[1:] - forecasts[0]) / s_c)


def wrong_sign(forecasts, s_c):
    """Your sign is reversed. A forecast that rises is good news."""
    return -np.sum(np.diff(forecasts) / s_c)


def wrong_multiplied_up(forecasts, s_c):
    """`s_c` is already the chance of staying from the start, and not for one step."""
    return np.sum(np.diff(forecasts) / np.cumprod(s_c))
