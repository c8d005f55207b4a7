"""List every choice that makes up a stump. Which table should each of them come from?"""

import numpy as np


def cases(rng):
    # Gains are whole numbers, so that ties are exact.
    x, cuts = np.array([1.0, 2, 3, 4]), np.array([1.0, 2, 3])
    yield x, np.array([-2.0, -1, 4, 1]), x[::-1], np.array([1.0, -3, 2, 5]), cuts
    judge = np.array([3.0, 1, 4, 2, 2]), np.array([1.0, 2, -4, 8, -16])
    yield x, np.array([-2.0, 0, 0, 3]), *judge, cuts  # the thresholds tie
    yield x, np.array([3.0, 0, 0, -2]), *judge, cuts
    yield x, np.array([1.0, -1, 3, -2]), *judge, np.array([2.0])  # a leaf adds up to zero
    yield x, np.array([3.0, -2, 1, -1]), *judge, np.array([2.0])
    yield x, np.array([-1.0, -2, -1, -3]), *judge, cuts  # treat nobody
    yield x, np.array([1.0, 2, 1, 3]), *judge, cuts  # treat everyone
    yield x, np.array([1.0, 2, -1, 3]), *judge, cuts  # everyone, though one row is harmed
    yield x / 8, np.array([-2, 1, 1, -1]) / 64, judge[0] / 8, judge[1] / 64, cuts / 8
    yield x / 8, np.array([2, 1, -1, -1]) / 64, judge[0] / 8, judge[1] / 64, cuts / 8
    for n, m in zip(range(8, 63, 5), range(45, 4, -4), strict=True):
        x_learn, x_judge = (rng.integers(-6, 7, size).astype(float) for size in (n, m))
        gain_learn, gain_judge = (rng.integers(-20, 21, size) / 16 for size in (n, m))
        cuts = np.sort(rng.choice(np.arange(-5.0, 6), rng.integers(2, 8), replace=False))
        yield x_learn, gain_learn, x_judge, gain_judge, cuts


def _leaves(x, gain, cut):
    return np.array([gain[x <= cut].sum(), gain[x > cut].sum()])


def _cut(x, gain, cuts):
    return max(cuts, key=lambda cut: _leaves(x, gain, cut).clip(0).sum())


def reference(x_learn, gain_learn, x_judge, gain_judge, cuts):
    cut = _cut(x_learn, gain_learn, cuts)
    return _leaves(x_judge, gain_judge, cut) @ (_leaves(x_learn, gain_learn, cut) > 0)


def right_by_loop(x_learn, gain_learn, x_judge, gain_judge, cuts):
    best, answer = -np.inf, None
    for cut in cuts:
        seen = held_out = 0
        for side in (np.less_equal, np.greater):
            total = gain_learn @ side(x_learn, cut)
            if total > 0:
                seen += total
                held_out += gain_judge @ side(x_judge, cut)
        if seen > best:
            best, answer = seen, held_out
    return answer


def wrong_leaves_chosen_by_the_judge(x_learn, gain_learn, x_judge, gain_judge, cuts):
    """This gain can never be negative, however bad the stump. Why not?"""
    return _leaves(x_judge, gain_judge, _cut(x_learn, gain_learn, cuts)).clip(0).sum()


def wrong_floor_at_zero(x_learn, gain_learn, x_judge, gain_judge, cuts):
    """The right leaves are treated, but you hide a loss. An honest gain can be below zero."""
    return max(reference(x_learn, gain_learn, x_judge, gain_judge, cuts), 0)


def wrong_both_must_agree(x_learn, gain_learn, x_judge, gain_judge, cuts):
    """The held-out rows can still veto a leaf. They should have no say in who is treated."""
    cut = _cut(x_learn, gain_learn, cuts)
    return _leaves(x_judge, gain_judge, cut).clip(0) @ (_leaves(x_learn, gain_learn, cut) > 0)


def wrong_treats_both_leaves(x_learn, gain_learn, x_judge, gain_judge, cuts):
    """That is the gain from treating everyone. Does the stump treat both of its leaves?"""
    return gain_judge.sum()


def wrong_in_sample(x_learn, gain_learn, x_judge, gain_judge, cuts):
    """That is the gain on the rows that chose the stump."""
    return reference(x_learn, gain_learn, x_learn, gain_learn, cuts)


def wrong_always_the_high_leaf(x_learn, gain_learn, x_judge, gain_judge, cuts):
    """You always treat the high leaf alone. A stump may treat either leaf, both, or neither."""
    return _leaves(x_judge, gain_judge, _cut(x_learn, gain_learn, cuts))[1]


def wrong_treats_a_zero_leaf(x_learn, gain_learn, x_judge, gain_judge, cuts):
    """Nearly. What should happen to a leaf whose gains add up to exactly zero?"""
    cut = _cut(x_learn, gain_learn, cuts)
    return _leaves(x_judge, gain_judge, cut) @ (_leaves(x_learn, gain_learn, cut) >= 0)


def wrong_last_of_a_tie(x_learn, gain_learn, x_judge, gain_judge, cuts):
    """Nearly. Which threshold should win when several earn the same?"""
    return reference(x_learn, gain_learn, x_judge, gain_judge, cuts[::-1])


def wrong_side_of_the_threshold(x_learn, gain_learn, x_judge, gain_judge, cuts):
    """Nearly. Which leaf should take a held-out row that is exactly at the threshold?"""
    cut = _cut(x_learn, gain_learn, cuts)
    low, high = _leaves(x_learn, gain_learn, cut) > 0
    return gain_judge @ np.where(x_judge < cut, low, high)


def wrong_exactly_one_leaf(x_learn, gain_learn, x_judge, gain_judge, cuts):
    """You always treat one leaf and not the other. What if both gain, or neither does?"""
    cut = _cut(x_learn, gain_learn, cuts)
    low = _leaves(x_learn, gain_learn, cut)[0] > 0
    return _leaves(x_judge, gain_judge, cut)[0 if low else 1]
