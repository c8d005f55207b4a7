import numpy as np
import pandas as pd
import pyarrow
import pytest
from helpers import RULE, assert_twins, quick_fit, study_of, value

from itrlab import InputError, LinearRule, load_rule
from itrlab.inputs.columns import find


@pytest.mark.parametrize("form", ["{} years", "{}y", "{}%", "${}", "{} mg/dL", "{} 10^9/L", "P{}Y"])
def test_numbers_with_a_unit_never_become_levels(source, form):
    with pytest.raises(InputError, match="numbers with a unit"):
        study_of(source.assign(age=source["age"].astype(int).map(form.format)))


@pytest.mark.parametrize(
    ("form", "count"), [("{} mg", 4), ("Site {}", 15), ("10{}A", 15), ("{0} town{0}", 15)]
)
def test_labels_with_numbers_in_them_stay_levels(source, form, count):
    study = study_of(source.assign(age=(source.index % count).map(form.format)))
    assert len(study.covariates[0].levels) == count


@pytest.mark.slow
def test_levels_that_differ_by_case(source, target, tmp_path):
    genotypes = {"stage": {"I": "AA", "II": "Aa", "III": "aa"}}
    cased = source.replace(genotypes), target.replace(genotypes)
    assert "AA = Aa = aa. If letter case matters" in " ".join(study_of(*cased).notes)
    study, twin = study_of(*cased, keep_case="stage"), study_of(source, target)
    assert_twins(study, twin)
    quick_fit(study).rule.save(tmp_path / "rule.json")
    rule, expected = load_rule(tmp_path / "rule.json"), quick_fit(twin).rule
    assert rule.predict(cased[1]).equals(expected.predict(target))
    assert value(study, rule) == value(twin, expected)
    filtered = study_of(*cased, keep_case=["stage"], target_where="stage=aa")
    assert filtered.m == (target["stage"] == "III").sum()


def test_every_merge_gets_a_note(source, target):
    source["treatment"] = np.where(source["treatment"], ["Drug", "drug"] * 150, "placebo")
    notes = study_of(source, target.replace("II", "ii"), treated_value="drug").notes
    assert "Drug = drug" in " ".join(notes) and "II = ii" in " ".join(notes)


SPELLINGS = {
    "numbers": ([0], [1]),
    "words": (["No"], ["Yes"]),
    "letters": (["F"], ["T"]),
    "mixed": (["No", "N", "FALSE", 0], ["Yes", "y", True, "1"]),
}


@pytest.mark.slow
@pytest.mark.parametrize("ours", SPELLINGS)
@pytest.mark.parametrize("theirs", SPELLINGS)
def test_yes_in_any_spelling_is_one_binary_covariate(source, target, ours, theirs):
    def spelt(frame, name):
        words = [SPELLINGS[name][int(age > 60)] for age in frame["age"]]
        return frame.assign(old=[own[i % len(own)] for i, own in enumerate(words)])

    study = study_of(spelt(source, ours), spelt(target, theirs), ["old"])
    assert_twins(study, study_of(spelt(source, "numbers"), spelt(target, "numbers"), ["old"]))


def test_yes_is_not_read_into_what_is_not_binary(source, target):
    with pytest.raises(InputError, match="must hold finite numbers"):
        study_of(source.assign(age=1 + source.index % 2), target.assign(age=["yes", "no"] * 100))
    with pytest.raises(InputError, match="must hold finite numbers"):
        study_of(source.assign(age=source.index % 2), target.assign(age="F"))
    compass = source.assign(stage=["N", "S", "No", "Y"] * 75)
    assert len(study_of(compass).covariates[2].levels) == 4


@pytest.mark.slow
def test_single_precision_decides_as_the_typed_numbers_do():
    typed = pd.DataFrame({"creatinine": np.arange(1, 3000) / 100})
    for limit in (0.1, 1.2, 1.3, 20.07):
        rule = LinearRule(limit, {"creatinine": -1})
        single = typed.astype("float32")
        printed = (single.astype(float).map(f"{{:.{k}g}}".format) for k in (9, 10, 15, 16, 17))
        for held in (single, single.astype(float), *printed):
            assert rule.predict(held).equals(rule.predict(typed))


class OnlyArrow:
    """A table such as polars', which offers Arrow's stream."""

    def __init__(self, frame):
        self.columns, self.__arrow_c_stream__ = list(frame), pyarrow.table(frame).__arrow_c_stream__


@pytest.mark.parametrize("kind", [pyarrow.table, OnlyArrow])
def test_other_data_frames_are_accepted(source, target, kind):
    assert_twins(study_of(kind(source), kind(target)), study_of(source, target))
    assert RULE.advise(kind(target)).equals(RULE.advise(target))


def test_the_targets_own_names(source, target, tmp_path):
    theirs = target.rename(columns={"age": "Age, years", "marker": "age"})
    with pytest.raises(InputError, match="no column 'marker'.*target_columns='marker=NAME'"):
        study_of(source, theirs)
    study = study_of(source, theirs, target_columns="age=Age, years,marker=age")
    assert_twins(study, study_of(source, target))
    assert "'age' is 'Age, years'" in (result := quick_fit(study)).methods
    with pytest.raises(InputError, match="both 'age' and 'Age, years'"):
        result.rule.predict(theirs)
    assert list(theirs.attrs) == []
    for pairs, message in [("age", "Cannot read"), ("age=agee", "no column"), ("x=age", "Cannot")]:
        with pytest.raises(InputError, match=message):
            study_of(source, theirs, target_columns=pairs)


def test_a_file_with_several_problems_gets_them_all_at_once(source, target):
    source = source.assign(event=source["event"] + 1, time=source["time"] - 1, no=0)
    source.loc[3, "marker"], target.loc[5, "stage"] = np.nan, "IV"
    with pytest.raises(InputError, match="There are 6 problems") as error:
        study_of(source, target.drop(columns="age"), id="no")
    causes = ["means the event", "negative", "no column 'age'", "'IV'", "repeats", "marker: 1"]
    assert all(cause in text for cause, text in zip(causes, error.value.args, strict=True))


def test_ordinary_numbers_are_left_alone():
    values = np.random.default_rng(0).lognormal(0, 3, 100_000)
    for numbers in (values, values.round(2), values.round(4)):
        assert (find(pd.DataFrame({"x": numbers}), "x", "").numbers() == numbers).all()


def test_y_and_yes_are_one_arm(source):
    spelt = np.where(source["treatment"], ["Y", "Yes"] * 150, ["N", "no"] * 150)
    assert_twins(study_of(source.assign(treatment=spelt)), study_of(source))


def test_a_true_binary_fraction_is_left_alone():
    exact = [1 + 1 / 1024, 1234567.125, 2.0**-20]
    assert find(pd.DataFrame({"x": exact}), "x", "").numbers().tolist() == exact


def test_a_rule_that_tells_y_from_yes_is_not_valued_on_their_sum(source):
    levels = ["N", "No", "Y", "Yes"]
    rule = LinearRule(-1, {"stage=Yes": 2}, {"stage": levels})
    assert rule.predict(source.assign(stage=levels * 75)).sum() == 75
    with pytest.raises(InputError, match="code 'stage' differently"):
        quick_fit(study_of(source.assign(stage=levels * 75)), rule=rule)


def test_codes_with_zeros_and_names_that_reverse_the_event(source):
    assert_twins(study_of(source, event_value="01", arms="00,01"), study_of(source))
    for name in ("living", "no_event", "relapse_free"):
        with pytest.raises(InputError, match="leaves its meaning open"):
            study_of(source.rename(columns={"event": name}), event=name)
