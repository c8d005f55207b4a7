import json

import numpy as np
import pandas as pd
import pytest
from helpers import FIT, assert_twins, codes, frames, only_warning, quick_fit, study_of

from itrlab import InputError, datasets

ONE = frames()[0].assign(USUBJID=[f"X-{i:03}" for i in range(300)])
ENDPOINTS = pd.concat([ONE.assign(PARAMCD="OS"), ONE.assign(PARAMCD="PFS", time=ONE.time / 2)])
INTERVALS = pd.concat([ONE.assign(start=0, time=1, event=0)[ONE.time > 1], ONE.assign(start=1)])


def repeats(frame, **options):
    return only_warning(study_of(frame, **options), "repeated_patients")


@pytest.mark.slow
@pytest.mark.parametrize("name", ["USUBJID", "Patient No", "record_id", "Pseudonym"])
@pytest.mark.parametrize(
    ("frame", "remedy"),
    [
        (ENDPOINTS, "'PARAMCD' tells the rows apart (OS, PFS)"),
        (INTERVALS, "intervals of follow-up, which 'start' tells apart"),
        (pd.concat([ONE, ONE]), "copies"),
    ],
)
def test_several_rows_for_a_patient(frame, remedy, name):
    frame = frame.rename(columns={"USUBJID": name})
    found = repeats(frame)
    assert found.figures == {"rows": len(frame), "patients": 300}
    assert repr(name) in found.lead and remedy in found.detail
    with pytest.raises(InputError, match="repeats") as error:
        study_of(frame, id=name)
    assert remedy in str(error.value)


@pytest.mark.slow
def test_the_filter_is_the_remedy():
    result = quick_fit(study_of(ENDPOINTS))
    assert codes(result)[0] == "repeated_patients"
    assert "where='PARAMCD=OS'" in result.warnings[0]
    study = study_of(ENDPOINTS, where="PARAMCD=OS", id="USUBJID")
    assert_twins(study, study_of(ONE))
    assert not study.warnings
    assert quick_fit(study).recommendations()["USUBJID"].equals(ONE["USUBJID"])


def test_other_forms_of_repeats(target):
    assert repeats(pd.concat([ONE, ONE[:1]])).figures == {"rows": 301, "patients": 300}
    visits = pd.concat([ONE.assign(visit=1), ONE.assign(visit=2, marker=ONE.marker + 0.1)])
    assert "where='visit=1'" in repeats(visits.rename(columns={"USUBJID": "id"})).detail
    endpoints = repeats(ENDPOINTS.drop(columns="USUBJID"))
    assert endpoints.figures == {"rows": 600} and "where='PARAMCD=OS'" in endpoints.detail
    copies = repeats(pd.concat([ONE, ONE]).drop(columns="USUBJID"))
    assert copies.figures == {"rows": 600, "patients": 300}
    twice = pd.concat([target.assign(id=target.index, wave=w) for w in (1, 2)])
    assert "target_where='wave=1'" in repeats(ONE, target=twice).detail
    colon = pd.read_csv(datasets.FOLDER / "colon.csv")
    roles = {"event": "status", "treatment": "rx", "arms": "Obs,Lev", "covariates": ["age", "sex"]}
    assert "where='etype=1'" in repeats(colon, **roles).detail


@pytest.mark.slow
@pytest.mark.parametrize("name", ["centre", "site_id", "SITEID", "hospital id", "code", "id"])
@pytest.mark.parametrize("size", [2, 10, 100])
def test_a_centres_number_rightly_repeats(source, target, name, size):
    numbered = (frame.assign(**{name: frame.index // size}) for frame in (source, target))
    assert not study_of(*numbered).warnings


def test_numbers_that_start_again_at_each_centre_are_no_repeats(source):
    assert not study_of(source.assign(site=source.index // 30, SUBJID=source.index % 30)).warnings


def test_identifiers_are_compared_as_written(command, source):
    ids = ["1.1", "1.10", "007", "7", "12E3", "12000", *map(str, range(100, 394))]
    source.assign(no=ids).to_csv("trial.csv", index=False)
    _, out, err = command("fit", "trial.csv", "cohort.csv", *FIT, "--id", "no")
    assert json.loads(out)["n_source"] == 300
    assert "cohort.csv has no 'no'" in err
    source.assign(no=np.where(source.index == 9, " 007", ids)).to_csv("trial.csv", index=False)
    assert "rows 4 (007), 11 (007)" in command("fit", "trial.csv", *FIT, "--id", "no")[2]


def test_visits_in_the_target_and_an_index_of_patients(target):
    visits = pd.concat([target.assign(id=target.index, marker=target.marker + v) for v in (0, 0.1)])
    assert repeats(ONE, target=visits).figures == {"rows": 400, "patients": 200}
    assert repeats(ENDPOINTS.set_index("USUBJID")).figures == {"rows": 600, "patients": 300}
    assert study_of(ONE.set_index("USUBJID"), id="USUBJID").origin.ids.tolist() == [*ONE.USUBJID]


@pytest.mark.parametrize("cells", [(b"\xff", b"\xfe"), ("\ud800", "x"), ("", "null"), ([1], [2])])
def test_an_unused_column_of_any_kind_stops_nothing(cells):
    twice = pd.concat([ONE.assign(odd=[cell] * 300) for cell in cells])
    assert repeats(twice.iloc[:, ::-1]).figures == {"rows": 600, "patients": 300}
