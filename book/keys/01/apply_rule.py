"""Work out one patient's score by hand, and compare it with the score that your code finds."""

import pandas as pd

import itrlab


def cases(rng):
    rows = pd.DataFrame({"marker": [1.0, -1, 0, 0.25], "severity": [0.0, 2, 1, 0]})
    yield -0.5, {"severity": 0.5, "marker": 1.0}, rows
    yield 0.25, {"marker": -1.0}, rows  # a column that the rule does not use
    yield 0.0, {"marker": 1.0}, pd.DataFrame({"marker": [-1e-5, 0, 1e-5]})
    yield -3.0, {"severity": 0.5, "marker": 1.0}, rows.head(1)
    for n, used in ((6, 3), (20, 2), (40, 4), (80, 3)):
        table = pd.DataFrame(rng.normal(0, 2, (n, 4)), columns=["age", "marker", "size", "pulse"])
        names = rng.permutation(table.columns.to_list())[:used].tolist()
        yield rng.normal(0, 2), {name: rng.normal() for name in names}, table


def reference(intercept, coefficients, patients):
    return itrlab.LinearRule(intercept, coefficients).predict(patients)


def right_by_loop(intercept, coefficients, patients):
    decisions = []
    for _, patient in patients.iterrows():
        score = intercept
        for name in coefficients:
            score += coefficients[name] * patient[name]
        decisions.append(0 if score < 0 else 1)
    return decisions


def _points(coefficients, patients):
    return patients[list(coefficients)] @ pd.Series(coefficients)


def wrong_zero_untreated(intercept, coefficients, patients):
    """Nearly there. What should happen to a patient whose score is exactly zero?"""
    return intercept + _points(coefficients, patients) > 0


def wrong_no_intercept(intercept, coefficients, patients):
    """Your scores start from zero. Where should they start?"""
    return _points(coefficients, patients) >= 0


def wrong_intercept_as_cutoff(intercept, coefficients, patients):
    """The intercept is a part of the score. You used it as the mark to reach, or subtracted it."""
    return _points(coefficients, patients) >= intercept


def wrong_scores(intercept, coefficients, patients):
    """Those are the right scores. Now turn each into a decision, 1 or 0."""
    return intercept + _points(coefficients, patients)


def wrong_by_position(intercept, coefficients, patients):
    """The columns need not come in the same order as the coefficients. Match them by name."""
    pairs = zip(coefficients.values(), patients.columns, strict=False)
    return intercept + sum(c * patients[name] for c, name in pairs) >= 0


def wrong_last_term(intercept, coefficients, patients):
    """Only the last covariate counts in your score. Does your loop keep a running total?"""
    name = list(coefficients)[-1]
    return intercept + coefficients[name] * patients[name] >= 0


def wrong_two_names(intercept, coefficients, patients):
    """That suits the example, but other rules use other covariates. The dictionary names them."""
    return intercept + sum(coefficients[n] * patients[n] for n in ("severity", "marker")) >= 0


def wrong_first_term(intercept, coefficients, patients):
    """Only the first covariate counts in your score. Is your `return` inside the loop?"""
    name = next(iter(coefficients))
    return intercept + coefficients[name] * patients[name] >= 0
