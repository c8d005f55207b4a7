"""Work out each patient's points with a pencil. Which arm wins, and which entry does that pick?"""

import numpy as np
import pandas as pd

import itrlab


def cases(rng):
    gamma = np.array([[3.0, 2, 7], [2, 6, 4], [9, 5, 0], [1, 8, 2]])
    x = np.array([[0.0, 0], [2, 0], [0, 3], [3, 3]])
    yield gamma, x, np.array([[-1.0, 1, 0], [-2, -1, 1]])
    # Arms 0 and 1 tie for the first patient, and arms 1 and 2 for the second.
    yield gamma[:2], np.array([[1.0], [2]]), np.array([[-1.0, 1], [-3, 2]])
    for n, arms, p in ((1, 3, 2), (9, 2, 1), (12, 3, 1), (30, 4, 3), (25, 6, 2), (40, 3, 5)):
        yield (
            rng.normal(1, 3, (n, arms)),
            rng.normal(size=(n, p)),
            rng.normal(size=(arms - 1, p + 1)),
        )
    for arms in (3, 5):  # whole numbers, so that the points tie exactly
        x, eta = rng.integers(-2, 3, (30, 2)), rng.integers(-1, 2, (arms - 1, 3))
        yield rng.normal(1, 3, (30, arms)), x.astype(float), eta.astype(float)
    yield gamma, np.ones((4, 1)), np.array([[-1.0, 0], [-2, 1]])  # the reference for all


def _points(x, eta):
    return np.column_stack([np.zeros(len(x)), eta[:, 0] + x @ eta[:, 1:].T])


def _picked(gamma, d):
    return gamma[np.arange(len(d)), d].sum()


def reference(gamma, x, eta):
    columns = [f"X{j}" for j in range(x.shape[1])]
    rows = {str(a): row for a, row in enumerate(np.vstack([np.zeros(eta.shape[1]), eta]))}
    arms = list(map(str, range(max(len(rows), 3))))  # an arm with no points is never given
    intercepts = {a: row[0] for a, row in rows.items()}
    slopes = {a: dict(zip(columns, row[1:], strict=True)) for a, row in rows.items()}
    rule = itrlab.ScoreRule(arms, intercepts, slopes)
    return _picked(gamma, rule.predict(pd.DataFrame(x, columns=columns)))


def right_by_loop(gamma, x, eta):
    total = 0
    for entries, patient in zip(gamma, x, strict=True):
        winner, most = 0, 0
        for arm, (intercept, *slopes) in enumerate(eta, 1):
            points = intercept + np.dot(slopes, patient)
            if points > most:
                winner, most = arm, points
        total += entries[winner]
    return total


def wrong_best_entries(gamma, x, eta):
    """That is the sum of each row's largest entry. This rule need not pick those."""
    return gamma.max(axis=1).sum()


def wrong_no_reference(gamma, x, eta):
    """Some patients have no sum above zero. Which arm should they get?"""
    return _picked(gamma, 1 + _points(x, eta)[:, 1:].argmax(axis=1))


def wrong_columns_shifted(gamma, x, eta):
    """Check which column of gamma the first row of eta stands for."""
    return _picked(gamma, _points(x, eta)[:, 1:].argmax(axis=1))


def wrong_mean(gamma, x, eta):
    """The scores already carry the patients' weights."""
    return reference(gamma, x, eta) / len(x)


def wrong_no_intercept(gamma, x, eta):
    """Your points leave out the first column of eta."""
    return _picked(gamma, (_points(x, eta) - np.append(0, eta[:, 0])).argmax(axis=1))


def wrong_last_of_a_tie(gamma, x, eta):
    """Which arm does a patient get from you when two have the same points?"""
    return _picked(gamma[:, ::-1], _points(x, eta)[:, ::-1].argmax(axis=1))


def wrong_sum_of_points(gamma, x, eta):
    """You added up the winners' points. Those only rank the arms, and are not years of life."""
    return _points(x, eta).max(axis=1).sum()
