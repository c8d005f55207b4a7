"""Lists of event codes, competing events, and the choice of arms."""

import numpy as np
import pytest
from helpers import several, several_study, study_of

from itrlab import InputError


@pytest.fixture
def trial():
    return several()[0]


def coded(trial, codes):
    return trial.assign(event=np.resize(codes, len(trial)))


@pytest.mark.parametrize(
    ("codes", "event", "competing", "expected"),
    [
        ([0, 1, 2, 3], "1,3", 2, [0, 1, 2, 1]),
        ([0, 1, 2, 3], [1], (2, 3), [0, 1, 2, 2]),
        ([0, 1, 2, 3], 1, "2,0", [2, 1, 2, 0]),
        ([0, 1, 2, 3], "1,0", None, [1, 1, 0, 0]),
        ([0, 1, 0, 1], "1,0", None, [0, 1, 0, 1]),  # as released: a decimal comma
        ([0.0, 1.0, 2.0, 2.0], None, "2", [0, 1, 2, 2]),
        (
            ["Alive", "Dead, cancer", "Dead, other", "lost"],
            "dead, cancer",
            "Dead, other",
            [0, 1, 2, 0],
        ),
        (["ok", "Dead, cancer", "relapse", "x"], "Dead, cancer,relapse", None, [0, 1, 1, 0]),
    ],
)
def test_the_codes_of_each_cause(trial, codes, event, competing, expected):
    study = several_study(coded(trial, codes), event_value=event, competing_value=competing)
    assert study.event[:4].tolist() == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"competing_value": "deth"}, "No row.*'deth'.*`competing_value`"),
        ({"event_value": "relapse,progression"}, "No row.*'progression'.*event_value"),
        ({"event_value": "relapse,death"}, "death cannot be both"),
        ({"event_value": None, "competing_value": None}, "event_value.*`competing_value`"),
        ({"event_value": None}, "event_value"),
        ({"arms": None}, "3 arms.*arms='A,B,C'"),
        ({"arms": "A"}, "from 2 to 8"),
        ({"arms": list("ABCDEFGHI")}, "from 2 to 8"),
        ({"arms": "A,D"}, "No row.*'D'.*`arms`"),
        ({"arms": "A,B,a"}, "named twice"),
        ({"treated_value": "B"}, "Leave out `treated_value`"),
        ({"arms": "A,B", "treated_value": "A"}, "Leave out `treated_value`"),
    ],
)
def test_a_doubtful_coding_is_refused(trial, options, message):
    with pytest.raises(InputError, match=message):
        several_study(trial, **options)


def test_two_arms_of_three_equal_a_file_cut_by_hand(trial):
    other = trial["treatment"] == "B"
    # Nothing in a row that is left out may matter.
    untidy = trial.assign(time=trial["time"].mask(other, -1), stage=trial["stage"].mask(other))
    picked = several_study(untidy, arms="C,A")
    by_hand = several_study(trial[~other], arms=None, treated_value="A")
    for name in ("x", "time", "event", "treatment", "arms"):
        assert np.array_equal(getattr(picked, name), getattr(by_hand, name))
    assert picked.kept_source.tolist() == (~other).tolist()
    assert f"Left out {other.sum()} of the 450 rows" in " ".join(picked.notes)


@pytest.mark.parametrize("arms", ["1,0", [1, 0], "1.0, 0.0"])
def test_numbered_arms_are_no_decimal_number(source, arms):
    study = study_of(source, arms=arms)
    assert study.arms == ("1", "0")
    assert study.treatment.tolist() == (1 - source["treatment"]).tolist()


def test_a_missing_arm_is_missing_and_not_another_arm(trial):
    trial.loc[:4, "treatment"] = None
    with pytest.raises(InputError, match="treatment: 5"):
        several_study(trial, arms="A,B")
    study = several_study(trial, arms="A,B", missing="drop")
    assert study.kept_source.tolist() == trial["treatment"].isin(["A", "B"]).tolist()


def test_an_arm_that_dropping_empties_is_named(trial):
    with pytest.raises(InputError, match="The C arm is empty"):
        several_study(
            trial.assign(age=trial["age"].mask(trial["treatment"] == "C")), missing="drop"
        )


def test_doses_with_decimal_commas_are_never_guessed(trial):
    doses = trial.assign(treatment=np.resize(["0", "0,5", "5", "10"], len(trial)))
    with pytest.raises(InputError, match="semicolons"):
        several_study(doses, arms="0,5,10")
    assert several_study(doses, arms="0;0,5;10").arms == ("0", "0,5", "10")
    assert several_study(doses, arms="0;5;10").arms == ("0", "5", "10")


def test_a_misspelt_competing_code_never_turns_deaths_into_censoring(trial):
    for codes in (["relapse", "Censored: died"], ["relapse", "censored", "none"]):
        with pytest.raises(InputError, match="No row.*`competing_value`"):
            several_study(coded(trial, codes), competing_value="Censored - died")
    assert not several_study(trial, competing_value=[]).competing
