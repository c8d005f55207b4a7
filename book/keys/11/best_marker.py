"""Follow one patient's outcome through your code. Can it affect that patient's own prediction?"""

import numpy as np
import pandas as pd
from scipy.stats import linregress


def cases(rng):
    x = np.array([[1.0, 2], [2, 6], [3, 1], [4, 3], [5, 9], [6, 4]])
    yield x, np.array([2.0, 9, 4, 7, 8, 12]), np.array([0, 1, 0, 1, 0, 1])
    for n, markers, count in ((12, 3, 2), (17, 8, 3), (20, 30, 4), (31, 12, 5), (45, 20, 3)):
        x = rng.normal(rng.normal(0, 3, markers), rng.lognormal(0, 1, markers), (n, markers))
        yield x, rng.normal(8, 3, n), rng.permutation(np.arange(n) % count)
    x = rng.normal(size=(24, 4))
    yield x, 9 - 3 * x[:, 3] + rng.normal(size=24), rng.permutation(np.arange(24) % 6)


def _correlations(x, y):
    return np.corrcoef(x.T, y)[-1, :-1]


def _strongest(x, y):
    return np.abs(_correlations(x, y)).argmax()


def _residuals(x, y, fold, choose, fit_on_all=False):
    """`choose` gets the flags of the other folds' rows, and returns a column."""
    residuals = np.empty(len(y))
    for k in np.unique(fold):
        marker, rows = x[:, choose(fold != k)], (fold != k) | fit_on_all
        line = linregress(marker[rows], y[rows])
        residuals[fold == k] = (y - line.intercept - line.slope * marker)[fold == k]
    return residuals


def reference(x, y, fold):
    return _residuals(x, y, fold, lambda rows: _strongest(x[rows], y[rows]))


def right_by_least_error(x, y, fold):
    residuals = pd.Series(np.nan, range(len(y)))
    for k in set(fold):
        lines = [np.polyfit(marker[fold != k], y[fold != k], 1) for marker in x.T]
        errors = y[:, None] - np.transpose(list(map(np.polyval, lines, x.T)))
        residuals[fold == k] = errors[fold == k, np.square(errors[fold != k]).sum(axis=0).argmin()]
    return residuals


def wrong_chosen_on_everyone(x, y, fold):
    """The line never saw the held-out patients. Is fitting it all that the learner does?"""
    return _residuals(x, y, fold, lambda rows: _strongest(x, y))


def wrong_chosen_on_the_fold(x, y, fold):
    """Each fold now has its own marker. Whose outcomes chose it?"""
    return _residuals(x, y, fold, lambda rows: _strongest(x[~rows], y[~rows]))


def wrong_chosen_once(x, y, fold):
    """One choice serves every fold, and it hides only the first fold's outcomes."""
    return _residuals(x, y, fold, lambda rows: _strongest(x[fold != 0], y[fold != 0]))


def wrong_line_on_everyone(x, y, fold):
    """The marker is chosen fairly. Which patients is the line fitted to?"""
    return _residuals(x, y, fold, lambda rows: _strongest(x[rows], y[rows]), fit_on_all=True)


def wrong_signed(x, y, fold):
    """You pass over a marker with a strong negative correlation, which predicts just as well."""
    return _residuals(x, y, fold, lambda rows: _correlations(x[rows], y[rows]).argmax())


def wrong_covariance(x, y, fold):
    """Your choice of marker depends on its units. A correlation does not."""
    return _residuals(x, y, fold, lambda rows: abs(np.cov(x[rows].T, y[rows])[-1, :-1]).argmax())


def wrong_sign(x, y, fold):
    """Nothing leaks now. Should a patient who outlives the prediction have a negative residual?"""
    return -reference(x, y, fold)
