from dataclasses import replace

import numpy as np
import pytest
from helpers import codes, frames, quick_fit, reference_models, reference_study, study_of, warning
from hypothesis import given
from hypothesis import strategies as st
from lifelines import KaplanMeierFitter

import itrlab
from itrlab import RMST, TREAT_ALL, Estimand, Models, Nuisances, SurvivalProbability
from itrlab.inference.specification import WEIGHTING, normalised_value
from itrlab.simulation import linear_design


@pytest.mark.slow
@given(st.integers(0, 50), st.sampled_from(WEIGHTING), st.floats(-100, 100))
def test_a_normalised_value_moves_with_the_outcomes_origin(seed, estimator, shift):
    fit = Nuisances(study_of(*frames(seed, ties=True)), RMST(5))
    moved = fit.using(estimand=Estimand("moved", 5, lambda t: np.minimum(t, 5) + shift))
    before, after = (normalised_value(one, estimator, TREAT_ALL) for one in (fit, moved))
    assert after == pytest.approx(before + shift)


@pytest.mark.slow
def test_with_few_events_it_stays_with_weighted_kaplan_meier_and_the_papers_does_not():
    errors = []
    for seed in range(12):
        source, target = frames(seed, n=500)
        source.loc[source.index % 6 > 0, "event"] = 0  # most leave early, and few have the event
        study = study_of(source, target)
        models = Models(propensity=0.5, censoring="1")
        fit = Nuisances(study, SurvivalProbability(3), models)
        rows = study.treatment == 1
        with pytest.warns(Warning, match="weights"):
            curve = KaplanMeierFitter().fit(
                study.time[rows], study.event[rows], weights=fit.q[rows]
            )
        both = (
            normalised_value(fit, "cw-ipw", TREAT_ALL),
            itrlab.score(fit, "cw-ipw").value(TREAT_ALL),
        )
        errors.append(np.subtract(both, curve.predict(3)))
    normalised, papers = np.abs(errors).mean(axis=0)
    assert normalised < 0.005 < 0.03 < papers


@pytest.mark.slow
@pytest.mark.parametrize("resamples", [0, 30])
def test_a_wrong_model_makes_the_estimators_disagree(resamples):
    design = linear_design(50_000, 1000)
    right, wrong = (
        itrlab.fit(design.draw(0), RMST(5), models=models, rule="all", bootstrap=resamples)
        for models in (design.right, replace(design.right, outcome="1"))
    )
    assert "specification" not in codes(right)
    (effect,) = (gap for gap in wrong.gaps if gap.estimator == "ort" and gap.is_effect)
    assert warning(wrong, "specification").figures["differences"]["ort"] == effect.size.estimate


def test_the_gaps_are_those_of_the_table():
    result = quick_fit(reference_study("small"), 4, models=reference_models(), rule="all")
    table = result.compare_estimators(normalised=True)[["treat none", "treat all"]]
    table = (table - table.loc["ACW"]).rename(index=str.lower)
    assert len(result.gaps) == 9
    for gap in result.gaps:
        row = table.loc[gap.estimator].to_numpy()
        assert gap.size.estimate == pytest.approx(row[gap.arm] - gap.is_effect * row[0])
