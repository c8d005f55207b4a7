"""Shrink a table of scores towards "everyone responds alike", as far as the evidence is weak.

Each source patient has an AIPW pseudo-outcome φ. A regression with sceptical priors turns these
into an estimate τ(x) of the conditional average treatment effect (CATE), and that into a new table.
The new table only *chooses* a rule: values and intervals always come from the estimator's scores.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
from scipy.special import expit, logit

from itrlab._support.arrays import Array, varies
from itrlab.estimators import dr, score
from itrlab.nuisance import Nuisances
from itrlab.nuisance.fitted import as_fits
from itrlab.scores import Scores
from itrlab.search.shapes import SLABS, Shapes, log_bayes_factor

SHARES = (0.25, 0.5, 0.99)  # of the covariates that really change the effect: the data weigh these
MOST_SHAPES = 3
EVEN_EVIDENCE = 150  # at this χ² for an effect that varies, the raw scores get half of the say
MOST_PATIENTS = 20_000  # of a larger source, the regression reads a sample
FAR = 3  # standard deviations: no outlier has more leverage, and τ is not extrapolated further


@dataclass(frozen=True)
class Shrunken(Scores):
    """A table of shrunken scores. Only the differences of its columns have a meaning.

    Attributes
    ----------
    raw_share : float
        λ, the weight of the estimator's own scores, which grows with the evidence.
    influence : ndarray of shape (p,)
        Roughly how far each column moves τ.
    bend : float
        The share of τ's variance that no straight line explains, in the arm where it varies most.
    noise : float
        The standard error of the source's average effect, as a yardstick for a gain.
    """

    raw_share: float
    influence: Array
    bend: float
    noise: float


def shrink(nuisances: Nuisances | Sequence[Nuisances], estimator: str | None = None) -> Shrunken:
    """Return a table of scores with most of its noise removed, which any search can read.

    Parameters
    ----------
    nuisances : Nuisances or sequence of Nuisances
        One fit, or one for each imputation. Their tables are shrunk one by one, and averaged.
    estimator : str, optional
        As in `score`. It supplies the raw gain. τ is always fitted to AIPW's pseudo-outcomes.

    Returns
    -------
    Shrunken
        A row's gain is (1 − λ) · its weight · τ(x) + λ · its raw gain. With several arms, each has
        a τ: its contrast with the mean of them all.
    """
    fits = as_fits(nuisances)
    tables = [_shrink_one(fit, score(fit, estimator)) for fit in fits]
    added = Shrunken.__annotations__
    means = {name: np.mean([getattr(table, name) for table in tables], axis=0) for name in added}
    return replace(Shrunken.average(tables), **means)


def predict_cate(fit: Nuisances, x: Array) -> Array:
    """Return the CATE of any patients, with a row for each arm's gain over the reference."""
    tau = _regress(fit, np.vstack([fit.study.x, x]))[0][:, len(fit.study.x) :]
    return tau if len(tau) == 1 else tau[1:] - tau[0]


def _regress(fit: Nuisances, x: Array) -> tuple[Array, ...]:
    """Return τ(x), φ, and τ's evidence, bend and influence. The source's rows lead `x`."""
    n = fit.study.n
    rows = np.arange(n)
    if n > MOST_PATIENTS:
        rows = np.random.default_rng(0).choice(n, MOST_PATIENTS, replace=False)
    phi, seen = n * _effects(dr(fit))[:, rows], fit.study.x[rows]
    used = fit.study.usable & varies(seen)
    varied = phi.std(axis=1) > 1e-9 * np.abs(fit.mu).max()
    tau, influence = np.outer(phi.mean(axis=1), np.ones(len(x))), np.zeros(len(used))
    evidence, bend = np.zeros((2, len(phi)))
    if used.any():
        seen = np.asfortranarray(seen[:, used])
        inside = np.asfortranarray(x[:, used]).clip(seen.min(axis=0), seen.max(axis=0))
        z = ((inside - seen.mean(axis=0)) / seen.std(axis=0)).clip(-FAR, FAR)
        # A patient who was nearly sure of one arm says little about the others.
        pi = fit.pi[rows]
        weights = pi.prod(axis=1) if len(phi) == 1 else 1 / np.sort(1 / pi).sum(axis=1)
        for j in np.flatnonzero(varied):
            effect = Cate(z[rows], phi[j], weights)
            tau[j], evidence[j], bend[j] = effect(z), effect.evidence * n / len(rows), effect.bend
            influence[used] += effect.influence
    return tau, phi, evidence, bend, influence


def _shrink_one(fit: Nuisances, raw: Scores) -> Shrunken:
    tau, phi, evidence, bend, influence = _regress(fit, raw.x)
    # No list of shapes suits every effect, so a large study must end at its own scores.
    share = float(evidence.max() ** 2 / (evidence.max() ** 2 + EVEN_EVIDENCE**2))
    gamma = (1 - share) * raw.weights * tau + share * _effects(raw)
    if len(gamma) == 1:
        gamma, pairs = np.array([np.zeros(len(raw.x)), gamma[0]]), phi
    else:
        pairs = np.array([a - b for a, b in combinations(phi, 2)])
    table: dict[str, Any] = vars(raw) | {"gamma": gamma.T}
    noise = float(pairs.std(axis=1).max() / np.sqrt(fit.study.n))
    bent = float(bend[evidence.argmax()])
    return Shrunken(**table, raw_share=share, influence=influence, bend=bent, noise=noise)


