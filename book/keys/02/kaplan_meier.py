"""Take one time in `at`. Which deaths have happened by then, and who was at risk of each?"""

import numpy as np
from lifelines import KaplanMeierFitter


def cases(rng):
    yield np.array([3.0, 1, 3, 5, 6]), np.array([1, 1, 0, 1, 0]), np.array([4.0, 0.5, 3, 5])
    yield np.array([2.0, 4, 3]), np.array([0, 0, 0]), np.array([1.0, 3, 4])  # no deaths
    yield np.array([2.0, 4, 2]), np.array([1, 1, 1]), np.array([0.0, 2, 4, 9])  # no survivors
    yield np.array([2.0]), np.array([1]), np.array([1.5])
    for n, m in ((6, 6), (12, 5), (25, 14), (40, 9)):  # many ties
        time = rng.integers(1, 9, n) / 2
        yield time, rng.integers(2, size=n), rng.integers(0, 20, m) / 4
    time = rng.exponential(300, 30)
    yield time, rng.integers(2, size=30), np.r_[time[:8], time[:8] - 1e-4, 0, 5000]
    yield np.array([2, 8, 4, 12]), np.array([1, 1, 0, 0]), np.array([1, 6, 12])  # integers


def reference(time, event, at):
    return KaplanMeierFitter().fit(time, event).survival_function_at_times(at).to_numpy()


def right_by_handing_on(time, event, at):
    # Each censored patient hands their share to those who come after them.
    order = np.lexsort((1 - event, time))
    share, lost = np.full(len(time), 1 / len(time)), np.zeros(len(at))
    for k, i in enumerate(order):
        if event[i]:
            lost += share[k] * (time[i] <= at)
        elif len(later := share[k + 1 :]):
            later += share[k] / len(later)
    return 1 - lost


def _steps(time, event):
    jumps, deaths = np.unique(time[event == 1], return_counts=True)
    return jumps, deaths, (time >= jumps[:, None]).sum(axis=1)


def _read(jumps, factors, at, side="right"):
    return np.append(1, np.cumprod(factors))[np.searchsorted(jumps, at, side)]


def wrong_just_before(time, event, at):
    """Look at a time in `at` that is also a death time. Has that patient lived beyond it?"""
    jumps, deaths, at_risk = _steps(time, event)
    return _read(jumps, 1 - deaths / at_risk, at, "left")


def wrong_censored_leave_first(time, event, at):
    """Look at a death and a censoring at the same time. Was the censored patient at risk?"""
    jumps, deaths, _ = _steps(time, event)
    return _read(jumps, 1 - deaths / (deaths + (time > jumps[:, None]).sum(axis=1)), at)


def wrong_dying_not_at_risk(time, event, at):
    """Your risk sets are too small. Do they hold the patients whose follow-up ends just then?"""
    jumps, deaths, _ = _steps(time, event)
    return _read(jumps, 1 - deaths / (time > jumps[:, None]).sum(axis=1), at)


def wrong_one_death_each(time, event, at):
    """Several patients can die at the same time. Do you count them all?"""
    jumps, _, at_risk = _steps(time, event)
    return _read(jumps, 1 - 1 / at_risk, at)


def wrong_censoring_as_death(time, event, at):
    """Your curve falls when a patient is censored. Should it?"""
    return (time > at[:, None]).mean(axis=1)


def wrong_sorted(time, event, at):
    """The heights are right, but not in the order in which `at` asks for them."""
    return right_by_handing_on(time, event, np.sort(at))


def wrong_no_start(time, event, at):
    """What is the curve's height before anyone has died?"""
    jumps, deaths, at_risk = _steps(time, event)
    return np.cumprod(1 - deaths / at_risk)[np.searchsorted(jumps, at, "right") - 1]


def wrong_integer_heights(time, event, at):
    """Your heights lose their decimals when `at` holds integers. Is your array of floats?"""
    return reference(time, event, at).astype(at.dtype)
