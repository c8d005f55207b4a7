import tracemalloc

import numpy as np
import pytest
import statsmodels.api as sm
from helpers import frames, reference_study, study_of
from lifelines import CoxPHFitter

import itrlab
from itrlab.nuisance import Cox, Logistic
from itrlab.nuisance.expectation import CoxExpectation, Expectation


@pytest.mark.parametrize("ties", [False, True])
def test_cox_agrees_with_lifelines(ties):
    data = frames(ties=ties)[0][["age", "marker", "time", "event"]]
    if not ties:
        data["time"] += 1e-7 * np.arange(len(data))
    theirs = CoxPHFitter().fit(
        data, "time", "event", fit_options={"precision": 1e-12, "r_precision": 1e-14}
    )
    x = data[["age", "marker"]].to_numpy()
    ours = Cox().fit(x, data["time"].to_numpy(), data["event"].to_numpy())
    assert ours.coefficients == pytest.approx(theirs.params_.to_numpy(), abs=1e-6)
    if not ties:  # with ties, lifelines' baseline is Breslow's
        curves = theirs.predict_cumulative_hazard(data.head(5), times=ours.times).to_numpy().T
        assert ours.cumulative_hazard(x[:5], ours.times) == pytest.approx(curves, abs=1e-5)


def test_efrons_baseline_by_hand():
    model = Cox().fit(np.empty((4, 0)), np.array([1.0, 1, 1, 2]), np.array([1, 0, 1, 1]))
    assert model.baseline == pytest.approx([1 / 4 + 1 / 3, 1 / 4 + 1 / 3 + 1])


def test_logistic_agrees_with_statsmodels(source):
    x, y, w = (
        source[["age", "marker"]].to_numpy(),
        source["event"].to_numpy(),
        1.0 + source.index.to_numpy() % 3,
    )
    theirs = sm.GLM(y, sm.add_constant(x), sm.families.Binomial(), freq_weights=w).fit()
    assert Logistic().fit(x, y, weights=w).probability(x) == pytest.approx(
        theirs.predict(), abs=1e-7
    )


def test_separation_gives_a_finite_penalised_fit():
    x = np.linspace(-1, 1, 40)[:, None]
    cox = Cox().fit(x, np.arange(40.0), np.ones(40, int))
    for model in (cox, Logistic().fit(x, x[:, 0] > 0)):
        assert model.penalised
        assert 1 < abs(model.coefficients[0]) < 20


@pytest.mark.parametrize("estimand", [itrlab.RMST(4), itrlab.SurvivalProbability(1)])
def test_the_table_of_q_is_accurate_even_at_extreme_risks(estimand):
    study = reference_study("small")
    model = Cox().fit(study.x[: study.n], study.time, study.event)
    x, times = np.linspace(-30, 30, 401)[:, None] * np.ones(3), np.array([-1, 0.1, 0.9, 3.9])
    exact = Expectation(model, estimand).given_survival(x, times)
    assert np.isfinite(exact).all()
    assert CoxExpectation(model, estimand).given_survival(x, times) == pytest.approx(
        exact, abs=1e-5 * estimand.horizon
    )


@pytest.mark.slow
def test_memory_does_not_grow_as_rows_by_times():
    def peak(rows):
        study = study_of(*frames(n=rows, m=rows))
        tracemalloc.start()
        itrlab.score(itrlab.Nuisances(study, itrlab.RMST(10)))
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    assert peak(20_000) < 6 * peak(4000)
