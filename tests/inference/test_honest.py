import numpy as np
import pytest
from helpers import frames, quick_fit, study_of

import itrlab
from itrlab.inference.cross_validation import CrossValidation
from itrlab.inference.honest import fold_rules, honest_value
from itrlab.nuisance.folds import Folds
from itrlab.nuisance.imputation import impute
from itrlab.search.rule_class import RuleClass


@pytest.mark.slow
@pytest.mark.parametrize("models", [itrlab.Models(), itrlab.Models(learner="forest", folds=2)])
@pytest.mark.parametrize(("missing", "kind"), [(False, "linear"), (True, "linear"), (True, "auto")])
def test_no_outcome_of_a_fold_reaches_its_rule(models, missing, kind):
    source, target = frames(n=600 if kind == "auto" else 300)
    source.loc[source.index[:: 10 if missing else 1000][1:], "marker"] = np.nan

    def rules(source):
        study = study_of(source, target, missing="impute")
        gaps = np.isnan(study.x[: study.n]) if missing else None
        (study,) = impute(study, 1, seed=0, use_outcomes=False)
        folds = Folds.draw(study, 2, seed=0, by_event=False)
        fit = itrlab.Nuisances(study, itrlab.RMST(5), models, folds=folds)
        itrlab.score(fit)
        return folds.source, fold_rules(CrossValidation(fit, gaps), "acw", RuleClass(kind))

    fold_of, before = rules(source)
    source.loc[fold_of == 0, "time"] = source.loc[fold_of == 0, "time"].to_numpy()[::-1]
    source.loc[fold_of == 0, "event"] = 1 - source["event"]
    same_folds, after = rules(source)
    assert (same_folds == fold_of).all()
    assert after[0] == before[0]
    assert after[1] != before[1]


@pytest.mark.slow
def test_the_honest_value_removes_the_optimism_of_noise():
    in_sample, honest = [], []
    for seed in range(12):
        source, target = frames(seed)
        source["treatment"] = np.random.default_rng(seed).permutation(source["treatment"])
        fit = itrlab.Nuisances(study_of(source, target), itrlab.RMST(5))
        scores = itrlab.score(fit)
        in_sample.append(itrlab.search_linear(scores).value - scores.terms(0.5).sum())
        result = honest_value([fit], "acw", RuleClass(), repeats=2, seed=seed)
        honest.append((result.gain_over_all.estimate + result.gain_over_none.estimate) / 2)
        assert not result.personalising_helps
    assert np.mean(in_sample) > 0.25
    assert abs(np.mean(honest)) < 0.1


@pytest.mark.slow
@pytest.mark.parametrize("options", [{}, {"estimator": "ort"}, {"rule_class": "tree"}, {"seed": 1}])
def test_a_real_interaction_is_found(options):
    result = quick_fit(study_of(*frames(n=2500)), honest_folds=5, honest_repeats=2, **options)
    assert result.honest.personalising_helps
    assert result.verdict.startswith("The data support personalising")


def test_a_treatment_that_helps_everyone_is_not_personalised():
    source, target = frames(n=1500)
    study = study_of(source.query("marker > 0.5"), target.query("marker > 0.5"), ["age", "marker"])
    result = quick_fit(study, honest_folds=5, honest_repeats=3)
    assert result.honest.gain_over_none.above_zero
    assert not result.honest.personalising_helps
    assert "favours treatment" in result.verdict


def test_a_given_rule_has_no_honest_value(source):
    assert itrlab.fit(study_of(source), itrlab.RMST(5), rule="all", bootstrap=0).honest is None
