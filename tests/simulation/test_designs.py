import numpy as np
import pytest
from threadpoolctl import threadpool_limits

import itrlab
from itrlab import TREAT_ALL, TREAT_NONE, LinearRule
from itrlab.simulation import (
    ALL_SCENARIOS,
    PAPER_SCENARIOS,
    Design,
    Truth,
    paper_design,
    reversal_design,
    scenario,
)
from itrlab.simulation.icu import COHORT, COVARIATES, TRIAL, icu_data, icu_design


def rule(*eta):
    return LinearRule(eta[0], dict(zip(["X1", "X2", "X3"], eta[1:], strict=True)))


@pytest.mark.slow
def test_the_true_values_of_the_papers_design():
    truth, source = Truth(paper_design()), Truth(paper_design(), population="source")
    best, second = rule(-0.613, -0.200, -0.763, 0.049), rule(-0.653, -0.207, 0.714, 0.148)
    rules = TREAT_NONE, TREAT_ALL, best, truth.best_rule, second, source.best_rule
    # The source's optimum is flat, so the last figure needs a precise search. It comes from BFGS
    # on a smoothed rule over 2²¹ points, which gives η ∝ (−0.622, −0.123, −0.767, 0.097).
    expected = [2.1600, 2.1170, 2.4316, 2.4316, 2.2709, 2.4278]
    assert [truth.value(r) for r in rules] == pytest.approx(expected, abs=5e-4)
    assert source.best_value == pytest.approx(1.8330, abs=5e-4)
    assert truth.unrestricted_value == pytest.approx(2.5703, abs=5e-4)
    assert truth.scores.treated_share(truth.best_rule) == pytest.approx(0.218, abs=0.002)
    assert truth.pcd(best) > 0.995
    assert truth.pcd(TREAT_NONE) == pytest.approx(0.782, abs=0.002)


@pytest.mark.slow
@pytest.mark.parametrize("growth", [0, 0.5, -0.3])
@pytest.mark.parametrize("whole_days", [False, True])
def test_a_users_design_has_the_truth_that_its_draws_have(growth, whole_days):
    design = Design(
        log_hazard=lambda x, arm: -1 + x.X1 - arm * x.X2,
        sampling=lambda x: 1.0,
        horizon=3,
        growth=growth,
        follow_up=3,
        whole_days=whole_days,
        population=200_000,
    )
    treated = design.draw_frames(0)[0].query("treatment == 1")
    assert Truth(design).value(TREAT_ALL) == pytest.approx(treated["time"].mean(), abs=0.012)
    alive = Truth(design, itrlab.SurvivalProbability(2)).value(TREAT_ALL)
    assert alive == pytest.approx((treated["time"] > 2).mean(), abs=0.005)


@pytest.mark.parametrize(
    ("options", "rate"),
    [
        ({}, 0.2),
        ({"censoring": 0.2}, 0.33),
        ({"censoring_rate": 0.5, "shift": 0}, 0.5),
        ({"censoring_rate": 0}, 0),
    ],
)
def test_size_shift_and_censoring_are_parameters(options, rate):
    source, target = paper_design(400_000, 500, **options).draw_frames(0)
    assert 1 - source["event"].mean() == pytest.approx(rate, abs=0.025)
    assert (len(source), len(target)) == (pytest.approx(6250, rel=0.05), 500)
    assert source["X2"].mean() == pytest.approx(-0.49 * options.get("shift", 1), abs=0.05)


@pytest.mark.slow
def test_in_the_reversal_design_acw_recovers_most_of_the_loss():
    design = reversal_design()
    truth = Truth(design)
    loss = truth.best_value - truth.value(Truth(design, population="source").best_rule)
    fits = (itrlab.Nuisances(design.draw(seed), itrlab.RMST(5), design.right) for seed in range(8))
    learned = np.mean([truth.value(itrlab.search_linear(itrlab.score(f)).rule) for f in fits])
    assert loss > 0.15
    assert truth.best_value - learned < 0.25 * loss


def test_all_sixteen_scenarios_differ():
    design = paper_design()
    assert len({scenario(design, name) for name in ALL_SCENARIOS}) == 16
    assert set(PAPER_SCENARIOS) <= set(ALL_SCENARIOS)
    models = scenario(design, "sampling_wrong", "exp(X1)")
    assert (models.calibration, models.propensity) == ("exp(X1)", "X1 + X2")
    with pytest.raises(itrlab.InputError, match="no scenario 'typo'"):
        scenario(design, "typo")


@pytest.mark.parametrize("seed", range(4))
def test_the_synthetic_icu_data_match_table_2(seed):
    for frame, sample in zip(icu_data(seed, missing=False), (TRIAL, COHORT), strict=True):
        assert frame[list(sample.counts)].sum().to_dict() == sample.counts
        for name, moments in sample.moments.items():
            assert (frame[name].mean(), frame[name].std()) == pytest.approx(moments, abs=0.03)
    trial, cohort = icu_data(seed)
    assert (len(trial), len(cohort)) == (387, 193)
    gaps = [f[list(COVARIATES)].isna().mean(axis=None) for f in (trial, cohort)]
    assert np.round(gaps, 3).tolist() == [0.005, 0.016]
    assert set(trial["time"]) <= set(range(1, 29))
    assert set(trial.query("event == 0")["time"]) == {28}


def test_the_synthetic_icu_design_matches_the_published_survival():
    trial, cohort = icu_design(scale=300).draw_frames(0)
    survival = 1 - trial.query("AKIN == 1").groupby("treatment")["event"].mean()
    assert survival.tolist() == pytest.approx([0.37, 0.54], abs=0.015)
    assert 1 - icu_design().survival(cohort, 0, [28]).mean() == pytest.approx(0.57, abs=0.02)


@pytest.mark.slow
def test_the_truth_does_not_depend_on_the_number_of_threads():
    found = []
    for threads in (1, 2):
        with threadpool_limits(threads):
            truth = Truth(paper_design())
            found.append((truth.best_rule.intercept, truth.best_value))
    assert found[0] == found[1]
