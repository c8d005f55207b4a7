"""What a check says, whatever a student gives it."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from itrbook import check, check_answer
from itrbook.checks import NotYet, agree, check_values
from itrbook.keys import Key
from itrlab import InputError


def survey_value(mu, d, chance):
    return np.average(mu[np.arange(len(d)), d], weights=1 / chance)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (None, "no answer"),
        (lambda mu, d, chance: print(1), "no answer"),
        (lambda mu, d, chance: mu[:, 0], r"of shape \(4,\), and should be one number"),
        (lambda mu, d, chance: str(survey_value(mu, d, chance)), "numbers, not str"),
        (lambda mu, d, chance: np.nan, "right in 0 of"),
        (lambda mu, d, chance: round(survey_value(mu, d, chance), 2), r"(?s)fails for:\nmu = np"),
        (lambda mu, d, chance: mu[99], r"(?s)raised IndexError.*mu\[99\]"),
        (lambda mu, d: 1, "raised TypeError"),
        (lambda mu, d, chance: survey_value(mu[:4], d[:4], chance[:4]), r"right in [1-9] of"),
    ],
)
def test_an_unforeseen_mistake_is_described(function, message):
    with pytest.raises(NotYet, match=message):
        check_answer("ex-design-weights", function)


def test_a_function_may_change_its_arguments(capsys):
    def in_place(mu, d, chance):
        mu /= chance[:, None]
        return mu[np.arange(len(d)), d].sum() / np.sum(1 / chance)

    for _ in range(2):
        check_answer("ex-design-weights", in_place)
    assert capsys.readouterr().out == "Correct.\n" * 2


@pytest.mark.parametrize(
    ("patients", "message"),
    [
        (..., "no answer for `patients`"),
        ("13500", "numbers, not str"),
        ((13, 500), "should be one number"),  # typed as 13,500
        (np.nan, "Look again at `patients`"),
        (13_600, "Look again at `patients`"),
    ],
)
def test_a_pencil_answer_is_named_when_it_is_wrong(patients, message):
    with pytest.raises(NotYet, match=message):
        check_answer("ex-how-many", patients=patients, loss=0.007, factor=5.2)


@pytest.mark.parametrize(
    ("given", "coarse"), [(1.13, True), (1.12, True), (1.1, True), (1.14, False), (1, False)]
)
def test_only_a_rounded_answer_is_told_to_give_more_decimals(given, coarse):
    key = Key(SimpleNamespace(__doc__="Think.", reference=lambda: {"ratio": 1.125}))
    with pytest.raises(NotYet, match="more decimals" if coarse else "Think"):
        check_values(key, {"ratio": given})


def test_an_unknown_label_says_how_to_get_a_fresh_notebook():
    with pytest.raises(InputError, match="itrlab exercises"):
        check_answer("ex-*", survey_value)


@given(st.lists(st.floats(-1e3, 1e3), min_size=2, max_size=6), st.data())
def test_any_container_agrees_and_one_changed_entry_does_not(values, data):
    for expected in (np.array(values), tuple(values)):
        for container in (list, tuple, np.array, pd.Series):
            assert agree(container(values), expected, 1e-6)
        changed = np.array(values)
        changed[data.draw(st.integers(0, len(values) - 1))] += 1e-3
        assert not agree(changed, expected, 1e-6)
        assert not agree(values[:-1], expected, 1e-6)


@pytest.mark.parametrize(
    ("answer", "message"),
    [([2, 1], "reversed"), ([1, 3], "general"), (1, "shape"), ("a", "numbers")],
)
def test_an_instructors_own_check_gives_a_fitting_hint(answer, message):
    with pytest.raises(NotYet, match=message):
        check(answer, [1, 2], "general", {"reversed": [2, 1]})
