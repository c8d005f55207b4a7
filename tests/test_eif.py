"""ACW against a slow, plain twin, and the identities that K must obey."""

import numpy as np
import pytest
import statsmodels.api as sm
from helpers import RULE, frames, study_of
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import root

import itrlab
from itrlab import eif, identification
from itrlab.nuisance import censoring

NAMES = ["age", "marker"]


def plain_cox(x, time, event):
    """statsmodels' coefficients and a looped Efron baseline. Returns the jumps and S(t | x)."""
    beta = sm.PHReg(time, x, event, ties="efron").fit().params
    risk, steps = np.exp(x @ beta), {}
    for t in np.unique(time[event == 1]):
        tied = (time == t) & (event == 1)
        shares = np.arange(tied.sum()) / tied.sum()
        steps[t] = sum(1 / (risk[time >= t].sum() - share * risk[tied].sum()) for share in shares)
    jumps, sizes = np.array(list(steps)), np.array(list(steps.values()))
    return jumps, lambda t, row: np.exp(-sizes[jumps <= t].sum() * np.exp(row @ beta))


def plain_acw(source, target, horizon, name, floor):
    x, x_target = ((f[NAMES].to_numpy() - [60, 0]) / [10, 1] for f in (source, target))
    arm, time, event = (source[c].to_numpy() for c in ("treatment", "time", "event"))
    treated = sm.Logit(arm, sm.add_constant(x)).fit(disp=0).predict()
    gap = x - x_target.mean(axis=0)
    q = np.exp(gap @ root(lambda lam: np.exp(gap @ lam) @ gap, [0, 0], tol=1e-12).x)
    q, total = q / q.sum(), 0.0

    def y(t):
        return min(t, horizon) if name == "rmst" else float(t > horizon)

    for a in (0, 1):
        rows = arm == a
        deaths, s = plain_cox(x[rows], time[rows], event[rows])
        # An event comes before a censoring at the same time.
        losses, s_c = plain_cox(x[rows], time[rows] - 1e-7 * event[rows], 1 - event[rows])

        def expected(u, row, deaths=deaths, s=s):
            later = deaths[(deaths > u) & (deaths <= horizon)]
            mass = sum(y(t) * (s(t - 1e-9, row) - s(t, row)) for t in later)
            return (mass + y(np.inf) * s(horizon, row)) / s(u, row)

        def inverse(t, row, s_c=s_c):
            return 1 / max(s_c(t, row), floor)

        total += sum(expected(-1, row) for row in x_target[RULE.predict(target) == a]) / len(target)
        for i in np.flatnonzero(rows & (RULE.predict(source) == a)):
            end, complete = min(time[i], horizon), event[i] or time[i] >= horizon
            outcome = y(time[i] if event[i] else np.inf) if complete else expected(time[i], x[i])
            k = outcome * inverse(end - 1e-9, x[i]) - expected(-1, x[i])
            for u in losses[losses < end]:
                k -= (inverse(u, x[i]) - inverse(u - 1e-9, x[i])) * expected(u, x[i])
            total += q[i] * k / max(treated[i] if a else 1 - treated[i], floor)
    return total


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("estimand", [itrlab.RMST(9), itrlab.SurvivalProbability(9)])
@pytest.mark.parametrize("floor", [0, 0.5])
def test_acw_agrees_with_its_plain_twin(ties, estimand, floor):
    source, target = frames(3, n=120, m=40, ties=ties)
    fit = itrlab.Nuisances(study_of(source, target, NAMES), estimand, itrlab.Models(floor=floor))
    expected = plain_acw(source, target, 9, estimand.name, floor)
    assert itrlab.score(fit).value(RULE) == pytest.approx(expected, abs=1e-5)


@pytest.mark.slow
@given(st.integers(0, 10_000), st.booleans(), st.sampled_from([0, 0.01, 0.4]))
def test_k_is_zero_for_a_constant_outcome(seed, ties, floor):
    constant = itrlab.Estimand("constant", 10, lambda t: np.full(len(t), 3.0))
    study = study_of(*frames(seed, ties=ties))
    assert np.abs(itrlab.Nuisances(study, constant, itrlab.Models(floor=floor)).k).max() < 1e-8


@pytest.mark.slow
@given(st.integers(0, 10_000), st.booleans())
def test_the_censoring_martingale_telescopes(seed, ties):
    """∫ dM_C / S_C = 1 − Δ / S_C, exactly in the sample."""
    study = study_of(*frames(seed, ties=ties))
    fit = itrlab.Nuisances(study, itrlab.RMST(10), itrlab.Models(floor=0))
    rows = study.treatment == 1
    model, end = fit.survival_model("censoring", 1), np.minimum(study.time[rows], 10)
    inverse = np.exp(model.cumulative_hazard(study.x[: study.n][rows], model.times))
    compensator = (np.diff(inverse, prepend=1) * (model.times < end[:, None])).sum(axis=1)
    complete = fit.estimand.is_complete(study.time, study.event)[rows]
    integral = ~complete / fit.s_c[rows] - compensator
    assert integral == pytest.approx(1 - complete / fit.s_c[rows], abs=1e-9)


def test_merging_censoring_steps_hardly_changes_the_value(monkeypatch):
    study = study_of(*frames(n=12_000))
    merged = itrlab.Nuisances(study, itrlab.RMST(11))
    assert len(merged.survival_model("censoring", 1).times) > censoring.MOST_JUMPS
    k = merged.k
    monkeypatch.setattr(censoring, "MOST_JUMPS", 10**6)
    difference = k - itrlab.Nuisances(study, itrlab.RMST(11)).k
    assert np.abs(difference).max() < 11 / 1000
    assert abs(difference.mean()) < 1e-4


def test_the_formulas_give_the_estimators(source, target):
    study = study_of(source, target)
    fit, n = itrlab.Nuisances(study, itrlab.RMST(5)), study.n
    d = RULE.decide(study.x, study.covariates)
    follows, pi = study.treatment == d[:n], fit.pi[np.arange(n), d[:n]]
    mu, y = fit.mu[np.arange(len(d)), d][n:], fit.estimand.observed(study.time, study.event)
    ort, ipw, acw = (itrlab.score(fit, name).value(RULE) for name in ("ort", "cw-ipw", "acw"))
    assert identification.outcome_regression(mu, study.e).sum() == pytest.approx(ort)
    assert identification.inverse_probability_weighting(
        follows, pi, fit.q, y, fit.s_c
    ).sum() == pytest.approx(ipw)
    terms = eif.efficient_influence_function(follows, pi, fit.q, fit.k, mu, study.e, acw)
    assert np.concatenate(terms).sum() == pytest.approx(0, abs=1e-12)
