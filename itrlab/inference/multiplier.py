"""The multiplier bootstrap: how far the worst of many related estimates strays by chance.

Give each patient's contribution a random normal multiplier, and add them up. The sums then vary,
and vary together, as the errors of the estimates do. No model is fitted again.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from itrlab._support.arrays import Array
from itrlab.inference.standard_errors import contributions, rubins_rules
from itrlab.nuisance import Nuisances

DRAWS = 10_000
MOST_ROWS = 40_000  # of more patients, a sample gives the correlations. Variances use them all


@dataclass(frozen=True)
class Joint:
    """Several estimates from the same patients, and their covariance matrix."""

    estimates: Array
    covariance: Array

    @classmethod
    def of(cls, fit: Nuisances, estimator: str, quantities: Iterable[tuple[float, Array]]) -> Self:
        """Take each quantity's estimate, and the terms from which its error comes."""
        estimates, sampled = [], []
        for estimate, terms in quantities:
            # The samples are thinned apart, so that a small trial is not lost in a huge target.
            parts = np.split(contributions(fit, terms, estimator), [fit.study.n])
            estimates.append(estimate)
            sampled.append(np.concatenate([_thinned(part) for part in parts]))
        return cls(np.array(estimates), np.inner(sampled, sampled))

    @classmethod
    def pooled(cls, parts: Sequence[Self]) -> Self:
        """Combine imputations, or splits, by Rubin's rules."""
        estimates = np.array([part.estimates for part in parts])
        return cls(*rubins_rules(estimates, np.array([part.covariance for part in parts])))

    @property
    def se(self) -> Array:
        """The standard errors."""
        return np.sqrt(np.diag(self.covariance).clip(0))

    def combined(self, weights: Array) -> Self:
        """Return a linear combination of the estimates for each row of `weights`."""
        return type(self)(weights @ self.estimates, weights @ self.covariance @ weights.T)

    def largest_errors(self, seed: int = 0) -> Array:
        """Draw the largest of all the errors, each counted in its own standard errors.

        With normal multipliers the sums are exactly normal, with this covariance. So they are
        drawn from it directly, which is quick for any number of patients.
        """
        varies = self.se > 1e-9 * self.se.max(initial=0)
        se = self.se[varies]
        values, vectors = np.linalg.eigh(self.covariance[np.ix_(varies, varies)] / np.outer(se, se))
        root = vectors * np.sqrt(values.clip(0)) @ vectors.T  # the same, whatever their signs
        multipliers = np.random.default_rng(seed).standard_normal((DRAWS, len(se)))
        return np.abs(multipliers @ root).max(axis=1, initial=0)

    def critical_value(self, seed: int = 0) -> float:
        """Return what takes the place of 1.96, if all the intervals are to hold at once."""
        return float(np.quantile(self.largest_errors(seed), 0.95))


def _thinned(own: Array) -> Array:
    """Keep at most `MOST_ROWS` contributions, scaled to the variance of them all."""
    if len(own) <= MOST_ROWS:
        return own
    # At random, since arms may alternate down a file, but the same rows for every quantity.
    some = own[np.random.default_rng(0).choice(len(own), MOST_ROWS, replace=False)]
    return some * np.linalg.norm(own) / (np.linalg.norm(some) or 1)
