"""For one row, ask which rows taught the model that predicts it, and where the answer is put."""

import numpy as np


def _mean(x, y):
    return lambda new: np.full(len(new), np.mean(y))


def _line(x, y):
    beta = np.linalg.lstsq(np.column_stack([np.ones(len(x)), x]), y, rcond=None)[0]
    return lambda new: beta[0] + new @ beta[1:]


def _nearest(x, y):
    return lambda new: y[np.linalg.norm(new[:, None] - x, axis=2).argmin(axis=1)]


def cases(rng):
    yield _mean, np.arange(4.0)[:, None], np.array([2.0, 8, 10, 12]), np.array([0, 1, 1, 0])
    for learn in (_line, _nearest):
        for n, columns, count in ((11, 1, 2), (14, 2, 3), (23, 3, 5), (30, 2, 7), (8, 1, 8)):
            fold = rng.permutation(np.arange(n) % count)
            yield learn, rng.normal(size=(n, columns)), rng.normal(5, 3, n), fold
    # Outcomes in whole months, whose predictions are not whole.
    yield _mean, np.arange(5.0)[:, None], np.array([2, 8, 11, 12, 3]), np.array([0, 1, 1, 0, 0])


def reference(learn, x, y, fold):
    return np.array([learn(x[fold != k], y[fold != k])(x)[i] for i, k in enumerate(fold)])


def right_by_unsorting(learn, x, y, fold):
    parts = [learn(x[fold != k], y[fold != k])(x[fold == k]) for k in range(max(fold) + 1)]
    return np.concatenate(parts)[np.argsort(np.argsort(fold, kind="stable"))]


def wrong_all_rows(learn, x, y, fold):
    """Your model learned from every row, including those that it predicts."""
    return learn(x, y)(x)


def wrong_own_fold(learn, x, y, fold):
    """Each of your models learned from the very fold that it predicts."""
    return np.array([learn(x[fold == k], y[fold == k])(x)[i] for i, k in enumerate(fold)])


def wrong_order(learn, x, y, fold):
    """The predictions are right, but they come fold by fold. Whose is the first?"""
    return reference(learn, x, y, fold)[np.argsort(fold, kind="stable")]


def wrong_averaged(learn, x, y, fold):
    """You averaged all the folds' models. How many of them never saw a given row?"""
    return np.mean([learn(x[fold != k], y[fold != k])(x) for k in np.unique(fold)], axis=0)


def wrong_last_model(learn, x, y, fold):
    """The last fold's model predicts every row. Does each round overwrite the one before?"""
    return learn(x[fold != fold.max()], y[fold != fold.max()])(x)


def wrong_residuals(learn, x, y, fold):
    """Those are the residuals. Return the predictions."""
    return y - reference(learn, x, y, fold)


def wrong_whole_numbers(learn, x, y, fold):
    """When `y` holds integers, your predictions lose their decimals. What array holds them?"""
    return reference(learn, x, y, fold).astype(y.dtype)
