"""Two causes: against a slow twin, by their identities, and against a known truth."""

import numpy as np
import pytest
from helpers import several, several_study, study_of
from hypothesis import given
from hypothesis import strategies as st
from lifelines import CoxPHFitter
from sklearn.linear_model import LogisticRegression

import itrlab
from itrbook.experiments.several_arms import three_arm_design
from itrlab import RMST, Estimand, InputError, Models, Nuisances, SurvivalProbability, score
from itrlab.estimands import Incidence
from itrlab.estimators import ESTIMATORS
from itrlab.nuisance import censoring
from itrlab.nuisance.competing import TwoCauses, TwoCoxCauses
from itrlab.nuisance.cox import CoxModel
from itrlab.simulation import Truth

pytestmark = pytest.mark.slow

seeds = st.integers(0, 10**6)
ESTIMANDS = {  # each with its y for an event of cause j at time t, and otherwise
    "rmst": (RMST(5, competing_weight=0.3), lambda t, j: 5 - [1, 0.3][j] * (5 - t), 5),
    "survival": (SurvivalProbability(5, competing_weight=0.3), lambda t, j: [0, 0.7][j], 1),
    "good rmst": (RMST(5, good_event=True), lambda t, j: [5 - t, 0][j], 0),
    "good survival": (SurvivalProbability(5, good_event=True), lambda t, j: [1, 0][j], 0),
}


def twin(fit, i, y, otherwise):
    """One patient's μ and K, by loops over the formulas."""
    study, arm, x = fit.study, fit.study.treatment[i], fit.study.x[[i]]
    causes = [fit.survival_model(process, arm) for process in ("outcome", "competing")]
    times = sorted({t for model in causes for t in model.times if t <= 5})
    steps = np.array(
        [np.diff(m.cumulative_hazard(x, np.array(times))[0], prepend=0) for m in causes]
    )

    def q(after):
        value = otherwise
        for t, h in reversed(
            [pair for pair in zip(times, steps.T, strict=True) if pair[0] > after]
        ):
            now = sum(h[j] / h.sum() * y(t, j) for j in (0, 1))
            value = (1 - np.exp(-h.sum())) * now + np.exp(-h.sum()) * value
        return value

    u, cause, lost = study.time[i], study.event[i], fit.survival_model("censoring", arm)
    jumps = [t for t in lost.times if t < min(u, 5)]
    inverse = np.exp(np.append(0, lost.cumulative_hazard(x, np.array(jumps))[0]))
    seen = y(u, cause - 1) if cause and u <= 5 else otherwise if u >= 5 else q(u)
    repair = sum(step * q(t) for step, t in zip(np.diff(inverse), jumps, strict=True))
    return q(-1), seen * inverse[-1] - repair - q(-1)


@pytest.mark.parametrize("ties", [False, True])
@pytest.mark.parametrize("name", ESTIMANDS)
def test_mu_and_k_match_a_slow_twin(name, ties):
    estimand, y, otherwise = ESTIMANDS[name]
    fit = Nuisances(several_study(several(n=240, ties=ties)[0]), estimand, Models(floor=0))
    for i in range(0, 240, 8):
        ours = fit.mu[i, fit.study.treatment[i]], fit.k[i]
        assert ours == pytest.approx(twin(fit, i, y, otherwise), abs=1e-4)


@pytest.mark.parametrize(("process", "code"), [("outcome", 1), ("competing", 2)])
def test_each_cause_has_lifelines_cox_model(process, code):
    source = several(ties=True)[0]
    study = several_study(source, covariates=["age", "marker"])
    arm = source.assign(event=study.event == code)[study.treatment == 2]
    theirs = CoxPHFitter().fit(arm[["age", "marker", "time", "event"]], "time", "event").params_
    ours = Nuisances(study, RMST(5)).survival_model(process, 2).coefficients
    assert ours == pytest.approx(theirs.to_numpy(), abs=1e-4)


@given(seeds, st.floats(0.1, 6))
def test_the_table_of_two_risks_equals_the_recursion(seed, spread):
    rng = np.random.default_rng(seed)

    def model(count):
        baseline = rng.exponential(1 / count, count).cumsum()
        times = np.sort(rng.choice(np.arange(1, 60) / 10, count, replace=False))
        return CoxModel(spread * rng.normal(size=2), np.zeros(2), times, baseline)

    models, x, times = [model(30), model(8)], rng.normal(size=(80, 2)), np.array([-1, 0.4, 2.2, 7])
    table, plain = (kind(models, RMST(5)) for kind in (TwoCoxCauses, TwoCauses))
    assert table.mean(x) == pytest.approx(plain.mean(x), abs=2e-4)
    assert table.given_survival(x, times) == pytest.approx(plain.given_survival(x, times), abs=2e-4)


