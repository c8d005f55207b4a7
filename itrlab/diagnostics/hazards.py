"""Whether the hazards are proportional, as the Cox models assume."""

import warnings
from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from itrlab._support.diagnostic import Diagnostic
from itrlab.errors import listing
from itrlab.inputs.covariates import independent
from itrlab.nuisance import Nuisances
from itrlab.nuisance.cox import CoxModel
from itrlab.study import Study

LEVEL, MOST_ROWS = 0.01, 3000


def hazards_table(fit: Nuisances) -> pd.DataFrame | None:
    """Run lifelines' test on each arm's Cox model for each cause."""
    if fit.models.learner != "cox" or fit.models.outcome_learner is not None:
        return None
    tables: dict[str, pd.DataFrame] = {}
    group = {name: fit.study.names.group(arm) for arm, name in enumerate(fit.study.arm_roles)}
    for (arm, name), process in product(enumerate(group), fit.study.processes):
        model, competing = fit.survival_model(process, arm), process == "competing"
        if isinstance(model, CoxModel) and len(model.times) > 2 and not model.penalised:
            table = _schoenfeld_test(fit, arm, 1 + competing, model)
            if table is None:
                fit.notes.append(f"Proportional hazards could not be tested in {group[name]}.")
            elif len(table):
                if competing:
                    table = table.add_suffix(", competing event", axis=0)
                tables[name] = pd.concat([tables.get(name), table])
    if not tables:
        return None
    return pd.concat(tables, names=["arm", "term"])


def non_proportional_hazards(table: pd.DataFrame, study: Study) -> Iterator[Diagnostic]:
    """Warn of the terms that fail the test, allowing for how many there are (Bonferroni)."""
    doubtful = table.loc[table["p"] < LEVEL / len(table), "p"]
    if len(doubtful):
        group = {name: study.names.group(arm) for arm, name in enumerate(study.arm_roles)}
        terms = [f"{term} (p = {p:.1g}) in {group[arm]}" for (arm, term), p in doubtful.items()]
        yield Diagnostic(
            "proportional_hazards",
            "One of the statistical models fits imperfectly, which the method is built to bear.",
            f"Hazards may not be proportional in {listing(terms, 4)}. ACW and DR stay valid if "
            "their weights are right. Compare with --learner forest, or revise --outcome-model.",
            {"terms": list(doubtful.index.unique("term")), "least_p": float(doubtful.min())},
        )


def _schoenfeld_test(fit: Nuisances, arm: int, cause: int, model: CoxModel) -> pd.DataFrame | None:
    from lifelines import CoxPHFitter
    from lifelines.exceptions import ConvergenceError, ConvergenceWarning
    from lifelines.statistics import proportional_hazard_test

    features = fit.study.features(fit.models.formula("outcome", arm))
    rows = np.flatnonzero(fit.study.treatment == arm)
    if len(rows) > MOST_ROWS:  # lifelines is slow, and with more rows any trifle is significant
        rows = np.random.default_rng(0).choice(rows, MOST_ROWS, replace=False)
    keep = independent(features.source[rows])
    if not keep.any():
        return pd.DataFrame()
    x = features.source[rows][:, keep]
    data = pd.DataFrame((x - x.mean(axis=0)) / x.std(axis=0)).add_prefix("x")
    terms = list(data.columns)
    data = data.assign(time=fit.study.time[rows], event=1 * (fit.study.event[rows] == cause))
    with warnings.catch_warnings():
        for kind in (ConvergenceWarning, RuntimeWarning):
            warnings.simplefilter("error", kind)  # the caller reports a test that failed
        try:
            # A model of all the rows, scaled by lifelines' own SD, is already its answer.
            start = model.coefficients[keep] * x.std(axis=0, ddof=int(fit.folds.count == 1))
            cox = CoxPHFitter().fit(data, "time", "event", initial_point=start)
            test = proportional_hazard_test(cox, data, time_transform="rank").summary.loc[terms]
        except (ConvergenceError, ConvergenceWarning, RuntimeWarning):
            return None
    names = np.array(features.names)[keep]
    return pd.DataFrame({"statistic": test["test_statistic"].values, "p": test["p"].values}, names)
