"""Compressed, labelled and foreign files. Each is read as its plain twin is, or refused by name."""

import bz2
import gzip
import io
import lzma
import subprocess
import sys
import tarfile
import zipfile
import zlib
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyreadstat
import pytest
from helpers import FIT, assert_twins, frames, only_warning, study_of

from itrlab import InputError, load_rule, read_table
from itrlab.files import packed

CLEAN = frames(n=60)[0]
CSV = CLEAN.to_csv(index=False, lineterminator="\n")
TWIN = study_of(CLEAN)


def zipped(members):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def workbook():
    CLEAN.to_excel(data := io.BytesIO(), index=False)
    return data.getvalue()


def tarred():
    with tarfile.open(fileobj=(data := io.BytesIO()), mode="w:gz") as archive:
        archive.addfile(tarfile.TarInfo("trial.csv"))
    return data.getvalue()


TABS = CSV.replace(",", "\t")
FORMS = {
    "a.csv.gz": gzip.compress(CSV.encode()),
    "a.csv.bz2": bz2.compress(CSV.encode()),
    "misnamed.csv": lzma.compress(CSV.encode()),
    "a.zip": zipped({"data/trial.csv": CSV, "__MACOSX/._trial.csv": "x", "data/": ""}),
    "b.zip#trial.csv": zipped({"data/trial.csv": CSV, "README": "x"}),
    "workbook.zip": zipped({"trial.xlsx": workbook()}),
    "spaces.txt": CSV.replace(",", " "),
    "aligned.txt": CLEAN.to_string(index=False),
    "write.table": CLEAN.to_csv(sep=" ", quoting=2, index_label=False),
    "decimal commas.txt": CLEAN.to_csv(sep=" ", decimal=",", index=False),
    "savetxt.txt": "# " + CSV.replace(",", " "),
    "cbioportal.txt": "#Age\tM\tS\tA\tT\tE\n#NUMBER\tN\tS\tN\tN\tN\n#1\t1\t1\t1\t1\t1\n" + TABS,
    "many comments.csv": '# a, b; 5" of c\n' * 300 + CSV,
    "hash in a name.csv": "#id," + "\n#1,".join(CSV.splitlines()),
    "hash and Windows.csv": "#id," + "\r\n#1,".join(CSV.splitlines()),
    "doubled returns.csv": CSV.replace("\n", "\r\r\n"),
    "padded with NUL.csv": CSV + "\0" * 9,
}


@pytest.mark.parametrize("name", FORMS)
def test_a_file_is_read_as_its_twin_is(tmp_path, name):
    content = FORMS[name].encode() if isinstance(FORMS[name], str) else FORMS[name]
    (tmp_path / name.partition("#")[0]).write_bytes(content)
    assert_twins(study_of(read_table(tmp_path / name)), TWIN)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (zipped({"a.csv": CSV, "b.csv": CSV}), r"2 files \(a.csv, b.csv\)"),
        (gzip.compress(CSV.encode())[:-50], "compressed file.*damaged"),
        (tarred(), "Unpack it first"),
        (gzip.compress(b"X\n\0\0\0\x03"), "R's"),
        (zipped({"mimetype": "x", "content.xml": "x"}), "OpenDocument"),
        (CSV.replace("II,", "II\0,", 1).encode(), "NUL character in line"),
        (CSV.replace(",II,", ",,", 1).replace(",", " ").encode(), "fewer cells"),
    ],
    ids=range(7),
)
def test_a_file_that_cannot_be_read_is_named(tmp_path, content, message):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_table(tmp_path / "file")


@pytest.mark.parametrize("name", [*list(FORMS)[:4], "a.xlsx"])
def test_each_kind_of_compression_has_the_limit(tmp_path, monkeypatch, name):
    (tmp_path / name).write_bytes(FORMS.get(name, workbook()))
    monkeypatch.setattr(packed, "MOST_BYTES", len(CSV) - 1)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read_table(tmp_path / name)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the cap on memory is Linux's")
