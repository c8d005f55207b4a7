"""Whole analyses as an experiment: what each one advises, and what that is truly worth."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from itrlab._support.arrays import child_seed
from itrlab.analysis import fit
from itrlab.estimands import RMST
from itrlab.inference.standard_errors import Z
from itrlab.nuisance import Models
from itrlab.result import Result
from itrlab.search.simplest import size
from itrlab.simulation.design import Design
from itrlab.simulation.experiments import describe_design, describe_models
from itrlab.simulation.runner import Row
from itrlab.simulation.truth import Truth, shared_truth


@dataclass(frozen=True)
class Advising:
    """Run `itrlab.fit` in several ways on the same synthetic studies, without a bootstrap.

    Parameters
    ----------
    design : Design
        Draws the studies.
    methods : mapping of str to dict
        The arguments of `fit` for each method, such as ``{"auto": {"rule_class": "auto"}}``.
    models : Models
        The nuisance models of every method.
    """

    design: Design
    methods: Mapping[str, dict[str, Any]]
    models: Models = field(default_factory=Models)

    def settings(self) -> dict[str, Any]:
        """Return all that the results depend on besides the seed."""
        design, models = describe_design(self.design), describe_models(self.models)
        return {"design": design, "methods": self.methods, "models": models}

    def cells(self) -> list[Row]:
        """Return the method of each row."""
        return [{"method": method} for method in self.methods]

    def replicate(self, seed: int) -> list[Row]:
        """Draw one study, and compare each analysis of it with the truth."""
        estimand, study = RMST(self.design.horizon), self.design.draw(child_seed(seed, 0))
        truth = shared_truth(self.design, estimand)
        common: dict[str, Any] = {
            "models": self.models,
            "bootstrap": 0,
            "seed": child_seed(seed, 1),
        }
        return [
            {"method": name} | _judged(fit(study, estimand, **common | own), truth)
            for name, own in self.methods.items()
        ]


def _judged(result: Result, truth: Truth) -> Row:
    arms = truth.scores.gamma.sum(axis=0)
    rivals = {name: float(arms @ chances) for name, chances in result.rivals.items()}
    value, better = truth.value(result.rule), max(rivals.values())
    row: Row = {
        "n_source": result.study.n,
        "size": size(result.rule),
        "true_value": value,
        "true_gain": value - better,
        "best_gain": round(truth.unrestricted_value - arms.max(), 9),
    }
    if result.honest and result.advice:
        row |= vars(result.honest.value) | {"helps": int(result.honest.personalising_helps)}
        # "all" is a lottery under a budget. Of several arms it is the best, and "none" the first.
        names = [max(rivals, key=rivals.__getitem__), "0"] if len(arms) > 2 else list(rivals)
        for column, name in zip(("all", "none"), names, strict=True):
            gain = result.gains[name]
            row[f"over_{column}"], row[f"over_{column}_se"] = gain.estimate, gain.se
            row[f"true_over_{column}"] = value - rivals[name]
        row["advice"], row["open_gain"] = _advice(result), result.decision.open_gain
        row["warned"] = int(any(w.code == "weighted_imbalance" for w in result.typed_warnings))
    return row


def _advice(result: Result) -> str | None:
    decision, arms = result.decision, result.study.arms
    if decision.failed:
        return "failed"
    if decision.arm is None:
        return decision.kind
    if len(arms) > 2:
        return f"arm {decision.arm}"
    return "treat nobody" if decision.arm == arms[0] else "treat everyone"


def summarise_advice(table: pd.DataFrame) -> pd.DataFrame:
    """Summarise a run of `Advising` by design and method, with Monte Carlo errors in ``_mc``.

    Parameters
    ----------
    table : DataFrame
        The table of a `Run`.

    Returns
    -------
    DataFrame
        The means of: ``gain``, the rule's true gain over the best arm; ``share``, that gain over
        the best possible one, if there is any; ``size``, its questions or terms; the honest
        value's ``bias``; whether the intervals cover the value and each gain (``covers``,
        ``covers_all``, ``covers_none``); whether the verdict is that personalising ``helps``; and
        whether the user is ``warned`` that the weights leave a covariate out of balance.
    """
    honest = ["estimate", "se", "helps", "warned"]
    honest += [form.format(k) for k in ("all", "none") for form in ("over_{}", "over_{}_se")]
    t = table.reindex(
        columns=list(dict.fromkeys([*table, *honest, "true_over_all", "true_over_none"]))
    )

    def covers(estimate: pd.Series, se: pd.Series, truth: pd.Series) -> pd.Series:
        return ((estimate - truth).abs() <= Z * se + 1e-9).astype(float).where(se.notna())

    each = pd.DataFrame(
        {
            "gain": t["true_gain"],
            "share": t["true_gain"] / t["best_gain"].replace(0, np.nan),
            "size": t["size"],
            "bias": t["estimate"] - t["true_value"],
            "covers": covers(t["estimate"], t["se"], t["true_value"]),
            **{
                f"covers_{k}": covers(t[f"over_{k}"], t[f"over_{k}_se"], t[f"true_over_{k}"])
                for k in ("all", "none")
            },
            "helps": t["helps"],
            "warned": t["warned"],
        }
    )
    groups = each.groupby([t["design"], t["method"]], sort=False)
    return groups.mean().join(groups.sem(), rsuffix="_mc")
