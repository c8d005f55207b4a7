"""Take a complete patient. Which losses came before the outcome was known, and who was at risk?"""

import numpy as np


def cases(rng):
    time, event = np.array([4.0, 2, 2, 6, 5]), np.array([1, 0, 1, 0, 0])
    yield time, event, np.array([2.0, 1, 3, 0.5, 1.5]), 5
    yield time, np.ones(5, dtype=int), np.array([2.0, 1, 3, 0.5, 1.5]), 4.5  # nobody is censored
    yield time, np.zeros(5, dtype=int), np.ones(5), 4  # nobody dies
    for n, horizon in ((8, 2), (15, 3.25), (30, 3), (50, 1.5)):  # many ties
        yield rng.integers(1, 9, n) / 2, rng.integers(2, size=n), rng.lognormal(0, 0.5, n), horizon
    yield rng.exponential(400, 25), rng.integers(2, size=25), rng.lognormal(1, 0.5, 25), 365
    yield np.array([1.0, 1, 1, 1, 1, 1, 3]), np.zeros(7, dtype=int), np.r_[np.ones(6), 40], 2
    yield time.astype(int), event, np.array([2.0, 1, 3, 0.5, 1.5]), 5  # integer times


def _gathered(time, event, score, until, side="left", deaths_first=True, ties=True):
    """Return the cumulative baseline hazard of being censored, just before each time."""
    jumps, lost = np.unique(time[event == 0], return_counts=True)
    tied = (time == jumps[:, None]) & ((event == 0) | (not deaths_first))
    tickets = ((time > jumps[:, None]) | tied) @ score
    baseline = np.append(0, np.cumsum((lost if ties else 1) / tickets))
    return baseline[np.searchsorted(jumps, until, side)]


def _weights(time, event, score, horizon, **options):
    hazard = score * _gathered(time, event, score, np.minimum(time, horizon), **options)
    return ((event == 1) | (time >= horizon)) * np.exp(hazard)


def reference(time, event, score, horizon):
    return _weights(time, event, score, horizon)


def right_by_clock(time, event, score, horizon):
    staying, followed = np.ones(len(time)), np.ones(len(time), dtype=bool)
    for now in sorted(set(time[time < horizon])):
        followed[(time == now) & (event == 1)] = False
        lost = followed & (time == now)
        if lost.any():
            staying[followed] *= np.exp(-score[followed] * lost.sum() / score[followed].sum())
        followed[lost], staying[lost] = False, np.inf
    return 1 / staying


def wrong_after_the_jump(time, event, score, horizon):
    """Look at a censoring just when an outcome becomes known. Could it hide that one?"""
    return _weights(time, event, score, horizon, side="right")


def wrong_dead_at_risk(time, event, score, horizon):
    """Look at a death and a loss at the same time. Whose tickets are in that raffle?"""
    return _weights(time, event, score, horizon, deaths_first=False)


def wrong_one_loss_each(time, event, score, horizon):
    """Several patients can be lost at the same time. Do you count them all?"""
    return _weights(time, event, score, horizon, ties=False)


def wrong_past_horizon(time, event, score, horizon):
    """Some of your weights go on growing after the horizon. How long must a patient stay?"""
    return ((event == 1) | (time >= horizon)) * np.exp(score * _gathered(time, event, score, time))


def wrong_deaths_only(time, event, score, horizon):
    """Only those who died have a weight in your answer. Who else has a complete outcome?"""
    return event * reference(time, event, score, horizon)


def wrong_no_zeros(time, event, score, horizon):
    """The complete outcomes have the right weights. What should the others have?"""
    return np.exp(score * _gathered(time, event, score, np.minimum(time, horizon)))


def wrong_baseline_for_all(time, event, score, horizon):
    """You gave everyone the baseline's chance of staying. Where does their own score enter?"""
    weights = reference(time, event, score, horizon)
    return weights ** (1 / score)


def wrong_heads_counted(time, event, score, horizon):
    """Your baseline counts the patients at risk. Do they all hold the same number of tickets?"""
    return reference(time, event, np.ones(len(time)), horizon) ** score


def wrong_lost_at_horizon(time, event, score, horizon):
    """Look at a patient who is censored exactly at the horizon. Is their outcome known?"""
    return ((event == 1) | (time > horizon)) * reference(time, event, score, horizon)


def wrong_chances(time, event, score, horizon):
    """Those are the chances of staying. What weight does each call for?"""
    weights = reference(time, event, score, horizon)
    return (weights > 0) / np.maximum(weights, 1)


def wrong_products(time, event, score, horizon):
    """Those are the products W. Return the weights alone."""
    return np.minimum(time, horizon) * reference(time, event, score, horizon)


def wrong_floor(time, event, score, horizon):
    """Your weights stop at 100, as the library's do. This exercise asks for no floor."""
    return np.minimum(reference(time, event, score, horizon), 100)


def wrong_integer_weights(time, event, score, horizon):
    """Your weights lose their decimals when `time` holds integers. Is your array of floats?"""
    return reference(time, event, score, horizon).astype(time.dtype)
