import numpy as np
import pandas as pd
import pytest
from helpers import quick_fit, several, several_study, study_of
from lifelines import KaplanMeierFitter

from itrlab.report import patients


def test_every_row_is_accounted_for():
    source, target = several()
    source.loc[:19, "marker"], target.loc[:4, "marker"] = np.nan, np.nan
    study = several_study(source, target, arms="A,B", where="age>=50", missing="drop")
    old = source[source["age"] >= 50]
    compared = old[old["treatment"] != "C"]
    flow = patients.flow(study)
    assert flow["Trial"].to_dict() == {
        "Rows read": 450,
        "Removed by a filter": 450 - len(old),
        "In an arm that is not compared": len(old) - len(compared),
        "Dropped for missing values": compared["marker"].isna().sum(),
        "Analysed": len(compared.dropna()),
        **{f"  in arm: {k}": len(own) for k, own in compared.dropna().groupby("treatment")},
    }
    assert flow["Target"].dropna().tolist() == [200, 0, 0, 5, 195]


def test_a_step_that_lost_nobody_is_not_listed(source):
    source.loc[:6, "age"] = np.nan
    flow = patients.flow(study_of(source, missing="impute"))["Trial"]
    assert flow.iloc[[0, 1, -1]].to_dict() == {
        "Rows read": 300,
        "Analysed": 300,
        "  with an imputed covariate": 7,
    }


def test_the_baseline_table_is_what_pandas_gives(source, target):
    source.loc[:9, "marker"] = np.nan
    target["w"] = np.linspace(1, 3, 200)
    study = study_of(source, target, target_weight="w", missing="impute", arm_names="0=old,1=new")
    table = quick_fit(study, rule="all", imputations=2).baseline_table()
    for (_, own), column in zip(source.groupby("treatment"), table.columns[:2], strict=True):
        marker, late = own["marker"], own["stage"] == "III"
        assert table[column]["marker, mean (SD)"].lstrip("−") == (
            f"{abs(marker.mean()):.2f} ({marker.std():.2f})"
        )
        assert table[column]["  marker missing"] == str(marker.isna().sum())
        assert table[column]["stage = III"] == f"{late.sum()} ({late.mean():.1%})"
    assert list(table) == ["Trial: old", "Trial: new", "Trial, weighted", "Target"]
    share = f"{np.average(target['stage'] == 'I', weights=target['w']):.1%}"
    assert table.loc["stage = I"].tolist()[2:] == [share, share]


def test_a_summary_fills_only_the_cells_that_it_gives(source):
    summary = pd.DataFrame(
        {
            "covariate": ["age", "stage=II", "stage=III"],
            "mean": [62, 0.3, 0.5],
            "sd": [9, None, None],
        }
    )
    study = study_of(source, target_summary=summary.assign(n=50))
    assert quick_fit(study, rule="all").baseline_table()["Target"].to_dict() == {
        "Patients": "50",
        "age, mean (SD)": "62.0 (9.0)",
        "marker, mean (SD)": "not given",
        "stage = I": "20.0%",
        "stage = II": "30.0%",
        "stage = III": "50.0%",
    }


@pytest.mark.parametrize("unit", [0.01, 1, 365])
def test_the_numbers_at_risk_are_lifelines(source, unit):
    source["time"] = np.ceil(source["time"]) * unit
    study = study_of(source)
    times = patients.risk_times(study)
    assert 4 <= len(times) <= 8
    for arm, own in source.groupby("treatment"):
        theirs = KaplanMeierFitter().fit(own["time"], own["event"]).event_table["at_risk"]
        expected = theirs.reindex(times, method="bfill").fillna(0)
        assert patients.at_risk(study, times).iloc[arm].tolist() == expected.tolist()
