import datetime as dt

import numpy as np
import pandas as pd
import pytest
from helpers import assert_twins, frames, quick_fit, study_of

from itrlab import RMST, InputError

CLEAN = frames()[0].assign(time=lambda f: (100 * f["time"]).round())
FIRST = pd.Series(pd.Timestamp("2019-01-01") + pd.to_timedelta(3 * CLEAN.index, "D"))
LAST = FIRST + pd.to_timedelta(CLEAN["time"], "D")


def written(form):
    return lambda dates: dates.dt.strftime(form)


FORMS = {
    "datetime": lambda dates: dates,
    "date": lambda dates: dates.dt.date,
    "zoned": lambda dates: dates.dt.tz_localize("UTC").dt.tz_convert("Europe/Paris"),
    "number": lambda dates: dates.dt.strftime("%Y%m%d").astype(int),
    "Excel's count": lambda dates: (dates - pd.Timestamp("1899-12-30")).dt.days,
    **{
        form: written(form)
        for form in ("%Y-%m-%d", "%Y-%m-%dT08:30:00Z", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y")
        + ("%d%b%Y", "%d-%b-%y", "%B %d, %Y", "%m/%d/%Y 12:00 AM", "%d%b%Y:10:00:00")
    },
}


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_follow_up_is_the_days_between_two_dates(form):
    dated = CLEAN.assign(entry=FORMS[form](FIRST), time=FORMS[form](LAST))
    study = study_of(dated, start="entry")
    assert_twins(study, study_of(CLEAN))
    assert "Follow-up is the days from 'entry' to 'time'" in study.notes[0]


@pytest.mark.parametrize("form", FORMS)
def test_a_time_that_is_a_date_is_named_as_one(form):
    with pytest.raises(InputError, match="looks? like dates.*start="):
        quick_fit(study_of(CLEAN.assign(time=FORMS[form](LAST))), horizon=730)


def test_a_horizon_before_every_time_gives_their_range(source):
    with pytest.raises(InputError, match="beyond the horizon 5: they range from 6 to 1206.*units"):
        quick_fit(study_of(source.assign(time=np.linspace(6, 1206, 300))))


def test_day_and_month_are_never_guessed(source):
    dated = source.assign(entry="01/02/2020", time=np.where(source.index % 2, "03/04/2020", ""))
    dated = dated.assign(time=dated["time"].replace("", "05/06/2020"))
    with pytest.raises(InputError, match="ambiguous.*date_order='dmy' or date_order='mdy'"):
        study_of(dated, start="entry")
    assert set(study_of(dated, start="entry", date_order="dmy").time) == {62, 125}
    assert set(study_of(dated, start="entry", date_order="mdy").time) == {62, 125}
    later = dated.assign(time="03/04/2021")
    assert set(study_of(later, start="entry", date_order="dmy").time) == {427}
    early = dated.assign(time="02/03/2020")
    assert set(study_of(early, start="entry", date_order="dmy").time) == {30}
    assert set(study_of(early, start="entry", date_order="mdy").time) == {32}


def half_converted(dates):
    swapped = [dt.datetime(d.year, d.day, d.month) if d.day <= 12 else None for d in dates]
    return [s or f"{d:%d/%m/%Y}" for s, d in zip(swapped, dates, strict=True)]


@pytest.mark.parametrize(
    ("entry", "end", "message"),
    [
        (LAST + pd.Timedelta(days=1), LAST, "lies before 'entry'"),
        (FIRST.dt.strftime("%d/%m/%Y"), LAST.dt.strftime("%m/%d/%Y"), "all written in one way"),
        (FIRST, LAST.astype(str).mask(CLEAN.index == 4, "2020-03"), r"row 4 \(2020-03\)"),
        (FIRST, LAST.astype(str).mask(CLEAN.index == 4, "9999-12-31"), r"row 4 \(9999"),
        (FIRST, half_converted(LAST), "swapped day and month"),
        (FIRST, CLEAN["time"], "must hold whole dates"),
        (0 * CLEAN["time"], CLEAN["time"], "cannot allow for delayed entry"),
        (FIRST, LAST.where(CLEAN["event"] == 1), "mostly censored patients"),
        (FIRST.mask(CLEAN.index == 4), LAST, r"entry: 1"),
    ],
)
def test_doubtful_dates_are_refused(entry, end, message):
    with pytest.raises(InputError, match=message):
        study_of(CLEAN.assign(entry=entry, time=end), start="entry")


@pytest.mark.parametrize(
    "kind", [np.timedelta64(730, "D"), dt.timedelta(730), pd.Timedelta("730D")]
)
def test_a_duration_is_not_a_number(source, kind):
    with pytest.raises(InputError, match="is a duration"):
        RMST(kind)
    for cells in (pd.Series([kind] * 300), pd.Series([kind] * 300, dtype=object)):
        with pytest.raises(InputError, match="durations"):
            study_of(source.assign(time=cells))


@pytest.mark.parametrize("form", ["datetime", "%Y-%m-%d", "%d/%m/%Y"])
def test_a_placeholder_date_is_refused_with_a_remedy_that_works(form):
    entry = FORMS[form](FIRST.mask(CLEAN.index < 3, pd.Timestamp("1900-01-01")))
    dated = CLEAN.assign(entry=entry, time=FORMS[form](LAST))
    with pytest.raises(InputError, match="decades from the others") as error:
        study_of(dated, start="entry")
    code = str(error.value).split("na_values=")[1].strip("'.")
    assert_twins(
        study_of(dated, start="entry", na_values=code, missing="drop"), study_of(CLEAN[3:])
    )
