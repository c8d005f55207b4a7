import numpy as np
import pandas as pd
import pytest
from helpers import RULE, frames, quick_fit, study_of

import itrlab
from itrlab.inference.curves import evaluate
from itrlab.simulation import Truth, linear_design


def summary(*rows, **columns):
    return pd.DataFrame(rows, columns=["covariate", "mean", "sd"]).assign(**columns)


def test_a_summary_gives_the_weights_that_the_rows_give(source, target):
    levels = [
        (f"Stage = {k}", v, None) for k, v in target["stage"].value_counts(normalize=True).items()
    ]
    moments = (
        ("age", target["age"].mean(), target["age"].std()),
        ("marker", target["marker"].mean(), None),
    )
    study = study_of(source, target_summary=summary(*moments, *levels, n=200))
    models = itrlab.Models(calibration="age + I(age**2) + marker + stage")
    rows = itrlab.Nuisances(study_of(source, target), itrlab.RMST(5), models)
    assert itrlab.Nuisances(study, itrlab.RMST(5)).q == pytest.approx(rows.q)


@pytest.mark.slow
def test_intervals_cover_when_the_moments_suffice():
    design, errors = linear_design(30_000, 100, shift=0.5), []
    truth = Truth(design)
    for seed in range(300):
        source, target = design.draw_frames(seed)
        table = summary(*[(name, target[name].mean(), None) for name in target], n=100)
        study = study_of(source, covariates=["X1", "X2"], target_summary=table)
        (value,) = evaluate([itrlab.Nuisances(study, itrlab.RMST(5))], "acw", [truth.best_rule])
        errors.append((value.estimate - truth.best_value, value.se))
    error, se = np.transpose(errors)
    assert abs(error.mean()) < 2.5 * error.std() / np.sqrt(300)
    assert 0.92 <= (np.abs(error) < 1.96 * se).mean() <= 0.98


@pytest.mark.slow
def test_a_small_n_widens_both_kinds_of_interval():
    source, _ = frames(n=1000)

    def se(bootstrap, **size):
        study = study_of(source, target_summary=summary(("marker", 0.2, None), **size))
        return quick_fit(study, rule="all", bootstrap=bootstrap).value.se

    assert se(0, n=20) > 1.5 * se(0)
    assert se(200, n=20) == pytest.approx(se(0, n=20), rel=0.15)
    assert se(200) == pytest.approx(se(0), rel=0.15)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("weight", 70, 1)], "'weight'.*no covariate.*stage=II"),
        ([("age", 60, 1), ("AGE", 61, 1)], "given twice"),
        ([("age", 60, -1)], "sd cannot be negative"),
        ([("age", None, 1)], "Give a mean"),
        ([("stage=II", 35, None)], "proportion from 0 to 1"),
        ([("stage=I", 0.7, None), ("stage=II", 0.6, None)], "sum to 1.3"),
        ([("age", 150, None)], "Calibration is impossible"),
    ],
)
def test_a_bad_summary_is_explained(source, rows, message):
    with pytest.raises(itrlab.InputError, match=message):
        quick_fit(study_of(source, target_summary=summary(*rows)), rule=RULE)


@pytest.mark.parametrize("estimator", ["ort", "ipsw"])
def test_estimators_that_need_rows_are_refused(source, estimator):
    with pytest.raises(itrlab.InputError, match="only a summary"):
        quick_fit(study_of(source, target_summary=summary(("age", 62, 9))), estimator=estimator)


@pytest.mark.parametrize(
    "table",
    [
        {"covariate": ["age"], "median": [65]},
        {"covariate": ["age"], "mean": [65], "IQR": [14]},
        {"covariate": ["Age, median (IQR)"], "mean": [65]},
        {"covariate": ["age"], "mean": ["65 (58-72)"]},
    ],
)
def test_medians_are_not_taken_for_means(source, table):
    with pytest.raises(itrlab.InputError, match="medians.*not supported"):
        study_of(source, target_summary=pd.DataFrame(table))
