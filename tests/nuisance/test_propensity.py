import numpy as np
import pytest
from helpers import several, several_study
from sklearn.linear_model import LogisticRegression
from statsmodels.api import MNLogit, add_constant

from itrbook.experiments.several_arms import three_arm_design
from itrlab import RMST, InputError, Models, Nuisances
from itrlab.app.options import parse_propensity


def test_the_multinomial_model_is_statsmodels():
    study = several_study(several()[0], arms="C,A,B")
    theirs = MNLogit(study.treatment, add_constant(study.x)).fit(disp=0).predict()
    assert Nuisances(study, RMST(5)).chances == pytest.approx(theirs, abs=1e-7)


def test_a_covariate_that_settles_the_arm_gets_a_penalty_and_a_note():
    source = several()[0]
    fit = Nuisances(several_study(source.assign(age=source["treatment"] == "C")), RMST(5))
    assert fit.chances.sum(axis=1) == pytest.approx(1)
    assert "propensity model is a penalised fit" in fit.notes[0]


@pytest.mark.slow
@pytest.mark.parametrize(
    "own", [{"learner": "forest"}, {"propensity_learner": LogisticRegression()}]
)
def test_other_learners_follow_the_true_chances(own):
    design = three_arm_design(100_000)
    source, target = design.draw_frames(0)
    chances = Nuisances(design.study(source, target), RMST(5), Models(**own)).chances
    true = design.chances(source)
    assert chances.sum(axis=1) == pytest.approx(1)
    assert np.abs(chances - true).mean() < np.abs(true.mean(axis=0) - true).mean() / 2


@pytest.mark.parametrize(
    ("text", "chances"),
    [
        ("0.5,0.25,0.25", [0.5, 0.25, 0.25]),
        ("0.5, 0.2, 0.3", [0.5, 0.2, 0.3]),
        ("0,5; 0,2; 0,3", [0.5, 0.2, 0.3]),
        ("1/2,1/6,1/3", [1 / 2, 1 / 6, 1 / 3]),
        ("0.33,0.33,0.33", [1 / 3] * 3),
        ("0.333", [1 / 3] * 3),
        ("1/3", [1 / 3] * 3),
    ],
)
def test_known_chances_follow_the_order_of_the_arms(text, chances):
    study = several_study(several()[0], arms="C,A,B")
    fit = Nuisances(study, RMST(5), Models(propensity=parse_propensity(text)))
    assert fit.pi == pytest.approx(np.tile(chances, (study.n, 1)))


@pytest.mark.parametrize("known", [0.5, [0.5, 0.5], [0.5, 0.4, 0.3]])
def test_chances_that_do_not_suit_the_arms_are_refused(known):
    with pytest.raises(InputError, match="do not suit 3 arms"):
        _ = Nuisances(several_study(several()[0]), RMST(5), Models(propensity=known)).pi


@pytest.mark.parametrize("text", ["1", "age + marker", "I(age / 2.5)"])
def test_a_formula_stays_a_formula(text):
    assert parse_propensity(text) == text
