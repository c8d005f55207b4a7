"""The average effect of each arm: as observed, adjusted in the source, and in the target."""

import numpy as np
import pandas as pd

from itrlab.estimators import SOURCE_ONLY
from itrlab.inference.comparators import value_name
from itrlab.inference.curves import as_row, evaluate
from itrlab.inference.findings import Findings
from itrlab.inference.standard_errors import Estimate
from itrlab.nuisance import Models, Nuisances
from itrlab.rules import everyone

UNADJUSTED = Models(outcome="1", propensity="1", censoring="1", floor=0)


def average_effects(result: Findings) -> pd.DataFrame:
    """Compare each arm with the reference. The analysis's own population keeps its own figures."""
    arms, fits = result.study.arms, result.fits
    same = np.eye(len(arms))
    rules, contrasts = [everyone(a, arms) for a in range(len(arms))], same[1:] - same[0]

    def estimated(these: list[Nuisances], estimator: str) -> list[Estimate]:
        return evaluate(these, estimator, rules, np.vstack([same, contrasts]))

    # Where the estimator has no interval, `difference` is the honest one. Its arms must match.
    held_out = not result.value.ci and result.honest and result.honest.estimates
    own = [(held_out or result.estimates)[value_name(arms, a)] for a in range(len(arms))]
    own += [result.difference(arm, arms[0]) for arm in arms[1:]]
    plain = Nuisances(fits[0].study, result.estimand, UNADJUSTED)
    found = {"source, unadjusted": estimated([plain], "dr")}
    if result.estimator in SOURCE_ONLY:
        found["source"] = own
    else:
        found |= {"source": estimated(list(fits), "dr"), "target": own}
    rows = [
        {"arm": arms[a], "over": arms[0], "population": population}
        | {"value": each[a].estimate, "reference": each[0].estimate}
        | as_row(each[len(arms) + a - 1])
        for a in range(1, len(arms))
        for population, each in found.items()
    ]
    return pd.DataFrame(rows)
