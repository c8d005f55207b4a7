"""Try the placebo arm of chapter 7, and print each stage. Which death times did a patient see?"""

import numpy as np

from itrbook import tiny
from itrlab import RMST
from itrlab.nuisance import censoring
from itrlab.nuisance.expectation import expectation


def cases(rng):
    yield np.array([2.0, 8, 4, 12]), np.array([1, 1, 0, 0]), 12
    yield np.array([3.0, 4, 6, 6, 8, 12]), np.array([1, 0, 1, 0, 1, 0]), 12
    yield np.array([9.0, 1, 2, 5, 7, 5]), np.array([1, 0, 1, 1, 1, 1]), 7  # an early loss
    yield np.array([4.0, 1, 10, 4]), np.array([1, 1, 1, 1]), 8  # nobody is lost
    yield np.array([5, 2, 9, 3, 7, 11, 4]), np.array([1, 1, 0, 0, 1, 0, 1]), 9  # integers
    for n, horizon in (7, 5), (12, 10), (20, 6), (30, 24), (45, 12), (60, 9):
        time = rng.integers(1, horizon + 4, n).astype(float)
        time[rng.choice(n, 3, replace=False)] = horizon, horizon + 1, 2
        yield time, np.where(time == 2, 1, rng.integers(2, size=n)), horizon


def reference(time, event, horizon):
    time, event, outcome = np.asarray(time, float), np.asarray(event), RMST(horizon)
    x, curve = np.zeros((len(time), 1)), tiny.KaplanMeier()
    expect = expectation(curve.fit(x, time, event), outcome)
    losses = curve.fit(x, np.where(event, censoring.just_before(time), time), 1 - event)
    s_c = np.exp(-censoring.own_hazard(losses, x, np.minimum(time, horizon)))
    k = censoring.residuals((expect, x), (losses, x), outcome, time, event, s_c)
    return expect.mean(x)[0], k


def right_month_by_month(time, event, horizon):
    # Chapter 7's step 9, with S_C found from the share at risk.
    months = np.arange(1, horizon)
    at_risk, dies = time[:, None] >= months, (time[:, None] == months) * event[:, None]
    h = dies.sum(axis=0) / at_risk.sum(axis=0)
    alive = np.cumprod(np.append(1, 1 - h))
    time_left = np.cumsum(alive[::-1])[::-1] / alive
    s_c = at_risk.mean(axis=0) / alive[:-1]
    return alive.sum(), at_risk * (h - dies) @ (time_left[1:] / s_c)


def _slip(time, event, horizon, slip):
    """Follow the question's steps, with one slip."""

    def curve(time, event, at):
        x = np.zeros((1, 1))
        return np.exp(-tiny.KaplanMeier().fit(x, time, event).cumulative_hazard(x, at)[0])

    jumps = np.unique(time[(event == 1) & ((time < horizon) | (slip == "late deaths"))])
    s = curve(time, event, jumps)
    p = s if slip == "whole curve" else s / np.append(1, s[:-1])
    ahead = np.full(len(jumps) + 1, horizon, time.dtype if slip == "integers" else float)
    for j in reversed(range(len(jumps))):
        ahead[j] = (1 - p[j]) * jumps[j] + p[j] * ahead[j + 1]
    later = time + 0.5 * (1 - event) * (slip != "tie")
    s_c = curve(later, event if slip == "deaths" else 1 - event, jumps)
    if slip == "read early":
        s_c = curve(time, 1 - event, jumps - 0.5)
    k = []
    for end, died in zip(time, event, strict=True):
        short = slip == "own time" or (slip == "last step" and not died)
        seen = np.sum(jumps < end if short else jumps <= end)
        path = ahead[: seen + 1] if slip == "view" else ahead[: seen + 1].copy()
        if died and slip != "no death" and (end < horizon or slip in ("late end", "late deaths")):
            path[-1] = end
        k.append(np.sum(np.diff(path) / (1 if slip == "unweighted" else s_c[:seen])))
    return ahead[0], np.array(k)


def wrong_whole_curve(time, event, horizon):
    """`p` is the chance of surviving one death time, once there. You gave it the whole curve."""
    return _slip(time, event, horizon, "whole curve")


def wrong_tie(time, event, horizon):
    """Your weights go wrong when a death and a loss tie. Which times did your S_C use?"""
    return _slip(time, event, horizon, "tie")


def wrong_dead_can_be_lost(time, event, horizon):
    """In your S_C, a patient who dies in a month can still be lost in it. Deaths come first."""
    return _slip(time, event, horizon, "read early")


def wrong_curve_of_deaths(time, event, horizon):
    """Your weights come from the curve of deaths. What is the event for S_C?"""
    return _slip(time, event, horizon, "deaths")


def wrong_unweighted(time, event, horizon):
    """Your news has no weights. Who speaks for the patients who were lost?"""
    return _slip(time, event, horizon, "unweighted")


def wrong_last_step(time, event, horizon):
    """A patient who is lost at a death time has survived it. Did you count that news?"""
    return _slip(time, event, horizon, "last step")


def wrong_own_time(time, event, horizon):
    """Your patients stop one step short. Have they reached a death time that equals their own?"""
    return _slip(time, event, horizon, "own time")


def wrong_no_death(time, event, horizon):
    """Your patients only ever get good news. What is the last forecast of one who dies?"""
    return _slip(time, event, horizon, "no death")


def wrong_late_end(time, event, horizon):
    """What is the outcome of a patient who dies after the horizon?"""
    return _slip(time, event, horizon, "late end")


def wrong_late_deaths(time, event, horizon):
    """Deaths after the horizon have got into your forecasts."""
    return _slip(time, event, horizon, "late deaths")


def wrong_shared_forecasts(time, event, horizon):
    """One patient's death is changing the forecasts of the next. A slice is not a copy."""
    return _slip(time, event, horizon, "view")


def wrong_integers(time, event, horizon):
    """Your K loses its decimals when `time` holds integers. Is your array of floats?"""
    mu, k = reference(time, event, horizon)
    return mu, k.astype(time.dtype)


def wrong_integer_forecasts(time, event, horizon):
    """Your forecasts lose their decimals when `jumps` holds integers. See `expected_outcomes`."""
    return _slip(time, event, horizon, "integers")