def test_merging_very_many_jumps_changes_next_to_nothing(monkeypatch):
    study = three_arm_design(200_000, 500).draw(0)
    merged = score(Nuisances(study, RMST(5))).gamma.sum(axis=0)
    monkeypatch.setattr(censoring, "MOST_JUMPS", 10**6)
    exact = score(Nuisances(study, RMST(5))).gamma.sum(axis=0)
    assert 0 < np.abs(merged - exact).max() < 2e-4


@given(seeds, st.booleans(), st.sampled_from(["acw", "dr", "ort", "cw-or"]))
def test_the_incidences_and_survival_sum_to_one(seed, ties, estimator):
    fit = Nuisances(several_study(*several(seed, ties=ties)), RMST(5))
    endings = Incidence(5, 1), Incidence(5, 2), SurvivalProbability(5, competing_weight=1)
    parts = np.array([score(fit.using(estimand=y), estimator).gamma.sum(axis=0) for y in endings])
    assert parts.min() > 0.02
    assert parts.sum(axis=0) == pytest.approx(1, abs=1e-9)


@given(seeds, st.sampled_from([RMST, SurvivalProbability]))
def test_a_weight_of_one_is_the_composite_endpoint(seed, kind):
    frames, models = several(seed), Models(outcome="1", censoring="1")
    either = several_study(*frames, event_value="relapse,death", competing_value=None)
    composite = Nuisances(either, kind(5), models)
    weighted = Nuisances(several_study(*frames), kind(5, competing_weight=1), models)
    for name in ESTIMATORS:
        expected = score(composite, name).gamma.sum(axis=0)
        assert score(weighted, name).gamma.sum(axis=0) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("learner", ["cox", "forest"])
def test_without_a_competing_event_the_result_is_the_released_one(source, target, learner):
    options = {"bootstrap": 4, "honest_folds": 2, "honest_repeats": 1}
    options["models"] = Models(learner=learner, folds=2 * (learner == "forest"))
    plain = itrlab.fit(study_of(source, target), RMST(5), **options)
    named = study_of(source, target, competing_value=2)
    result = itrlab.fit(named, RMST(5, competing_weight=0.5), **options)
    assert (result.rule, result.estimates) == (plain.rule, plain.estimates)
    assert result.honest == plain.honest
    assert all(e.estimate == 0 for e in result.incidence.table["competing event"])


@given(seeds)
def test_a_good_event_is_what_a_bad_one_loses(seed):
    fit = Nuisances(several_study(*several(seed)), RMST(5))
    for kind, whole in ((RMST, 5), (SurvivalProbability, 1)):
        bad, good = (score(fit.using(estimand=kind(5, good_event=g))).gamma for g in (False, True))
        assert (bad + good).sum(axis=0) == pytest.approx(whole)


def test_an_estimand_of_ones_own_takes_a_weight():
    root = Estimand("root", 4, np.sqrt, competing_weight=0.25)
    seen = root.observed(np.array([1.0, 1, 1, 9, 9]), np.array([0, 1, 2, 2, 0]))
    assert seen == pytest.approx([0, 1, 1.75, 2, 2])


@pytest.mark.parametrize(
    "own",
    [
        {},
        {"learner": "forest"},
        {"outcome_learner": CoxPHFitter(), "propensity_learner": LogisticRegression(), "folds": 2},
    ],
    ids=["cox", "forest", "users"],
)
def test_each_learner_finds_the_truth(own):
    design, estimand = three_arm_design(120_000, 1500), RMST(5, competing_weight=0.4)
    options = {"rule": "0", "bootstrap": 0}
    values = itrlab.fit(design.draw(3), estimand, models=Models(**own), **options).arm_values
    true = Truth(design, estimand).scores.gamma.sum(axis=0)
    for value, right in zip(values.values(), true, strict=True):
        assert abs(value.estimate - right) < 3 * value.se < 0.25


def test_a_weight_needs_a_competing_event_that_is_not_already_the_worst(source):
    with pytest.raises(InputError, match="`competing_value`"):
        itrlab.fit(study_of(source), RMST(5, competing_weight=1))
    with pytest.raises(InputError, match="not supported with `good_event`"):
        RMST(5, competing_weight=1, good_event=True)
    with pytest.raises(InputError, match="from 0 to 1"):
        RMST(5, competing_weight=50)
