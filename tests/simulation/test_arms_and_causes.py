"""Designs with several arms and two causes: their truth, and the stored runs on them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from itrbook.experiments.advising import summarise_advice
from itrbook.experiments.several_arms import three_arm_design
from itrbook.experiments.studies import STUDIES, stored_run
from itrlab import RMST, InputError, SurvivalProbability
from itrlab.simulation import Grid, Truth, summarise
from itrlab.simulation.runner import run_replicate
from itrlab.simulation.truth import shared_truth

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("whole_days", [False, True])
@pytest.mark.parametrize(
    "estimand", [RMST(5, competing_weight=0.3), SurvivalProbability(3, good_event=True)]
)
def test_the_truth_is_the_mean_of_uncensored_patients(estimand, whole_days):
    plain = {"log_censoring": None, "propensity": lambda x: 0.5, "sampling": lambda x: 1.0}
    design = replace(three_arm_design(150_000), growth=0.1, whole_days=whole_days, **plain)
    source = design.draw_frames(0)[0]
    y = pd.Series(estimand.observed(source["time"].to_numpy(), source["event"].to_numpy()))
    groups, true = y.groupby(source["treatment"]), Truth(design, estimand).scores.gamma.sum(axis=0)
    assert (np.abs(groups.mean() - true) < 3.5 * groups.sem()).all()


def test_the_arms_and_the_censoring_come_as_the_design_says():
    design = three_arm_design(1_000_000)
    source = design.draw_frames(0)[0]
    high = source[source["X1"] > 0.5]
    shares = high["treatment"].value_counts(normalize=True).sort_index()
    assert shares.to_numpy() == pytest.approx(design.chances(high).mean(axis=0), abs=0.02)
    assert (source["event"] == 0).mean() == pytest.approx(design.censoring_rate(), abs=0.01)
    with pytest.raises(InputError, match="3 chances that sum to 1"):
        replace(design, propensity=lambda x: [0.5, 0.5]).draw()


def test_a_changed_cause_or_weight_is_another_truth():
    design = three_arm_design()
    assert replace(design, log_competing=lambda x, arm: -2).fingerprint() != design.fingerprint()
    assert shared_truth(design, RMST(5)) is not shared_truth(design, RMST(5, competing_weight=1))


@pytest.mark.parametrize(("name", "part"), [("competing_risks", 0), ("several_arms", 0)])
def test_a_recomputed_replicate_matches(name, part):
    fresh = pd.DataFrame(run_replicate(Grid([STUDIES[name].experiment().parts[part]]), 1, 0))
    stored = stored_run(name).table.head(len(fresh))
    columns = ["estimate", "se", "true_value"]
    gaps = (fresh[columns] - stored[columns]).abs()
    # Another processor can send a search to a neighbouring rule.
    assert (gaps.median() < 1e-5).all()
    assert gaps.max(axis=None) < 0.05


def test_acw_is_doubly_robust_with_three_arms_and_two_causes():
    table = stored_run("competing_risks").table.query("estimator == 'acw'")
    summary = summarise(table, ["competing", "scenario"], "true_value")
    right = summary.loc["modelled"].drop("all_wrong")
    assert (right["bias"].abs() < 3 * right["bias_mc"]).all()
    assert right["coverage"].between(0.92, 0.98).all()
    for failing in (("modelled", "all_wrong"), ("censored", "all_right")):
        assert abs(summary["bias"][failing]) > 10 * summary["bias_mc"][failing]
        assert summary["coverage"][failing] < 0.7


def test_planted_rules_are_recovered_and_equal_arms_are_not_personalised():
    summary = summarise_advice(stored_run("several_arms").table)
    share = summary["share"].dropna().unstack()
    assert min(share["linear"]["sum"], share["tree"]["tree"]) > 0.85
    errors = summary["share_mc"].dropna().xs("auto", level="method")[share.index]
    assert (share["auto"] >= share[["linear", "tree"]].max(axis=1) - 2 * errors).all()
    assert (summary["helps"].loc[["one best", "two best", "four equal"]] <= 0.025).all()
