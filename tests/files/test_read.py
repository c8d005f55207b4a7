import contextlib
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyreadstat
import pytest
from helpers import DATA, frames, quick_fit, study_of
from hypothesis import given, settings
from hypothesis import strategies as st

from itrlab import InputError, Models, read_table
from itrlab.files.write import write_table
from itrlab.inputs.columns import find

CLEAN = frames(n=60)[0].replace({"stage": {"III": "sévère"}})
CLEAN.loc[7, "marker"] = np.nan


def csv(frame=CLEAN, **options):
    return frame.to_csv(**{"index": False, "lineterminator": "\n"} | options)


def assert_same(frame):
    read, clean = (study_of(f, missing="drop") for f in (frame, CLEAN))
    for name in ("x", "time", "event", "treatment"):
        assert getattr(read, name) == pytest.approx(getattr(clean, name), abs=1e-12)
    assert [c.lower() for c in read.columns] == [c.lower() for c in clean.columns]


EUROPEAN = csv(sep=";", decimal=",")
FORMS = {
    "plain": csv().encode(),
    "bom": csv().encode("utf-8-sig"),
    "utf-16": csv(sep="\t").encode("utf-16"),
    "utf-16 without a mark": csv().encode("utf-16-be"),
    "windows": csv(lineterminator="\r\n").encode("cp1252"),
    "old mac": csv(lineterminator="\r").encode(),
    "european": EUROPEAN.encode("cp1252"),
    "quoted decimal commas": csv(decimal=",").encode(),
    "separator hint": f"sep=;\n{EUROPEAN}".encode(),
    "title": f"Trial export, final\n\n{csv()}".encode(),
    "padded title": f"Essai, 2024;;;;;\n;;;;;\n{EUROPEAN}".encode(),
    "empty rows and columns": csv().replace("\n", ",,\n\n,,,,,,,\n").encode(),
    "case and spaces": csv().upper().replace(",", " , ").encode(),
    "pandas index": csv(index=True).encode(),
    "R row names": csv(
        CLEAN.set_axis(range(1, 61)), index=True, index_label=False, sep="\t"
    ).encode(),
    **{f"missing as {na}": csv(na_rep=na).encode() for na in ("NA", "N/A", ".", " ")},
}


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMS)
def test_text_files_as_people_save_them(tmp_path, form):
    (tmp_path / "trial.csv").write_bytes(FORMS[form])
    assert_same(read_table(tmp_path / "trial.csv"))


def excel_with_title(path):
    with pd.ExcelWriter(path) as book:
        CLEAN.to_excel(book, startrow=3, startcol=1, na_rep="NA")
        book.sheets["Sheet1"]["A1"] = "Trial export"


WRITERS = {
    "plain.xlsx": lambda path: CLEAN.to_excel(path, index=False),
    "titled.xlsx": excel_with_title,
    "trial.parquet": CLEAN.to_parquet,
    "trial.dta": lambda path: CLEAN.astype({"stage": "category"}).to_stata(path, version=118),
    "trial.xpt": lambda path: pyreadstat.write_xport(
        CLEAN.rename(columns={"treatment": "trt"}), path, file_format_version=5
    ),
    "version8.xpt": lambda path: pyreadstat.write_xport(CLEAN, path),
}


@pytest.mark.parametrize("name", WRITERS)
def test_other_formats(tmp_path, name):
    WRITERS[name](tmp_path / name)
    assert_same(read_table(tmp_path / name).rename(columns={"trt": "treatment"}))


@pytest.mark.parametrize("name", ["trial.sas7bdat", "trial.xls"])
def test_formats_that_pandas_cannot_write(name):
    assert_same(read_table(DATA / name))


@pytest.mark.parametrize(("separator", "cell"), [(",", '"1,234"'), (";", "1,234"), (";", "1.234")])
def test_an_ambiguous_number_is_never_guessed(tmp_path, separator, cell):
    rows = [["time", "event", "treatment", "age"], [cell, "1", "0", "50"]]
    rows += [[str(i), "1", str(i % 2), str(60 + i)] for i in range(1, 6)]
    path = tmp_path / "trial.csv"
    path.write_text("\n".join(separator.join(row) for row in rows))
    with pytest.raises(InputError, match="ambiguous: in row 2 .*decimal="):
        study_of(read_table(path), covariates=["age"])
    for mark in ".,":
        time = study_of(read_table(path, mark), covariates=["age"]).time[0]
        assert time == (1.234 if mark in cell else 1234)


def test_a_parquet_file_keeps_the_decimal_mark_of_the_table_that_it_came_from(tmp_path):
    (tmp_path / "doses.csv").write_text("dose;weight\n1,250;70,5\n2,500;80,25\n")
    write_table(read_table(tmp_path / "doses.csv", as_text=True), tmp_path / "doses.parquet")
    for path in (tmp_path / "doses.parquet", DATA / "comma_mark_v1.parquet"):
        assert find(read_table(path), "dose", "").numbers().tolist() == [1.25, 2.5]
        assert find(read_table(path, "."), "dose", "").numbers().tolist() == [1250, 2500]