def test_a_file_that_unpacks_to_20_gb_is_refused_within_2_gb_of_memory(tmp_path):
    (tmp_path / "a.csv.gz").write_bytes(zlib.compress(b"1,2\n" * 2_500_000, wbits=31) * 2000)
    capped = (
        "import resource, sys; resource.setrlimit(resource.RLIMIT_AS, (2 * 10**9,) * 2);"
        "from itrlab.app.cli import main; sys.exit(main(sys.argv[1:]))"
    )
    arguments = [sys.executable, "-c", capped, "fit", tmp_path / "a.csv.gz", *FIT]
    process = subprocess.run(arguments, capture_output=True, text=True, check=False)
    assert (process.returncode, "limit of 500 MB" in process.stderr) == (2, True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("encoding", "word"),
    [("cp1251", "тяжёлая"), ("cp1250", "ciężki"), ("cp932", "重症"), ("cp949", "중증")]
    + [("gbk", "重度"), ("gbk", "女")],
)
def test_other_code_pages(tmp_path, encoding, word):
    text, path = CSV.replace("III", word), tmp_path / "a.csv"
    path.write_bytes(text.encode(encoding))
    study = study_of(read_table(path, encoding=encoding))
    assert word in study.covariates[2].levels
    assert f"read as {encoding}" in study.origin.steps[0]
    if word != "女":  # which is also a letter of UTF-8
        try:
            said = study_of(read_table(path)).notes[0]
        except InputError as error:
            said = str(error)
        assert "encoding='cp1251'" in said
    path.write_text(text, encoding="utf-8")  # the other file of a pair
    assert word in study_of(read_table(path, encoding=encoding)).covariates[2].levels


def test_an_unknown_encoding(tmp_path):
    with pytest.raises(InputError, match="no encoding 'russian'"):
        read_table(tmp_path / "a.csv", encoding="russian")


def test_hidden_rows_are_read_with_a_note(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(workbook()))
    for row in (3, 9):
        book.active.row_dimensions[row].hidden = True
    book.save(tmp_path / "a.xlsx")
    study = study_of(read_table(tmp_path / "a.xlsx"))
    assert_twins(study, TWIN)
    assert "hides 2 of its 60 rows (3, 9)" in study.notes[0]


STAGES = {1: "I", 2: "II", 3: "III"}
CODED = CLEAN.assign(stage=CLEAN["stage"].map({label: code for code, label in STAGES.items()}))


def labelled(path, frame, labels, **options):
    write = pyreadstat.write_dta if path.suffix == ".dta" else pyreadstat.write_sav
    write(frame, path, variable_value_labels={"stage": STAGES} | labels, **options)
    return path


@pytest.mark.parametrize("name", ["a.dta", "a.sav"])
def test_value_labels(tmp_path, name):
    assert_twins(study_of(read_table(labelled(tmp_path / name, CODED, {}))), TWIN)
    first, rest = CLEAN.index < 2, study_of(CLEAN[2:])

    coded = CODED.assign(age=CODED["age"].mask(first, 97).astype(int))
    path = labelled(tmp_path / name, coded, {"age": {97: "Refused"}})
    found = only_warning(study_of(read_table(path)), "outliers")
    assert found.figures == {"column": "age", "codes": ["97"], "rows": 2}
    assert "97 = Refused" in found.message  # the file's own label
    assert_twins(study_of(read_table(path, na_values="age=97"), missing="drop"), rest)

    path = labelled(tmp_path / name, CODED.assign(stage=CODED["stage"].mask(first, 4)), {})
    assert "are not used, because 4 has none" in study_of(read_table(path)).notes[-1]
    assert_twins(study_of(read_table(path, na_values=4), missing="drop"), rest)

    path = labelled(
        path, CODED.assign(stage=CODED["stage"].mask(first, 4)), {"stage": STAGES | {4: "Unknown"}}
    )
    found = only_warning(study_of(read_table(path)), "outliers")
    assert found.figures == {"column": "stage", "codes": ["Unknown"], "rows": 2}
    for code in ("stage=Unknown", "stage=4"):
        assert_twins(study_of(read_table(path, na_values=code), missing="drop"), rest)


@pytest.mark.parametrize("as_text", [False, True])
def test_spss_has_missing_codes_of_its_own(tmp_path, as_text):
    coded = CODED.assign(age=CODED["age"].mask(CLEAN.index < 2, -9))
    options = {"missing_ranges": {"age": [{"lo": -99, "hi": -1}]}, "compress": True}
    table = read_table(labelled(tmp_path / "a.zsav", coded, {}, **options), as_text=as_text)
    assert_twins(study_of(table, missing="drop"), study_of(CLEAN[2:]))


