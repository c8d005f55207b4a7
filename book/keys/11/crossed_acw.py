"""Take one fold. Who teaches its model, whom does it predict, and whose residuals correct it?"""

import numpy as np


def _mean(x, y):
    return lambda new: np.full(len(new), np.mean(y))


def _line(x, y):
    beta = np.linalg.lstsq(np.column_stack([np.ones(len(x)), x]), y, rcond=None)[0]
    return lambda new: beta[0] + new @ beta[1:]


def cases(rng):
    x, y = np.arange(6.0)[:, None], np.array([2.0, 8, 10, 12, 5, 3])
    a, q = np.array([1, 1, 1, 1, 0, 0]), np.array([3, 2, 1, 1, 2, 1]) / 10
    yield _mean, x, y, a, q, 0.5, np.array([0, 1, 1, 0, 0, 1]), x[:3], np.array([0, 0, 1])
    for n, m, columns, count in ((20, 7, 1, 2), (31, 50, 2, 3), (44, 13, 3, 5), (60, 60, 2, 7)):
        for learn in (_line, _mean):
            x, order = rng.normal(size=(n, columns)), rng.permutation(n)
            a, fold = (order < 0.6 * n).astype(int), order % count
            y = rng.normal(9 + 3 * a + x[:, 0] ** 2, 2)
            q, pi = rng.dirichlet(np.full(n, 2)), rng.uniform(0.3, 0.8)
            target = rng.normal(0.5, 1, (m, columns)), rng.permutation(m) % count
            yield learn, x, y, a, q, pi, fold, *target


def _predictions(learn, x, y, teaches, fold, new):
    """Return what each fold's model predicts for the new rows, with a row for each fold."""
    others = [teaches & (fold != k) for k in np.unique(fold)]
    return np.array([learn(x[rows], y[rows])(new) for rows in others])


def _own(learn, x, y, teaches, fold, new, new_fold):
    return _predictions(learn, x, y, teaches, fold, new)[new_fold, np.arange(len(new))]


def _parts(learn, x, y, teaches, fold, x_target, fold_target):
    predicted = _own(learn, x, y, teaches, fold, x_target, fold_target)
    return predicted, y - _own(learn, x, y, teaches, fold, x, fold)


def reference(learn, x, y, a, q, pi, fold, x_target, fold_target):
    predicted, residual = _parts(learn, x, y, a == 1, fold, x_target, fold_target)
    return predicted.mean() + (q * a / pi) @ residual


def right_row_by_row(learn, x, y, a, q, pi, fold, x_target, fold_target):
    def predict(row, k):
        teachers = [i for i in np.flatnonzero(a) if fold[i] != k]
        return learn(x[teachers], y[teachers])(row[None]).item()

    scores = [q[i] * (y[i] - predict(x[i], fold[i])) / pi for i in np.flatnonzero(a)]
    return sum(scores) + np.mean(list(map(predict, x_target, fold_target)))


def wrong_both_arms_teach(learn, x, y, a, q, pi, fold, x_target, fold_target):
    """Your model learns from both arms. Which outcome is it meant to predict?"""
    predicted, residual = _parts(learn, x, y, a >= 0, fold, x_target, fold_target)
    return predicted.mean() + (q * a / pi) @ residual


def wrong_both_arms_correct(learn, x, y, a, q, pi, fold, x_target, fold_target):
    """The placebo patients are in your correction. What do they know of life on the drug?"""
    predicted, residual = _parts(learn, x, y, a == 1, fold, x_target, fold_target)
    return predicted.mean() + (q / pi) @ residual


def wrong_no_propensity(learn, x, y, a, q, pi, fold, x_target, fold_target):
    """Your correction is too small. The treated must stand for the placebo patients too."""
    predicted, residual = _parts(learn, x, y, a == 1, fold, x_target, fold_target)
    return predicted.mean() + (q * a) @ residual


def wrong_no_correction(learn, x, y, a, q, pi, fold, x_target, fold_target):
    """That is the mean prediction, which is ORt. What does ACW add to it?"""
    return _own(learn, x, y, a == 1, fold, x_target, fold_target).mean()


def wrong_no_folds(learn, x, y, a, q, pi, fold, x_target, fold_target):
    """Your residuals come from a model that saw those very patients."""
    predict = learn(x[a == 1], y[a == 1])
    return predict(x_target).mean() + (q * a / pi) @ (y - predict(x))


def wrong_full_model_for_target(learn, x, y, a, q, pi, fold, x_target, fold_target):
    """One model predicts for your whole target. Is it the one that your residuals correct?"""
    residual = y - _own(learn, x, y, a == 1, fold, x, fold)
    return learn(x[a == 1], y[a == 1])(x_target).mean() + (q * a / pi) @ residual


def wrong_every_model_for_target(learn, x, y, a, q, pi, fold, x_target, fold_target):
    """You averaged every fold's model over the whole target. Use `fold_target`."""
    residual = y - _own(learn, x, y, a == 1, fold, x, fold)
    return _predictions(learn, x, y, a == 1, fold, x_target).mean() + (q * a / pi) @ residual


def wrong_folds_count_equally(learn, x, y, a, q, pi, fold, x_target, fold_target):
    """You gave each fold's mean prediction an equal say. The target's folds differ in size."""
    predicted, residual = _parts(learn, x, y, a == 1, fold, x_target, fold_target)
    means = np.bincount(fold_target, predicted) / np.bincount(fold_target)
    return means.mean() + (q * a / pi) @ residual


def wrong_even_chance(learn, x, y, a, q, pi, fold, x_target, fold_target):
    """You took the chance of the drug to be a half. Not every trial has arms of equal size."""
    return reference(learn, x, y, a, q, 0.5, fold, x_target, fold_target)


def wrong_other_chance(learn, x, y, a, q, pi, fold, x_target, fold_target):
    """You divided by the chance of placebo. Which arm were these patients in?"""
    return reference(learn, x, y, a, q, 1 - pi, fold, x_target, fold_target)


def wrong_rescaled(learn, x, y, a, q, pi, fold, x_target, fold_target):
    """You rescaled the treated patients' weights to add up to 1. Use `q` as it is, with `pi`."""
    return reference(learn, x, y, a, q, q @ a, fold, x_target, fold_target)
