"""Several arms and competing risks on real trials, against independent implementations.

"Dense" values are from a separate, plain implementation of the same formulas. The others are from
R: riskRegression 2022.11.28, which discretises otherwise, and survival's survfit.
"""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from helpers import codes

import itrlab
from itrlab import RMST, Models, Nuisances, Study, SurvivalProbability, datasets
from itrlab.nuisance.product_limit import aalen_johansen

ARMS = ["Obs", "Lev", "Lev+5FU"]
PROBABILITY, DAYS, OTHER_SOFTWARE = 0.0003, 0.5, 0.003


@cache
def colon(endpoint="recurrence"):
    ends = {"time": "days_to_death", "event": "died"}
    if endpoint == "recurrence":
        ends = {"time": "days", "event": "first_event"}
        ends |= {"event_value": "recurrence", "competing_value": "death"}
    covariates = ["age", "sex", "obstruct", "node4"]
    return Study(datasets.colon(), treatment="rx", arms=ARMS, covariates=covariates, **ends)


@cache
def liver(competing="transplant"):
    columns = {"time": "time", "event": "outcome", "treatment": "arm"}
    codes = {"event_value": "death", "competing_value": competing, "arms": "penicillamine,placebo"}
    return Study(*datasets.liver(), covariates=["age", "log_bili", "albumin"], **columns, **codes)


def arm_values(study, estimand, estimator):
    options = {"models": Models(floor=0), "bootstrap": 0, "rule": study.arms[0]}
    values = itrlab.fit(study, estimand, estimator=estimator, **options).arm_values.values()
    return [v.estimate for v in values], [v.se for v in values]


def test_the_colon_trials_events():
    patients = datasets.colon()
    counts = pd.crosstab(patients["first_event"], patients["rx"])[ARMS]
    assert len(patients) == 929
    assert counts.loc["recurrence"].tolist() == [177, 172, 119]
    assert counts.loc["death"].tolist() == [13, 10, 15]


def test_free_of_recurrence():
    values, ses = arm_values(colon(), SurvivalProbability(1826), "dr")
    assert values == pytest.approx([0.457035, 0.472312, 0.626775], abs=PROBABILITY)
    assert ses == pytest.approx([0.0277, 0.0279, 0.0269], abs=0.00005)


def test_free_of_recurrence_by_outcome_regression():
    values = Nuisances(colon(), SurvivalProbability(1826), Models(floor=0)).mu.mean(axis=0)
    assert values == pytest.approx([0.455021, 0.471410, 0.623710], abs=PROBABILITY)
    assert values == pytest.approx([0.454047, 0.470452, 0.622978], abs=OTHER_SOFTWARE)


def test_days_not_lost_to_recurrence():
    values, _ = arm_values(colon(), RMST(1826), "dr")
    assert values == pytest.approx([1101.95, 1114.88, 1343.11], abs=DAYS)


@pytest.mark.parametrize(("arm", "survfit"), list(enumerate([725.85, 721.22, 489.67])))
def test_days_lost_by_aalen_johansen(arm, survfit):
    study = colon()
    times, shares = aalen_johansen(*(v[study.treatment == arm] for v in (study.time, study.event)))
    lost = np.diff(shares[0], prepend=0) @ np.maximum(1826 - times, 0)
    assert lost == pytest.approx(survfit, abs=0.005)
    # Without covariates, the doubly robust estimator is all but that one.
    fit = Nuisances(study, RMST(1826), Models(outcome="1", censoring="1", propensity="1"))
    assert 1826 - itrlab.score(fit).gamma[:, arm].sum() == pytest.approx(survfit, abs=DAYS)


def test_death_from_any_cause():
    values, _ = arm_values(colon("death"), RMST(1826), "dr")
    assert values == pytest.approx([1340.42, 1340.06, 1451.98], abs=DAYS)


def test_the_liver_trial_itself():
    assert (liver().n, liver().m) == (312, 106)
    values, _ = arm_values(liver(), SurvivalProbability(2922), "dr")
    assert values == pytest.approx([0.561209, 0.585030], abs=PROBABILITY)
    assert values == pytest.approx([0.559964, 0.583587], abs=OTHER_SOFTWARE)


def test_the_liver_trial_transferred():
    values, _ = arm_values(liver(), SurvivalProbability(2922), "acw")
    assert values == pytest.approx([0.514893, 0.522898], abs=PROBABILITY)
    values, ses = arm_values(liver(), RMST(2922), "acw")
    assert values == pytest.approx([2202.66, 2159.54], abs=DAYS)
    assert ses == pytest.approx([79.4, 91.9], abs=0.05)


def test_a_transplant_taken_as_censoring():
    values, _ = arm_values(liver(competing=None), RMST(2922), "acw")
    assert values == pytest.approx([2171.68, 2149.45], abs=DAYS)
    assert any("`competing_value`" in note for note in liver(competing=None).notes)


@pytest.mark.slow
def test_the_advice_on_the_colon_trial():
    result = itrlab.fit(colon(), RMST(1826), rule_class="auto", bootstrap=0, honest_repeats=2)
    assert (result.advice.kind, result.advice.arm) == ("one_arm", "Lev+5FU")
    assert "competing_events" not in codes(result)
