"""What goes into ``itrlab apply`` comes out again."""

import csv
import gzip
import io
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import openpyxl
import pandas as pd
import pyarrow
import pyarrow.parquet
import pyreadstat
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from itrlab import LinearRule, read_table
from itrlab.app.cli import main

RULE = LinearRule(-60, {"age": 1})
AWKWARD = ["12E3", "+4915112345678", "1.10", "1.1", "#REF!", "007", "NA", "ok\r=1+1", "a\r\nb"]
AWKWARD += [
    " x ",
    'say "a, "b',
    "=1+1",
    "-",
    "TRUE",
    "1,5",
    "Łukasz",
    "9007199254740993",
    "_x000D_",
]
NUMERALS = st.from_regex(r"[-+]?[0-9]{1,17}([.,][0-9]{0,17})?([eE][0-9])?", fullmatch=True)
TEXTS = st.sampled_from(AWKWARD) | st.text(st.characters(codec="utf-8", exclude_characters="\0"))
COLUMNS = st.one_of(
    st.lists(kind | st.none(), min_size=1, max_size=5)
    for kind in (TEXTS, NUMERALS, st.integers(-(2**63), 2**63 - 1), st.floats(allow_nan=False))
)


def cells_of(path):
    """Read the second column without itrlab."""
    if path.suffix == ".parquet":
        return pyarrow.parquet.read_table(path, use_threads=False)[1].to_pylist()
    if path.suffix == ".xlsx":
        cells = openpyxl.load_workbook(path).active["B"][1:]
        assert not {cell.data_type for cell in cells} & {"f", "e"}
        return [cell.value for cell in cells]
    data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    lines = io.StringIO(data.decode("utf-8-sig"), newline="")
    return [row[1] for row in csv.reader(lines, delimiter="\t" if "tsv" in path.name else ",")][1:]


def apply(folder, source, out):
    RULE.save(folder / "rule.json")
    return main(
        ["apply", *(str(folder / n) for n in ("rule.json", source)), "--out", str(folder / out)]
    )


@pytest.mark.slow
@pytest.mark.parametrize("source", ["in.csv", "in.parquet"])
@pytest.mark.parametrize("out", ["out.csv", "out.csv.gz", "out.tsv", "out.xlsx", "out.parquet"])
@settings(max_examples=40)
@given(values=COLUMNS)
@example(values=AWKWARD)
@example(values=["1.10", "1.1"])
@example(values=[1234567890123456, 2**53 + 1, None])
@example(values=[0.1 + 0.2, 1e-300, 5.0])
def test_any_text_or_number_comes_back_unchanged(source, out, values):
    with tempfile.TemporaryDirectory() as name:
        folder, ages = Path(name), range(50, 50 + len(values))
        if source == "in.csv":
            values = ["" if value is None else str(value) for value in values]
            with (folder / source).open("w", encoding="utf-8", newline="") as file:
                csv.writer(file).writerows([("age", "carried"), *zip(ages, values, strict=True)])
        else:
            table = pyarrow.table({"age": list(ages), "carried": values})
            pyarrow.parquet.write_table(table, folder / source)
        control = any(
            c < " " and c not in "\t\n\r" or c in "\ufdd0\ufffe\uffff"
            for c in "".join(map(str, values))
        )
        status = apply(folder, source, out)
        assert status == (2 if control and out == "out.xlsx" else 0)  # which cannot hold those
        for before, after in [] if status else zip(values, cells_of(folder / out), strict=True):
            before, after = ("" if cell is None else str(cell) for cell in (before, after))
            is_formula = before.lstrip().startswith(tuple("=+-@")) and out != "out.parquet"
            assert after == before or (is_formula and after == f"'{before}")
            assert not (is_formula and after.lstrip().startswith("=") and len(after.strip()) > 1)


