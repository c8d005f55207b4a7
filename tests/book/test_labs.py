"""Reading a lab's report. The exercises' own tests run real labs."""

from pathlib import Path

import pandas as pd
import pytest

from itrbook import pages, run_lab
from itrbook.labs import LabReport
from itrlab import InputError

pytestmark = pytest.mark.slow


@pytest.fixture
def read(tmp_path):
    def reader(html):
        (tmp_path / "lab.html").write_text(html, encoding="utf-8")
        return LabReport.read(Path("lab.html"), tmp_path)

    return reader


def test_numbers_are_read_as_they_are_printed(read):
    rows = pd.MultiIndex.from_product([["rule"], ["Cox", "forests"]])
    two = pd.DataFrame({"gain": ["1,504 days", "\N{MINUS SIGN}0.25 (0.10)"]}, rows)
    plain = pd.DataFrame({"arm": ["drug"], "n": [12]})
    report = read(f"<p>The ESS\nis 9.</p>{two.to_html()}{plain.to_html(index=False)}")
    assert report.number("rule, Cox", "gain") == 1504
    assert report.number("rule, forests", "gain") == -0.25
    assert report.table("drug").to_dict() == {"n": {"drug": "12"}}
    assert report.says("ess") == "The ESS is 9."
    for absent in (report.table, report.says, lambda label: report.number(label, "n")):
        with pytest.raises(InputError, match="'PCD'"):
            absent("PCD")


def test_the_table_of_rules_holds_means_and_their_errors(read, monkeypatch):
    shown = []
    monkeypatch.setattr(pages, "_display", shown.append)
    run = {
        "estimator": ["dr", "acw"] * 2,
        "true_value": [3, 1, 2, None],
        "pcd": [1, 0.5, 0.8, None],
    }
    pages.show_rules(pd.DataFrame(run).assign(best_value=3.0))
    assert read(*shown).table("PCD %").to_numpy().tolist() == [
        ["2.500 (0.500)", "0.5000 (0.5000)", "90.0 (10.0)"],
        ["1.000", "2.0000", "50.0"],
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [("simulation", "whole command"), ("itrlab run simulation -p shif 0", "Did you mean 'shift'")],
)
def test_a_mistyped_command_gives_the_commands_own_complaint(text, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message):
        run_lab(text)
