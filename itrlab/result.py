"""What `fit` returns."""

from itertools import combinations
from typing import Any

import pandas as pd

from itrlab._support.diagnostic import Diagnostic, messages
from itrlab.inference.comparators import gain_name
from itrlab.inference.conclusions import Conclusions
from itrlab.inputs.names import EVENT
from itrlab.report import html, methods, patients, words
from itrlab.report.warnings import warnings_of
from itrlab.terms import printable

JSON_VERSION = 1


class Result(Conclusions):
    """A rule and the evidence on it. It prints as a summary, in a notebook or a terminal.

    Attributes
    ----------
    advice : Advice or None
        What to do. None if there is no verdict: the honest value is off, or the rule was given.
    rule : Rule
        The rule learned from all the data, which carries its evidence, or the one that was given.
        Use it only if the advice says so.
    honest : Honest or None
        Its held-out value and gains. None if that is off, or the rule was given.
    estimates : dict of str to Estimate
        Computed on all the data: "value", "treat_all", "treat_none", "all_over_none",
        "gain_over_all", "gain_over_none" and "gain_over_random". With several arms, read them
        through `arm_values`, `difference` and `gains`.
    diagnostics : Diagnostics
        With imputation, those of the first completed data set.
    sensitivity : Sensitivity or None
        If it was asked for.
    scores : Scores
        The estimator's table.
    fits : list of Nuisances
        The nuisance models: one fit, or one for each imputation.
    history : DataFrame or None
        The course of the genetic search.
    resamples : int
        The bootstrap resamples drawn.
    failed_resamples : int
        Those that could not be fitted.
    relearned : list of Rule
        With `relearn`, the rule of each resample.
    gaps : list of Difference
        How far the other estimators lie from the doubly robust one, and if chance explains it.
    """

    @property
    def verdict(self) -> str:
        """What the data do and do not support, in plain words."""
        return words.verdict(self)

    @property
    def methods(self) -> str:
        """A methods paragraph, with versions and the seed."""
        return methods.paragraph(self)

    @property
    def warnings(self) -> list[str]:
        """Reasons for doubt, each with what to do next."""
        return messages(self.typed_warnings)

    @property
    def typed_warnings(self) -> list[Diagnostic]:
        """The same warnings, each with its code and its figures."""
        return warnings_of(self)

    def baseline_table(self) -> pd.DataFrame:
        """Return the covariates of each arm, the weighted source and the target, as text."""
        return patients.baseline(self)

    def to_dict(self) -> dict[str, Any]:
        """Return the object that ``itrlab fit --json`` prints."""
        summary, arms, honest = self.study.summary, self.study.arms, self.honest
        names, warnings = self.study.names, self.typed_warnings
        of_two = ["treat_all", "treat_none", "all_over_none", "gain_over_all", "gain_over_none"]
        if self.budget is not None:
            of_two.append("gain_over_random")
        gains = {k: self.estimates[gain_name(arms, a)].to_dict() for a, k in enumerate(arms)}
        held_out = honest and {k: honest.gain_over(arms, a).to_dict() for a, k in enumerate(arms)}
        return {
            "format_version": JSON_VERSION,
            "estimator": self.estimator,
            "estimand": self.estimand.name,
            "horizon": float(self.estimand.horizon),
            "competing_weight": float(self.estimand.competing_weight),
            "good_event": bool(self.estimand.good_event),
            "arms": list(arms),
            "arm_names": dict(zip(arms, names.written, strict=True)),
            "time_unit": names.time_unit or None,
            "event_name": None if names.event == EVENT else names.event,
            "n_source": self.study.n,
            "n_target": summary.size if summary else self.study.m,
            "ess": self.diagnostics.ess,
            "rule": self.rule.to_dict(),
            "treated_share": self.treated_share,
            "arm_shares": self.arm_shares,
            "budget": self.budget,
            "value": self.value.to_dict(),
            **{k: self.estimates[k].to_dict() if len(arms) == 2 else None for k in of_two},
            "arm_values": {arm: value.to_dict() for arm, value in self.arm_values.items()},
            "arm_differences": [
                {"arm": b, "over": a} | self.difference(b, a).to_dict()
                for a, b in combinations(arms, 2)
            ],
            "gains_over_arms": gains,
            "honest": honest and honest.to_dict() | {"gains_over_arms": held_out},
            "incidence": self.incidence and self.incidence.to_dict(arms),
            "advice": self.advice and self.advice.to_dict(),
            "open_gain": self.advice and self.advice.open_gain,
            "stability": self.stability,
            "sensitivity": self.sensitivity and self.sensitivity.to_dict(),
            "bootstrap": {"resamples": self.resamples, "failed": self.failed_resamples},
            "floored_rows": self.diagnostics.weights["floored rows"][
                ["treatment", "censoring"]
            ].to_dict(),
            "seed": self.seed,
            "verdict": self.verdict,
            "warnings": messages(warnings),
            "diagnostics": [warning.to_dict() for warning in warnings],
            "notes": self.notes,
        }

    def __repr__(self) -> str:
        return printable(words.as_text(self))

    def _repr_html_(self) -> str:
        return html.as_html(self)