@pytest.mark.parametrize("name", ["a.dta", "a.parquet"])
def test_single_precision_gives_the_numbers_of_the_csv_file(tmp_path, name):
    single = CLEAN.astype(dict.fromkeys(["marker", "time"], np.float32))
    (single.to_stata if name == "a.dta" else single.to_parquet)(tmp_path / name)
    assert_twins(study_of(read_table(tmp_path / name)), TWIN)


def test_a_parquet_file_passes_on_no_setting_of_an_earlier_analysis(tmp_path):
    stale = pd.DataFrame(CLEAN)
    stale.attrs = {"own_names": {"age": "marker"}, "missing_codes": {"": ["1"]}}
    stale.to_parquet(tmp_path / "a.parquet")
    assert_twins(study_of(read_table(tmp_path / "a.parquet")), TWIN)


@pytest.mark.parametrize(
    ("text", "columns", "last"),
    [
        ("#,age\n" + "".join(f"{i},{40 + i}\n" for i in range(300)), ["#", "age"], "339"),
        ("#id,sex,stage,site,age\nA,M,I,x,55\nB,F,II,y,60\nC,F,III,z,61\n", 5, "61"),
        ('#id,x,h\n#1,1,70"\n#2,3,65"\n', 3, '65"'),
        ('#id,"age\n(years)",sex\n1,50,M\n2,60,F\n', ["#id", "age (years)", "sex"], "F"),
        ('# a,"b\nage,sex\n50,M\n60,F\n', ["age", "sex"], "F"),
        ("age group\n18 to 40\n41 to 65\nover 65\n", ["age group"], "over 65"),
        ("platelet count\n250 000\n130 000\n90 000\n", ["platelet count"], "90 000"),
    ],
    ids=range(7),
)
def test_what_only_looks_like_a_comment_or_a_separator(tmp_path, text, columns, last):
    (tmp_path / "a.csv").write_text(text)
    table = read_table(tmp_path / "a.csv", as_text=True)
    assert columns in (list(table), table.shape[1]) and table.iloc[-1, -1] == last
    assert not str(table.columns[-1]).isdigit()


def test_a_code_names_its_label_and_not_yes(tmp_path):
    labels = {"event": {1: "No", 2: "Yes"}}
    table = read_table(labelled(tmp_path / "a.sav", CODED.assign(event=CODED["event"] + 1), labels))
    assert_twins(study_of(table, event_value=2), TWIN)
    assert study_of(table, event_value=1).event.tolist() == (1 - TWIN.event).tolist()


def test_an_error_that_quotes_garbled_text_offers_the_encoding(tmp_path):
    (tmp_path / "a.csv").write_bytes(CSV.replace("III", "третья").encode("cp1251"))
    with pytest.raises(InputError, match="(?s)not occur in the source.*guessed"):
        study_of(read_table(tmp_path / "a.csv"), CLEAN.replace("III", "третья"))


def test_apply_reads_labels_as_the_analysis_did(command):
    labelled(Path("a.dta"), CODED.assign(stage=CODED["stage"].mask(CLEAN.index < 2, 9)), {})
    options = ["--na-values", "stage=9", "--missing", "drop", "--save-rule", "rule.json"]
    assert command("fit", "a.dta", *FIT, *options)[0] == 0
    assert command("apply", "rule.json", "a.dta", "--missing", "skip", "--out", "a.csv")[0] == 0
    expected = load_rule("rule.json").predict(CLEAN[2:]).tolist()
    assert pd.read_csv("a.csv")["recommendation"][2:].tolist() == expected


@pytest.mark.slow
def test_a_stray_cell_in_a_sheets_far_corner(tmp_path):
    book = openpyxl.load_workbook(io.BytesIO(workbook()))
    book.active["XFD100000"] = " "
    book.save(tmp_path / "a.xlsx")
    assert_twins(study_of(read_table(tmp_path / "a.xlsx")), TWIN)
    book.active["XFD100000"] = "x"
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="reaches row 100,000, unpacks to more than the limit"):
        read_table(tmp_path / "a.xlsx")
