from itrbook.experiments.studies import stored_run
from itrbook.pages import show_summary
from itrlab.simulation import summarise


def test_a_summary_leaves_out_the_columns_that_no_estimator_has(monkeypatch):
    shown = []
    monkeypatch.setattr("itrbook.pages.show", shown.append)
    table = stored_run("sample_size").table
    for estimators in (["ort", "ipsw"], ["ort", "acw"]):
        show_summary(summarise(table[table["estimator"].isin(estimators)], ["estimator"]))
    assert list(shown[0]) == ["Bias", "Median bias", "SD"]
    assert list(shown[1]) == ["Bias", "Median bias", "SD", "SE", "Median SE", "Cover %"]
