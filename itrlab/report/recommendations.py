"""The user's own table of patients, with each one's advice added."""

from pathlib import Path

import pandas as pd

from itrlab.files.read import read_patients
from itrlab.files.write import ADVICE, apart, with_columns, write_table
from itrlab.inference.conclusions import Conclusions
from itrlab.inputs.record import TableRecord, reading


def write_recommendations(
    result: Conclusions,
    patients: str | Path,
    path: str | Path,
    decimal: str | None = None,
    encoding: str | None = None,
) -> None:
    """Write the file of patients that a result describes, with its advice added.

    A patient who was dropped from the analysis gets a recommendation if the rule's own covariates
    are known, and if a budget has room for all such patients. A filtered row gets none.
    """
    origin, added = result.study.origin, result.recommendations()
    whole = read_patients(patients, decimal, encoding, origin.na_values)
    whole = reading(whole, own_names=origin.target_columns, missing_codes=origin.na_values)
    added = added.iloc[:, int(origin.ids is not None) :].set_axis(whole.index[added.index])
    table = whole if origin.selected is None else whole[origin.selected]
    dropped = table.drop(added.index)
    if len(dropped):
        others = result.rule.with_evidence(result.evidence).advise(dropped, "skip")
        treated = result.treated_share * len(added) + others["recommendation"].sum()
        if result.budget is not None and treated > result.budget * len(table) + 1e-9:
            others["recommendation"] = pd.array([None] * len(others), "Int64")
            if result.advice and result.advice.kind == "personalise":
                others = others.assign(advice=None, advice_basis="dropped, and beyond the budget")
        added = pd.concat([added, others]).loc[table.index]
    added["recommendation"] = added["recommendation"].astype("Int64")
    if not added["imputed"].any():
        added = added.drop(columns="imputed")
    if len(table) < len(whole):
        added = added.reindex(whole.index)
        added.loc[whole.index.difference(table.index), "advice_basis"] = "removed by the filter"
    # A long analysis should not fail over a column's name.
    own, advice = added.drop(columns=ADVICE), added[ADVICE]
    added = pd.concat([apart(own, whole), apart(advice, whole)], axis=1)
    write_table(with_columns(whole, added), path, TableRecord.of(whole).separator)
