"""Start with nobody on the moving arm. As c rises, who switches next, and with whom?"""

import numpy as np


def cases(rng):
    gamma = np.array([[4.0, 2, 1], [2, 1, 5], [3, 4, 2], [1, 0, 6]])
    points = np.array([[0.0, -1, 1], [0, 2, 5], [0, 1, 4], [0, 3, 8]])
    yield gamma, points, 2
    # Every rival's points are below zero, and so is the best value.
    yield np.array([[-1.0, -4, -2], [-5, -1, -6]]), np.array([[0.0, -4, -3], [0, -1, -2]]), 0
    for n, arms, arm in ((1, 3, 1), (10, 2, 1), (20, 3, 0), (30, 4, 2), (40, 5, 4), (25, 3, 1)):
        yield rng.normal(0, 2, (n, arms)), rng.normal(0, 3, (n, arms)), arm
    for arms, arm in ((3, 1), (4, 0), (4, 3)):  # whole numbers, so that many switch together
        whole = rng.permuted(np.tile(np.arange(6.0), (30, 1)), axis=1)[:, :arms]
        yield rng.normal(0, 2, (30, arms)), whole, arm
    for lead in (-20, 20):  # best for nobody, and then for everybody
        yield rng.normal(0, 2, (8, 3)) + [0, lead, 0], rng.normal(0, 500, (8, 3)), 1
    # The best stretch of c is too short for a grid to find.
    yield np.array([[0.0, 3], [2, 0]]), np.array([[0, 0.31416], [0, 0.31415]]), 1


def _switches(gamma, points, arm):
    rivals = np.where(np.arange(points.shape[1]) == arm, -np.inf, points)
    kept = gamma[np.arange(len(gamma)), rivals.argmax(axis=1)]
    return rivals.max(axis=1) - points[:, arm], kept


def _values(at, kept, own):
    return [np.where(at <= c, own, kept).sum() for c in (-np.inf, *np.unique(at))]


def reference(gamma, points, arm):
    # Apply the whole rule once in every stretch between switches.
    at = np.unique(_switches(gamma, points, arm)[0])
    tries = np.r_[at[0] - 1, (at[1:] + at[:-1]) / 2, at[-1] + 1]
    moving = np.arange(points.shape[1]) == arm
    rules = ((points + c * moving).argmax(axis=1) for c in tries)
    return max(gamma[np.arange(len(gamma)), d].sum() for d in rules)


def right_by_dictionary(gamma, points, arm):
    value, gains = 0, {}
    for entries, own in zip(gamma, points, strict=True):
        rival = max((a for a in range(len(own)) if a != arm), key=own.__getitem__)
        at = own[rival] - own[arm]
        gains[at] = gains.get(at, 0) + entries[arm] - entries[rival]
        value += entries[rival]
    best = value
    for at in sorted(gains):
        value += gains[at]
        best = max(best, value)
    return best


def wrong_splits_a_tie(gamma, points, arm):
    """Two patients switch at the same c. Can the rule move one of them without the other?"""
    at, kept = _switches(gamma, points, arm)
    gains = (gamma[:, arm] - kept)[np.argsort(at, kind="stable")]
    return kept.sum() + max(0, gains.cumsum().max())


def wrong_somebody_must_switch(gamma, points, arm):
    """What if the moving arm is bad for everyone?"""
    return max(_values(*_switches(gamma, points, arm), gamma[:, arm])[1:])


def wrong_somebody_must_stay(gamma, points, arm):
    """What if the moving arm is good for everyone?"""
    return max(_values(*_switches(gamma, points, arm), gamma[:, arm])[:-1])


def wrong_gain_alone(gamma, points, arm):
    """That is the gain from those who switch. We want the value of the whole rule."""
    return reference(gamma, points, arm) - _switches(gamma, points, arm)[1].sum()


def wrong_best_entry_given_up(gamma, points, arm):
    """Those who do not switch get their best other entry from you. What chooses their arm?"""
    at, kept = _switches(gamma, points, arm)[0], np.delete(gamma, arm, axis=1).max(axis=1)
    return max(_values(at, kept, gamma[:, arm]))


def wrong_rivals_from_zero(gamma, points, arm):
    """All of a patient's other arms may have points below zero. Which is then their rival?"""
    rivals = np.where(np.arange(points.shape[1]) == arm, 0, points)
    kept = gamma[np.arange(len(gamma)), rivals.argmax(axis=1)]
    return max(_values(rivals.max(axis=1) - points[:, arm], kept, gamma[:, arm]))


def wrong_free_choice(gamma, points, arm):
    """You moved each patient who would gain. One number c cannot pick them out so freely."""
    return np.maximum(_switches(gamma, points, arm)[1], gamma[:, arm]).sum()
