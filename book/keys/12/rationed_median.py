"""Fix one time. What is the most that the places can add to the share alive beyond it?"""

import numpy as np
from scipy.optimize import linprog


def cases(rng):
    times = np.array([1.0, 2, 3, 4])
    without = np.array([[6, 3, 2, 1], [6, 4, 2, 1]]) / 8
    treated = np.array([[7, 7, 3, 2], [6, 5, 5, 5]]) / 8
    half = np.array([0.5, 0.5])
    # In eighths, so that a curve at exactly one half is not rounded.
    for budget in (0.25, 0.0, 0.5, 1.0):
        yield times, without, treated, half, budget
    yield times, treated, without, np.array([0.25, 0.75]), 1.0  # everyone is harmed
    yield times, without / 2, treated / 2, half, 0.5  # the first time is the median
    yield times, (1 + without) / 2, (1 + treated) / 2, half, 0.25  # not reached
    # A small group gains much, and a large one gains a little each, but more in all.
    unequal = np.array([[14, 14, 14, 2], [12, 10, 9, 4]]) / 16
    yield times, np.array([[6, 6, 6, 2], [9, 7, 6, 4]]) / 16, unequal, np.array([2, 6]) / 8, 0.375
    for groups in (1, 2, 3, 3, 4, 4, 5, 6, 7, 8, 9, 12):
        times = rng.uniform(0.05, 0.15, 50 + 2 * groups).cumsum()
        hazard = rng.uniform(0.15, 0.8, (groups, 1))
        survives = rng.uniform(0.5, 1, (groups, 1))
        treated = survives * np.exp(-hazard * rng.uniform(0.1, 1, (groups, 1)) * times)
        share = rng.dirichlet(np.ones(groups))
        yield times, np.exp(-hazard * times), treated, share, rng.uniform(0.1, 0.9)


def _places(rank, share, budget):
    """The share of the hospital that is treated in each group, with a column for each time."""
    order = np.argsort(-rank, axis=0)
    ahead = share[order].cumsum(axis=0) - share[order]
    places = np.zeros(rank.shape)
    np.put_along_axis(places, order, np.clip(budget - ahead, 0, share[order]), axis=0)
    return places


def _curve(without, effect, share, places):
    return share @ without + (places * effect).sum(axis=0)


def _envelope(without, treated, share, budget):
    effect = treated - without
    return _curve(without, effect.clip(0), share, _places(effect, share, budget))


def _crossing(times, curve):
    return times[curve <= 0.5].min(initial=np.inf)


def reference(times, without, treated, share, budget):
    return _crossing(times, _envelope(without, treated, share, budget))


def right_by_linear_programme(times, without, treated, share, budget):
    low, high = 0, len(times)
    while low < high:
        k = (low + high) // 2
        loss = share * (without[:, k] - treated[:, k])
        best = linprog(loss, [share], [budget], bounds=(0, 1))
        if share @ without[:, k] - best.fun > 0.5:
            low = k + 1
        else:
            high = k
    return np.append(times, np.inf)[low]


def wrong_no_budget(times, without, treated, share, budget):
    """You treat everyone who benefits. Are there enough places?"""
    return reference(times, without, treated, share, 1)


def wrong_spends_it_all(times, without, treated, share, budget):
    """You use every place, even on a group that the operation harms at that time."""
    effect = treated - without
    return _crossing(times, _curve(without, effect, share, _places(effect, share, budget)))


def wrong_by_total(times, without, treated, share, budget):
    """Your queue favours large groups. They also use more places."""
    effect = (treated - without).clip(0)
    places = _places(effect * share[:, None], share, budget)
    return _crossing(times, _curve(without, effect, share, places))


def wrong_no_lots(times, without, treated, share, budget):
    """When a group does not fit, you leave its places empty. It may draw lots for them."""
    effect = (treated - without).clip(0)
    places = _places(effect, share, budget)
    return _crossing(times, _curve(without, effect, share, places * (places >= share[:, None])))


def wrong_queue_of_the_last_time(times, without, treated, share, budget):
    """You choose whom to treat from the last time alone. Is that choice best at every time?"""
    effect = treated - without
    places = _places(effect[:, -1:], share, budget) * (effect[:, -1:] > 0)
    return _crossing(times, _curve(without, effect, share, places))


def wrong_strictly_below(times, without, treated, share, budget):
    """What should happen when the best curve is at exactly one half?"""
    return times[_envelope(without, treated, share, budget) < 0.5].min(initial=np.inf)


def wrong_never_unreached(times, without, treated, share, budget):
    """You give a time even when more than half can be kept alive beyond the last one."""
    return min(reference(times, without, treated, share, budget), times[-1])


def wrong_one_queue(times, without, treated, share, budget):
    """You keep one order for all the times. Does the same group gain the most at each of them?"""
    effect = treated - without
    places = _places(effect.sum(axis=1, keepdims=True), share, budget)
    return _crossing(times, _curve(without, effect.clip(0), share, places))


def wrong_time_before(times, without, treated, share, budget):
    """That is the last time with more than half alive. How is the median defined?"""
    median = reference(times, without, treated, share, budget)
    return median if np.isinf(median) else times[times < median].max(initial=times[0])
