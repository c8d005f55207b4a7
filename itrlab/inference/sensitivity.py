"""Sensitivity to the transfer assumption.

Suppose that, for patients with the same covariates, the treatment effect in the target differs
from that in the source by at most δ. A rule's gain over another then moves by at most δ times
the share of patients whom the two treat differently.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from itrlab._support.arrays import Array
from itrlab.calibration import entropy_balance
from itrlab.errors import FitError, require_number
from itrlab.estimators import dr
from itrlab.inference.comparators import rivals
from itrlab.inference.standard_errors import Estimate
from itrlab.inputs.covariates import decode, owners
from itrlab.inputs.formulas import involvement
from itrlab.nuisance import Nuisances
from itrlab.rules import Rule


@dataclass(frozen=True)
class Sensitivity:
    """How far the gains of a rule depend on the effect being the same in both populations.

    Attributes
    ----------
    delta : float
        The stated difference in treatment effect, in the estimand's units.
    gains : dict of str to Estimate
        The gain over each comparator: "all", "none", or under a budget "random" and "none".
    disagreement : dict of str to float
        The share of the target that the rule and each comparator treat differently.
    benchmark : DataFrame
        For each covariate, how far each gain moves when every feature that involves it is left
        out of the calibration, and the δ that could move a gain as far. For one that is not
        calibrated on, the move is from a calibration that adds its main effect.
    same_as : sequence of str
        The comparators that treat every patient just as the rule does.
    """

    delta: float
    gains: Mapping[str, Estimate]
    disagreement: Mapping[str, float]
    benchmark: pd.DataFrame
    same_as: Sequence[str] = ()

    @property
    def contested(self) -> list[str]:
        """The comparators that the rule differs from. Only over these can it lose an advantage."""
        return [k for k in self.gains if k not in self.same_as and self.disagreement[k] > 1e-9]

    def bounds(self, delta: float | None = None) -> pd.DataFrame:
        """Return the range of each gain at a δ, and that range widened by the 95% interval."""
        delta = self.delta if delta is None else delta
        require_number("The sensitivity's delta", delta)
        rows = {}
        for name, gain in self.gains.items():
            reach, (low, high) = delta * self.disagreement[name], gain.ci or (np.nan, np.nan)
            point = gain.estimate
            rows[name] = point, point - reach, point + reach, low - reach, high + reach
        columns = ["gain", "low", "high", "ci_low", "ci_high"]
        return pd.DataFrame.from_dict(rows, "index", columns=columns).rename_axis("over")

    @property
    def tipping_point(self) -> float:
        """The least δ that could erase the estimated gain over some contested comparator.

        It is 0 if one of those gains is not positive, or if there is no such comparator.
        """
        return self._tip("low")

    @property
    def tipping_point_ci(self) -> float | None:
        """The least δ at which the interval of one of those gains reaches zero."""
        return self._tip("ci_low") if all(gain.ci for gain in self.gains.values()) else None

    def _tip(self, limit: str) -> float:
        margins = self.bounds(0)[limit].clip(lower=0)
        return float(min((margins[k] / self.disagreement[k] for k in self.contested), default=0))

    def to_dict(self) -> dict[str, Any]:
        """Return the analysis as JSON data."""
        bounds = {
            f"gain_over_{name}": {
                "estimate": row.gain,
                "bounds": [row.low, row.high],
                "ci": None if np.isnan(row.ci_low) else [row.ci_low, row.ci_high],
            }
            for name, row in self.bounds().iterrows()
        }
        return {
            "delta": self.delta,
            **bounds,
            "tipping_point": self.tipping_point,
            "tipping_point_ci": self.tipping_point_ci,
            "benchmark": self.benchmark.to_dict("index"),
        }


def analyse_sensitivity(
    fits: Sequence[Nuisances],
    rule: Rule,
    gains: Mapping[str, Estimate],
    treated_share: float,
    budget: float | None,
    delta: float,
) -> Sensitivity:
    """Bound the gains of a rule, and benchmark δ against the measured covariates."""
    treats = {name: chances[1] for name, chances in rivals(fits[0].study.arms, budget).items()}
    differ = {k: treated_share * (1 - b) + (1 - treated_share) * b for k, b in treats.items()}
    tables = [_leave_each_out(fit, rule, treats) for fit in fits]
    moves = pd.concat(tables).groupby(level=0).mean()
    equivalent = (moves.abs() / pd.Series(differ).replace(0, np.inf)).max(axis=1)
    benchmark = moves.add_prefix("change_over_").assign(equivalent_delta=equivalent)
    benchmark = benchmark.sort_values("equivalent_delta", ascending=False)
    # An honest share is that of the folds' rules, which may vary though this rule is constant.
    own_share = np.mean([dr(fit).treated_share(rule) for fit in fits])
    same_as = tuple(k for k, b in treats.items() if b in (0, 1) and abs(own_share - b) < 1e-9)
    return Sensitivity(delta, gains, differ, benchmark, same_as)


def _leave_each_out(fit: Nuisances, rule: Rule, treats: Mapping[str, float]) -> pd.DataFrame:
    """Reweight the source's own doubly robust effects, as if one covariate were unmeasured.

    Only the mean effect on each side of the rule may move. The share treated is held fixed,
    since a hidden factor does not change whom the rule treats.
    """
    study, g, involves = fit.study, fit.calibration_features.pooled, _involvement(fit)
    effects = study.n * dr(fit).gain[: study.n]
    sides = rule.decide(study.x[: study.n], study.covariates) == np.array([[0], [1]])
    gains = np.array([sides @ fit.q * (np.arange(2) - share) for share in treats.values()])

    def gains_when_calibrated_on(features: Array) -> Array:
        source, target = features[: study.n], features[study.n :]
        q = entropy_balance(source, target, study.e if study.m else None)
        return gains @ (sides @ (q * effects) / np.maximum(sides @ q, 1e-300))

    fitted, moves = gains_when_calibrated_on(g), {}
    for j, covariate in enumerate(study.covariates):
        own = study.usable & (owners(study.covariates) == j)
        try:
            if involves[:, j].any():
                moves[covariate.name] = gains_when_calibrated_on(g[:, ~involves[:, j]]) - fitted
            elif study.m and own.any():
                # The outcome model may still adjust for it, so 0 would be false comfort.
                balanced = gains_when_calibrated_on(np.hstack([g, study.x[:, own]]))
                moves[covariate.name] = fitted - balanced
        except FitError:
            fit.notes.append(
                f"The sensitivity benchmark has no row for {covariate.name!r}, because the "
                "calibration that it needs is impossible. Check that covariate's overlap."
            )
    table = pd.DataFrame.from_dict(moves, "index", float, columns=list(treats))
    return table.rename_axis("left out")


def _involvement(fit: Nuisances) -> Array:
    """Flag the covariates behind each feature that the fit calibrated on."""
    study, formula = fit.study, fit.models.calibration
    if formula is not None:
        return involvement(formula, decode(study.covariates, study.x))
    # Without a formula, each feature is one column or its square.
    names = [n if n in study.columns else n[:-1] for n in fit.calibration_features.names]
    owner = owners(study.covariates)[[study.columns.index(name) for name in names]]
    return owner[:, None] == np.arange(len(study.covariates))
