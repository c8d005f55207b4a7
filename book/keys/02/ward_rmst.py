"""Suppose that nobody had been lost. How much would each group count in the plain mean?"""

import numpy as np


def cases(rng):
    time, event = np.array([2.0, 3, 4, 12, 6, 12]), np.array([1, 0, 0, 0, 1, 0])
    yield time, event, np.array([1, 1, 1, 1, 0, 0]), 12
    yield time, event, np.zeros(6, dtype=int), 5  # one group
    for sizes, horizon in (((4, 9), 4), ((20, 6), 2.75), ((5, 14, 9), 5), ((12, 3, 20, 7), 3.5)):
        group = np.repeat(np.arange(len(sizes)), sizes)
        time = rng.integers(1, 13, len(group)) / 2
        time[np.cumsum(sizes) - 1] = horizon + 1  # someone in each group reaches the horizon
        event, order = 1 * (rng.random(len(group)) < 0.8 / (1 + group)), rng.permutation(len(group))
        yield time[order], event[order], group[order], horizon


def _area(time, event, horizon):
    jumps, deaths = np.unique(time[(event == 1) & (time < horizon)], return_counts=True)
    heights = np.cumprod(1 - deaths / (time >= jumps[:, None]).sum(axis=1))
    return np.diff(np.r_[0, jumps, horizon]) @ np.r_[1, heights]


def _mixed(time, event, group, horizon, counts):
    areas = [_area(time[group == g], event[group == g], horizon) for g in np.unique(group)]
    return np.average(areas, weights=np.bincount(group, counts))


def _complete(time, event, horizon):
    return (event == 1) | (time >= horizon)


def reference(time, event, group, horizon):
    return _mixed(time, event, group, horizon, np.ones(len(time)))


def right_by_weights(time, event, group, horizon):
    weights = np.ones(len(time))
    for i in np.argsort(time):  # each lost patient's weight goes to those who stay in the group
        if not event[i] and time[i] < horizon:
            moved, weights[i] = weights[i], 0
            stay = (time > time[i]) & (group == group[i])
            weights[stay] += moved / stay.sum()
    return np.mean(weights * np.minimum(time, horizon))


def wrong_starter(time, event, group, horizon):
    """Each group counts by its complete outcomes. What does that do to one that loses many?"""
    return _mixed(time, event, group, horizon, _complete(time, event, horizon))


def wrong_equal_groups(time, event, group, horizon):
    """Every group counts equally in your answer. Would it, if nobody had been lost?"""
    return _mixed(time, event, group, horizon, 1 / np.bincount(group)[group])


def wrong_one_curve(time, event, group, horizon):
    """That is one curve for all, in which the mild speak for the severe who left."""
    return _area(time, event, horizon)


def wrong_by_deaths(time, event, group, horizon):
    """Each group counts by its deaths. Is that the mix of patients who arrived?"""
    return _mixed(time, event, group, horizon, event)


def wrong_by_follow_up(time, event, group, horizon):
    """Each group counts by its length of follow-up, which favours those who live and stay."""
    return _mixed(time, event, group, horizon, time)


def wrong_dropped(time, event, group, horizon):
    """The mix is right, but your curves leave out the lost patients. They were once at risk."""
    kept = _complete(time, event, horizon)
    counts = np.bincount(group)[group[kept]] / np.bincount(group[kept])[group[kept]]
    return _mixed(time[kept], event[kept], group[kept], horizon, counts)
