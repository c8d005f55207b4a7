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
from itrlab.errors import require_number
from itrlab.estimators import dr
from itrlab.inference.comparators import rivals
from itrlab.inference.standard_errors import Estimate
from itrlab.inputs.covariates import owners
from itrlab.nuisance import Nuisances
from itrlab.nuisance.fitted import ARMS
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
        For each covariate, how far each gain moves when it is left out of the calibration, and
        the δ that could move a gain as far.
    """

    delta: float
    gains: Mapping[str, Estimate]
    disagreement: Mapping[str, float]
    benchmark: pd.DataFrame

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
        """The least δ that could erase the estimated gain over some comparator."""
        return self._tip("low")

    @property
    def tipping_point_ci(self) -> float | None:
        """The least δ at which the interval of some gain reaches zero."""
        return self._tip("ci_low") if all(gain.ci for gain in self.gains.values()) else None

    def _tip(self, limit: str) -> float:
        margins = self.bounds(0)[limit]
        shares = self.disagreement
        return float(min(max(m, 0) / shares[k] if shares[k] else 0 for k, m in margins.items()))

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
    treated = ARMS.index("treated")
    treats = {name: rival.chances[treated] for name, rival in rivals(budget).items()}
    differ = {k: treated_share * (1 - b) + (1 - treated_share) * b for k, b in treats.items()}
    tables = [_leave_each_out(fit, rule, treats) for fit in fits]
    moves = pd.concat(tables).groupby(level=0).mean()
    equivalent = (moves.abs() / pd.Series(differ).replace(0, np.inf)).max(axis=1)
    benchmark = moves.add_prefix("change_over_").assign(equivalent_delta=equivalent)
    return Sensitivity(
        delta, gains, differ, benchmark.sort_values("equivalent_delta", ascending=False)
    )


def _leave_each_out(fit: Nuisances, rule: Rule, treats: Mapping[str, float]) -> pd.DataFrame:
    """Reweight the source's own doubly robust effects, as if one covariate were unmeasured.

    Only the mean effect on each side of the rule may move. The share treated is held fixed,
    since a hidden factor does not change whom the rule treats.
    """
    study = fit.study
    g, owner = study.calibration_features(), owners(study.covariates)
    owner = owner[study.usable] if study.summary is None else owner[study.summary.columns]
    effects = study.n * dr(fit).gain[: study.n]
    sides = rule.decide(study.x[: study.n], study.covariates) == np.array([[0], [1]])

    def calibrated_on(keep: Array) -> tuple[Array, Array]:
        q = entropy_balance(g.source[:, keep], g.target[:, keep], study.e if study.m else None)
        return sides @ q, sides @ (q * effects) / np.maximum(sides @ q, 1e-300)

    shares, whole = calibrated_on(owner >= 0)
    gains = np.array([shares * (np.arange(2) - share) for share in treats.values()])
    moves = {
        study.covariates[j].name: gains @ (calibrated_on(owner != j)[1] - whole)
        for j in np.unique(owner)
    }
    return pd.DataFrame.from_dict(moves, "index", columns=list(treats)).rename_axis("left out")
