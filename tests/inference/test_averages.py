import pytest
from helpers import quick_fit, study_of
from lifelines import KaplanMeierFitter

import itrlab
from itrlab import RMST, Models, SurvivalProbability, datasets

PLAIN = Models(outcome="1", propensity="1", censoring="1")


def effects(estimand):
    columns = {"time": "rfstime", "event": "status", "treatment": "hormon", "covariates": ["age"]}
    study = itrlab.Study(datasets.gbsg(), **columns)
    result = itrlab.fit(study, estimand, models=PLAIN, rule="all", bootstrap=0)
    return result.average_effects().set_index("population")


def test_without_covariates_the_mean_is_that_of_rs_survfit():
    table = effects(RMST(1826))
    assert list(table.index) == ["source, unadjusted", "source"]
    for row in table.itertuples():
        assert (row.reference, row.value) == pytest.approx((1264.555, 1414.003), abs=0.05)
        assert (row.high - row.low) / 3.92 == pytest.approx((30.70**2 + 37.94**2) ** 0.5, rel=0.01)


def test_without_covariates_the_chance_is_that_of_lifelines():
    control, treated = (
        KaplanMeierFitter().fit(own["rfstime"], own["status"]).predict(1826)
        for _, own in datasets.gbsg().groupby("hormon")
    )
    found = effects(SurvivalProbability(1826))["estimate"]
    assert found.tolist() == pytest.approx([treated - control] * 2, abs=2e-4)


def test_each_population_has_the_effect_of_its_own_analysis(source, target):
    result = quick_fit(study_of(source, target), rule="all", bootstrap=10)
    table = result.average_effects().set_index("population")[["estimate", "low", "high"]]
    alone = quick_fit(study_of(source), rule="all")
    for name, own in (("target", result), ("source", alone)):
        effect = own.difference("1", "0")
        assert table.loc[name].tolist() == pytest.approx([effect.estimate, *effect.ci])
