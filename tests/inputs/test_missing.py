import numpy as np
import pandas as pd
import pytest
from helpers import assert_twins, codes, fatal_codes, only_warning, quick_fit, study_of
from scipy.stats import fisher_exact

from itrlab import InputError, read_table
from itrlab.inputs.missing import _chance


@pytest.mark.slow
@pytest.mark.parametrize("blank", [["time"], ["event"], ["time", "event"]])
def test_blanks_for_the_living_are_never_advised_away(source, target, blank):
    source[blank] = source[blank].where(source["event"] == 1, axis=0)
    target.loc[0, "age"] = np.nan
    with pytest.raises(InputError, match="censored.*biases the result") as error:
        study_of(source, target)
    assert "drop" not in str(error.value)
    result = quick_fit(study_of(source, missing="drop"), honest_folds=2, honest_repeats=1)
    assert fatal_codes(result) == codes(result)[:1] == ["informative_missingness"]
    assert result.advice.basis == "the analysis failed"


def test_an_event_that_is_blank_for_some_of_the_living(source):
    source["event"] = source["event"].mask((source["event"] == 0) & (source.index % 2 == 0))
    with pytest.raises(InputError, match="may well mean censored") as error:
        study_of(source)
    assert "drop" not in str(error.value)
    found = only_warning(study_of(source, missing="drop"), "informative_missingness")
    assert found.figures == {"dropped": source["event"].isna().sum(), "rows": 300}


def test_a_covariate_that_one_arm_lacks(source):
    source["marker"] = source["marker"].mask((source["treatment"] == 0) & (source.index % 2 == 0))
    with pytest.raises(InputError, match="mostly patients of the arm 0.*missing='impute'") as error:
        study_of(source)
    assert "drop" not in str(error.value)
    found = only_warning(study_of(source, missing="drop"), "informative_missingness")
    assert found.figures == {"dropped": source["marker"].isna().sum(), "rows": 300}
    assert not found.fatal
    assert not study_of(source, missing="impute").warnings


@pytest.mark.slow
def test_gaps_at_random_are_not_called_biased(source):
    for seed in range(40):
        rng, name = np.random.default_rng(seed), ["age", "time", "treatment"][seed % 3]
        gappy = source.assign(**{name: source[name].mask(rng.random(300) < rng.uniform(0, 0.2))})
        assert not study_of(gappy, missing="drop").warnings


def test_the_chance_is_fishers():
    ours, others = np.arange(30) < 9, np.arange(70) < 4
    assert _chance(ours, others) == pytest.approx(fisher_exact([[9, 21], [4, 66]], "greater")[1])


def test_rows_with_no_covariate_are_never_imputed_into_patients(source, target):
    padded = [pd.concat([frame, frame[:0].reindex(range(50))]) for frame in (source, target)]
    study = study_of(*padded, missing="impute")
    assert_twins(study, study_of(source, target))
    assert sum("50 of the" in note and "no covariate at all" in note for note in study.notes) == 2
    with pytest.raises(InputError, match="50 rows have no covariate at all"):
        study_of(source, padded[1])


@pytest.mark.slow
@pytest.mark.parametrize("separator", [",", ";"])
def test_a_level_called_na(source, target, tmp_path, separator):
    def read(level, **options):
        for frame, name in ((source, "s.csv"), (target, "t.csv")):
            frame = frame.replace({"stage": {"III": level}, "age": {60: "NA"}})
            frame.to_csv(tmp_path / name, index=False, sep=separator)
        return [read_table(tmp_path / name, ".", **options) for name in ("s.csv", "t.csv")]

    with pytest.raises(InputError, match="In 'stage', cells that hold 'NA'.*na_values='stage='"):
        study_of(*read("NA"))
    twin = study_of(*read("NB"), missing="drop")
    for given in ("stage=", "", [], "-9"):
        study = study_of(*read("NA", na_values=given), missing="drop")
        assert_twins(study, twin)
        assert "missing_word_already_read" not in codes(study)
    rule = quick_fit(study).rule.with_evidence(None)
    patients = target.replace({"stage": {"III": "NA"}})
    assert rule.predict(patients).equals(quick_fit(twin).rule.predict(patients.replace("NA", "NB")))


def test_na_cannot_be_kept_once_the_file_has_been_read_without_it(source, tmp_path):
    source.replace({"stage": {"III": "NA"}}).to_csv(tmp_path / "s.csv", index=False)
    study = study_of(read_table(tmp_path / "s.csv"), na_values="stage=", missing="drop")
    assert only_warning(study, "missing_word_already_read").figures == {"column": "stage"}