@pytest.mark.slow
@pytest.mark.parametrize("out", ["out.csv", "out.xlsx", "out.parquet"])
@pytest.mark.parametrize("source", ["in.xpt", "in.dta", "in.sav", "in.xlsx"])
def test_the_cells_of_other_programs_come_back(tmp_path, source, out):
    cells = ["#REF!", "12E3", "1.10"] if source == "in.xlsx" else [1001.0, None, 1003.0]
    frame = pd.DataFrame({"age": [50, 60, 70], "id": cells})
    if source == "in.xlsx":
        frame.to_excel(tmp_path / source, index=False)
    else:
        kind = source[3:].replace("xpt", "xport")
        getattr(pyreadstat, f"write_{kind}")(frame, tmp_path / source)
    assert apply(tmp_path, source, out) == 0
    expected = cells if source == "in.xlsx" else ["1001", "", "1003"]
    assert [str(cell or "") for cell in cells_of(tmp_path / out)] == expected


def test_a_bare_carriage_return_stays_in_its_cell(tmp_path):
    (tmp_path / "in.csv").write_bytes(b"age,note\n50,ok\r=1+1\n70,fine\n")
    assert apply(tmp_path, "in.csv", "out.csv") == 0
    assert cells_of(tmp_path / "out.csv") == ["ok\r=1+1", "fine"]


@pytest.mark.parametrize("out", ["a.csv.bz2", "a.tsv.xz", "a.zip", "a.CSV.GZ", "a.txt"])
def test_an_ending_gives_its_format(tmp_path, out):
    (tmp_path / "in.csv").write_text("age,no\n50,1\n70,2\n")
    assert apply(tmp_path, "in.csv", out) == 0
    table = pd.read_csv(tmp_path / out, sep="\t" if "tsv" in out else ",")
    assert (
        table["recommendation"].tolist()
        == [0, 1]
        == read_table(tmp_path / out, as_text=False)["recommendation"].astype(int).tolist()
    )


@pytest.mark.parametrize("out", ["a.sav", "a.dta.gz", "a.xlsx.gz", "a.json", "a.xlsm", "a.csv.zst"])
def test_an_ending_that_cannot_be_written_is_refused(tmp_path, out):
    (tmp_path / "in.csv").write_text("age,no\n50,1\n70,2\n")
    assert apply(tmp_path, "in.csv", out) == 2
    assert not (tmp_path / out).exists()


@pytest.mark.slow
def test_a_console_in_cp1252_loses_no_name_and_prints_any_rule(tmp_path):
    (tmp_path / "in.csv").write_text("age,name\n50,Łukasz\n70,Zoë\n", encoding="utf-8")
    RULE.save(tmp_path / "rule.json")
    script = (
        "import itrlab; from itrlab.app.cli import main; from itrlab.rules import Split;"
        "print(itrlab.LinearRule(-1, {'Łódź': 2}), [itrlab.TreeRule(Split('age', 60, 0, 1))]);"
        "main(['apply', 'rule.json', 'in.csv'])"
    )
    narrow = os.environ | {"PYTHONIOENCODING": "cp1252"}
    out = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, env=narrow)
    assert b">= 0" in out and b"age <= 60" in out and "50,Łukasz,0".encode() in out


@pytest.mark.parametrize("cell", ["a,\nb", "one, two,\nthree, four\nfive", ",,,\r\n"])
def test_free_text_on_several_lines_is_no_unclosed_quotation(tmp_path, cell):
    (tmp_path / "in.csv").write_bytes(f'age,note\n50,"{cell}"\n70,fine\n'.encode())
    assert apply(tmp_path, "in.csv", "out.csv") == 0
    assert cells_of(tmp_path / "out.csv") == [cell, "fine"]


def test_a_cell_that_starts_with_a_quotation_and_a_single_precision_number(tmp_path):
    (tmp_path / "in.tsv").write_text('age\tnote\n50\t"Bob" said\n70\t"a ""b"" c"\n')
    assert apply(tmp_path, "in.tsv", "out.csv") == 0
    assert cells_of(tmp_path / "out.csv") == ['"Bob" said', 'a "b" c']
    pd.DataFrame({"age": [50], "x": [1.2]}, dtype="float32").to_parquet(tmp_path / "in.parquet")
    assert apply(tmp_path, "in.parquet", "out.xlsx") == 0
    assert cells_of(tmp_path / "out.xlsx") == [1.2]