@pytest.mark.parametrize(("noted", "dose"), [(",", 1234), (".", 1.234), ("file.", 1.234)])
def test_a_table_pickled_by_the_first_release_keeps_its_mark(noted, dose):
    table = pd.DataFrame({"dose": ["1.234"]})
    table.attrs["decimal"] = noted
    assert find(table, "dose", "").numbers()[0] == dose


def test_errors_name_the_file_and_the_spreadsheets_row(tmp_path):
    path = tmp_path / "trial.csv"
    negative = CLEAN.assign(time=CLEAN["time"].mask(CLEAN.index == 2, -3))
    path.write_text("Title\n\n" + csv(negative), encoding="utf-8")
    with pytest.raises(InputError, match=r"'time' of .*trial.csv.*row 6 \(-3"):
        study_of(read_table(path))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", b"", "is empty"),
        ("a.csv", "a,b\né,ü\n".encode() + b"\xe9,1\n", "character in line 3"),
        ("a.csv", b"a,b\n1,2\n1,2,3\n4,5\n6,7\n8,9", "Row 3.*more cells"),
        ("a.csv", b'a,b\n"1,2\n3,4', "quotation"),
        ("a.xlsx", b"PK\x03\x04junk", "cannot be read as Excel"),
        ("a.sas7bdat", b"junk", "cannot be read as SAS"),
        ("a.csv", bytes(range(256)), "not text|cannot be read|more cells"),
    ],
)
def test_a_broken_file_is_explained(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_table(tmp_path / name)


def test_several_sheets_are_not_guessed_among(tmp_path):
    with pd.ExcelWriter(tmp_path / "both.xlsx") as book:
        for sheet in ("trial", "cohort"):
            CLEAN.to_excel(book, sheet_name=sheet)
    with pytest.raises(InputError, match="2 sheets with data .trial, cohort"):
        read_table(tmp_path / "both.xlsx")
    assert_same(read_table(tmp_path / "both.xlsx#Cohort"))


@pytest.mark.parametrize(
    ("content", "ages"),
    [
        ("age\n64,9\n57,8\n60\n", [64.9, 57.8, 60]),
        ("age\n64\n\n60\n\n", [64, np.nan, 60]),
        ("age,sex\n64,1\nNA,NA\n,\n60,0\n", [64, np.nan, 60]),
        ("id;age;2020\nP0;63,5;0\nP1;70,5;1\n", [63.5, 70.5]),
        ("id,age,2020\na; b,63,0\nc,70,1\n", [63, 70]),
        ("age;x\n1.125,5;a\n1.043;b\n", [1125.5, 1043]),
        ('age,x\n1.043,"61,5"\n987,"60,5"\n', "ambiguous"),
        ("age;icd\n1.043;250.01\n987;250.02\n", "ambiguous"),
        ("age;x\n0,85;a\n1.125;b\n", "ambiguous"),
        ('age,x\n1,a\n2,"\n3,a\n4,"\n5,a\n', "quotation mark in row 3"),
        ("kg,age,x\n70,60,\n72,5,75,\n71,61,\n", "Row 3.*more cells"),
        ("kg,age,bp,x\n70,60,120,\n45,130,\n71,61,110,\n", "Row 3.*fewer cells"),
    ],
)
def test_awkward_tables_are_read_rightly_or_refused(tmp_path, content, ages):
    (tmp_path / "a.csv").write_text(content)
    with (
        pytest.raises(InputError, match=ages) if isinstance(ages, str) else contextlib.nullcontext()
    ):
        read = find(read_table(tmp_path / "a.csv"), "age", "the source").numbers()
        assert read.tolist() == pytest.approx(ages, nan_ok=True)


PIECES = st.sampled_from(
    [*(bytes([c]) for c in b',;\t"\n\r\x00\xff .-e19'), b"", b"NA", b"inf", b"1e999", b"9" * 400]
)
EDITS = st.lists(st.tuples(st.integers(0, 2000), st.integers(0, 3), PIECES), max_size=5)


@pytest.mark.slow
@settings(max_examples=300)
@given(st.sampled_from(list(FORMS.values())), EDITS, st.none() | st.binary(max_size=60))
def test_any_file_gives_a_result_or_a_clear_error(content, edits, noise):
    for start, length, piece in edits:
        content = content[:start] + piece + content[start + length :]
    with tempfile.TemporaryDirectory() as folder, contextlib.suppress(InputError):
        path = Path(folder, "trial.csv")
        path.write_bytes(content if noise is None or len(edits) % 2 else noise)
        study = study_of(read_table(path), missing="drop")
        assert np.isfinite(quick_fit(study, rule="all", models=Models(outcome="1")).value.estimate)
