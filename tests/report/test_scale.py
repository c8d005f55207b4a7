from html import escape

import numpy as np
import pytest
from helpers import frames, quick_fit, several, several_study, study_of

import itrlab
from itrlab import RMST, Estimand, SurvivalProbability
from itrlab.inference import Estimate
from itrlab.report.scale import Scale
from itrlab.report.words import headline, opening

GAIN = Estimate(0.25, 0.05)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("estimand", "competing", "said"),
    [
        (RMST(5), False, "over five years it adds 0.25 years of life (95% CI 0.15 to 0.35)"),
        (
            SurvivalProbability(5),
            False,
            "it adds 25.0 percentage points (95% CI 15.2 to 34.8) to the chance of being alive at "
            "five years",
        ),
        (RMST(5), True, "0.25 years not lost to relapse (95%"),
        (RMST(5, competing_weight=1), True, "0.25 years free of relapse and death (95%"),
        (RMST(5, competing_weight=0.5), True, "to relapse, with death counted 0.5 as much (95%"),
        (RMST(5, good_event=True), True, "0.25 years after relapse (95%"),
        (
            SurvivalProbability(5),
            True,
            "to the chance of avoiding relapse before death by five years",
        ),
        (SurvivalProbability(5, good_event=True), True, "to the chance of relapse by five years"),
        (Estimand("root years", 5, np.sqrt), False, "(95% CI 0.152 to 0.348) to the root years"),
    ],
)
def test_each_estimand_is_said_in_its_own_unit(estimand, competing, said):
    study = study_of(frames()[0], time_unit="years", event_name="death")
    if competing:
        study = several_study(several()[0], arms="A,B", time_unit="years")
    result = itrlab.fit(study, estimand, rule="all", bootstrap=0)
    assert said in Scale.of(result).adds("it", GAIN)


def test_a_limit_that_just_excludes_zero_is_not_rounded_to_it():
    days = Scale("days", 0)
    assert days.limits(0.3, 195) == "0.3 to 195.0"
    assert days.limits(-195, -0.02) == "−195.00 to −0.02"
    assert days.limits(-0.3, 195) == "0 to 195"


def test_a_full_stop_in_a_name_ends_no_sentence(source):
    source["time"] *= 1 + 3 * source["treatment"]
    study = study_of(source, arm_names="1=St. John's wort")
    result = quick_fit(study, rule_class="auto", honest_folds=2, honest_repeats=1)
    first = "Give St. John's wort to everyone."
    assert headline(result) == first
    rest = opening(result)[0].removeprefix(f"{first} ")
    assert f"<strong>{escape(first)}</strong> {escape(rest)}</p>" in result._repr_html_()