def _effects(scores: Scores) -> Array:
    """Return each arm's contrast with the mean of all. For two, their difference says it all."""
    if not scores.named_arms:
        return scores.contrasts
    return scores.gamma.T - scores.in_label_order().gamma.mean(axis=1)


class Cate:
    """τ: the posterior mean of a regression of the pseudo-outcomes φ on standardised covariates.

    It weighs two accounts. One is a line, bent by shapes for as long as each stands out from the
    noise. The other is one shape alone, such as a single subgroup, which a line would smear.
    """

    def __init__(self, z: Array, phi: Array, weights: Array) -> None:
        weights = weights / weights.sum()
        z_mean, y = weights @ z, phi - weights @ phi
        self.shapes = shapes = Shapes(z, weights)

        known, found = np.column_stack([np.ones(len(y)), z]), []
        curve, odds_of_line = np.zeros(shapes.count), 0.0
        for _ in range(MOST_SHAPES):
            variance = _variance(y, known, weights, spent=2 * (z.shape[1] + 1))
            slopes, log_odds = shapes.likeliest(y, known, variance)
            odds_of_line += np.logaddexp(0, log_odds)
            # If this shape is real, the earlier ones are sized again beside it.
            found.append(slopes)
            known = np.column_stack([known, shapes.fitted(slopes)])
            sizes = _least_squares(y, known, weights)[-len(found) :]
            curve += expit(log_odds) * (sizes @ found - curve)
            if log_odds < 1:
                break
        precision = weights / variance
        line, _ = spike_and_slab(z - z_mean, y - shapes.fitted(curve), precision)
        odds_of_line += spike_and_slab(z - z_mean, y, precision)[1]

        alone, odds_alone = shapes.likeliest(y, known[:, :1], variance)
        chance = expit(odds_alone - odds_of_line)
        self.line, self.curve = (1 - chance) * line, (1 - chance) * curve + chance * alone

        tau = z @ self.line + shapes.fitted(self.curve)
        self.intercept = weights @ (phi - tau)
        tau -= weights @ tau
        straight = known[:, : 1 + z.shape[1]]
        bent = tau - straight @ _least_squares(tau, straight, weights)
        self.evidence = float(precision @ tau**2)
        self.bend = float(precision @ bent**2) / max(self.evidence, 1e-300)
        self.influence = np.abs((weights * tau) @ z) + shapes.influence(self.curve)

    def __call__(self, z: Array) -> Array:
        """Return τ for any patients."""
        return self.intercept + z @ self.line + self.shapes.predict(z, self.curve)


def _least_squares(y: Array, x: Array, weights: Array) -> Array:
    weighted = x.T * weights
    return np.linalg.lstsq(weighted @ x, weighted @ y)[0]


def _variance(y: Array, x: Array, weights: Array, spent: int) -> float:
    """Return the noise of a patient of weight 1. The outcome models `spent` degrees of freedom."""
    residual = y - x @ _least_squares(y, x, weights)
    return max(weights @ residual**2, 1e-9 * weights @ y**2) / max(len(y) - spent, len(y) / 4)


def spike_and_slab(z: Array, y: Array, precision: Array) -> tuple[Array, float]:
    """Regress y on centred columns, each of whose slopes may well be zero.

    Every prior on a grid is fitted at once. The data then weigh the priors, which is how they
    tell a few strong terms from many weak ones. Returns the posterior mean slopes, and the log
    Bayes factor against no slope at all.
    """
    gram = (z.T * precision) @ z
    size = np.sqrt(gram.diagonal())
    correlation, t = gram / np.outer(size, size), (precision * y) @ z / size
    share, slab = np.repeat(SHARES, len(SLABS)), np.tile(SLABS, len(SHARES))
    kept = slab**2 / (1 + slab**2)  # of a real term's estimate
    odds_at_zero = logit(share) + log_bayes_factor(np.zeros(1), slab)

    means, own = np.zeros((2, len(t), len(share)))
    for j in np.tile(np.argsort(-np.abs(t)), 3):  # three passes, strongest term first
        own[j] = t[j] - correlation[j] @ means + means[j]  # with the other terms taken out
        means[j] = expit(odds_at_zero + kept * own[j] ** 2 / 2) * kept * own[j]

    # The usual variational bound on each prior's support. For uncorrelated columns it is exact.
    alone = np.logaddexp(np.log1p(-share), np.log(share) + log_bayes_factor(own, slab))
    support = (alone + means * (correlation @ means - means) / 2).sum(axis=0)
    total = np.logaddexp.reduce(support)
    return means @ np.exp(support - total) / size, total - np.log(len(share))
