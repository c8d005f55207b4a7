"""The size of the weights, and positivity of treatment."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab._support.diagnostic import Diagnostic
from itrlab.nuisance import Nuisances

LARGE_WEIGHT = 20
_REMEDIES = {
    "treatment": "Simplify the propensity model, or give the known randomisation probability",
    "censoring": "Try a shorter horizon, or a simpler censoring model",
}


def patient_weights(fit: Nuisances, calibrated: bool = True) -> dict[str, Array]:
    """Return each source patient's weights, on a scale where 1 is no weighting."""
    own_arm = np.arange(fit.study.n), fit.study.treatment
    weights = {"treatment": 1 / fit.pi[own_arm], "censoring": 1 / fit.s_c}
    return ({"calibration": fit.study.n * fit.q} if calibrated else {}) | weights


def weight_table(fit: Nuisances, calibrated: bool) -> pd.DataFrame:
    """Describe the weights, and count the rows that the floor changed."""
    floor, weights = fit.models.floor, patient_weights(fit, calibrated)
    own = fit.chances[np.arange(fit.study.n), fit.study.treatment]
    floored = {"treatment": (own < floor).sum(), "censoring": (fit.uncensored < floor).sum()}
    table = pd.DataFrame(
        [np.quantile(w, [0, 0.5, 0.99, 1]) for w in weights.values()],
        index=list(weights),
        columns=["least", "median", "99th percentile", "largest"],
    )
    table["floored rows"] = [floored.get(name, 0) for name in weights]
    return table


def extreme_weights(table: pd.DataFrame, floor: float) -> Iterator[Diagnostic]:
    """Warn of the treatment weights and the IPCW weights in a `weight_table`."""
    lead = "A few patients stand in for very many others, so the result may be unstable."
    for name, remedy in _REMEDIES.items():
        floored, largest = int(table["floored rows"][name]), float(table["largest"][name])
        figures = {"weight": name, "floored_rows": floored, "largest": largest}
        if floored:
            detail = (
                f"The floor of {floor:g} capped the {name} weight of {floored} source "
                f"{'rows' if floored > 1 else 'row'}. {remedy}, and see if another floor matters."
            )
            yield Diagnostic("floored_weights", lead, detail, figures)
        elif largest > LARGE_WEIGHT:
            detail = f"The largest {name} weight is {largest:.0f}. {remedy}."
            yield Diagnostic("large_weights", lead, detail, figures)


def treatment_positivity(fit: Nuisances) -> Iterator[Diagnostic]:
    """Warn if many had hardly a chance of some arm. Their own weights are small, and hide it."""
    slight = 2 / LARGE_WEIGHT / len(fit.study.arms)  # a tenth of an equal share
    one_sided = float((fit.chances.min(axis=1) < slight).mean())
    if one_sided > 0.1:
        yield Diagnostic(
            "treatment_positivity",
            f"{one_sided:.0%} of the source had under a {slight:.0%} chance of one arm, so for "
            "patients like them the comparison rests on the outcome model.",
            "Restrict both samples to patients who could have had any arm.",
            {"share": one_sided, "chance": slight},
        )
