"""What is known about a table travels with it, through pandas' own ways of storing one."""

import json

import pandas as pd
import pytest
from helpers import study_of

from itrlab import InputError, read_table
from itrlab.files.write import with_columns, write_table
from itrlab.inputs.columns import find
from itrlab.inputs.record import KEY, ColumnRecord, TableRecord, reading

MINE = {"ward": "7B", "visits": [1, 2]}


def doses(table):
    return find(table, "dose", "").numbers().tolist()


@pytest.fixture
def table(tmp_path):
    """Only the weights show that the comma in a dose is a decimal mark."""
    (tmp_path / "doses.csv").write_text("dose;weight\n1,250;70,5\n2,500;80,25\n")
    return read_table(tmp_path / "doses.csv", as_text=True)[["dose"]]


@pytest.mark.parametrize(
    ("save", "read"),
    [("to_parquet", pd.read_parquet), ("to_parquet", read_table), ("to_pickle", pd.read_pickle)],
)
def test_a_table_that_pandas_saves_keeps_its_mark_and_the_users_attrs(table, tmp_path, save, read):
    table.attrs |= MINE
    path = tmp_path / f"saved.{save.removeprefix('to_')}"
    getattr(table, save)(path)
    again = read(path)
    assert doses(again) == [1.25, 2.5]
    assert again.attrs.items() >= MINE.items()
    again.attrs = {}
    with pytest.raises(InputError, match="ambiguous"):  # so it was the record that told
        doses(again)


def test_the_users_attrs_survive_our_own_steps(table, tmp_path):
    table.attrs |= MINE
    before = dict(table.attrs)
    renamed = reading(table, own_names={"amount": "dose"})
    write_table(with_columns(renamed, pd.DataFrame({"a": 1}, table.index)), tmp_path / "a.parquet")
    assert table.attrs == before
    for derived in (renamed, pd.read_parquet(tmp_path / "a.parquet")):
        assert derived.attrs.items() >= MINE.items()
        assert TableRecord.of(derived).file_mark == ","


@pytest.mark.parametrize(
    ("marks", "expected"),
    [({"file_mark": ","}, [1.25]), ({"file_mark": ",", "stated_mark": "."}, [1250])],
)
def test_the_decimal_marks_of_the_earlier_release_are_understood(marks, expected):
    old = pd.DataFrame({"dose": ["1,250"]})
    old.attrs = {"decimal_marks": marks, **MINE}
    assert doses(old) == doses(reading(old)) == expected
    assert set(reading(old).attrs) == {KEY, *MINE}


def test_the_name_and_the_column_facts_of_the_earlier_release_are_understood(source):
    source.loc[:1, "age"] = -9
    source.attrs = {"name": "old.sav", "column_facts": json.dumps({"age": {"declared": ["-9"]}})}
    assert TableRecord.of(source).columns == {"age": ColumnRecord(declared=["-9"])}
    assert study_of(source, missing="drop").n == 298
    with pytest.raises(InputError, match="old.sav"):
        study_of(source)
