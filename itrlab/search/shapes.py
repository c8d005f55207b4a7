"""The shapes that an effect may take besides a straight line. Each is a product of two factors.

A factor is 1, a covariate, or the answer to a question such as "above 60?" or "at most 60?". The
products are squares, interactions, steps, hinges, bands and corners. There are thousands of these
terms, but one matrix product screens them all.
"""

from functools import lru_cache

import numpy as np

from itrlab._support.arrays import Array, blocks

ONE, LINE, ABOVE, BELOW = range(4)
SLABS = np.array([2.0, 4.0, 12.0])  # the prior SDs of a real term's expected t-statistic
SHAPE_ODDS = 0.2  # that there is one more shape, of any kind
LEAST_CUTS, MOST_CUTS, ALL_CUTS = 3, 11, 40  # for one covariate, and for all of them together
SHORTLIST = 30


def log_bayes_factor(t: Array, slab: Array) -> Array:
    """Return the log of how much better a real term explains a t-statistic than chance does."""
    return (t**2 * slab**2 / (1 + slab**2) - np.log1p(slab**2)) / 2


class Shapes:
    """The terms for some patients' standardised covariates `z`, whose `weights` sum to 1.

    A *curve* is an array with a slope for each term, nearly all of them zero.
    """

    def __init__(self, z: Array, weights: Array) -> None:
        (n, self.p), self.weights = z.shape, weights
        count = min(max(ALL_CUTS // self.p, LEAST_CUTS), MOST_CUTS) | 1  # odd, for the median
        factors = [(ONE, 0, 0.0)]
        for j, column in enumerate(np.sort(z.T)):
            quantiles = column[np.arange(1, count + 1) * n // (count + 1)]
            cuts = sorted(set(quantiles[quantiles < column[-1]].tolist())) or [column[0]]
            if np.count_nonzero(column[1:] > column[:-1]) > 1:  # of two values, a step says it all
                factors.append((LINE, j, 0.0))
            factors += [(kind, j, cut) for cut in cuts for kind in (ABOVE, BELOW)]
        self.kind, self.column, self.cut = map(np.array, zip(*factors, strict=True))
        self.first, self.second, self.log_prior = _terms(tuple(f[:2] for f in factors))
        self.count = len(self.first)
        self.values = self._factors(z, np.arange(len(factors)))
        # "At most" is 1 minus the "above" before it, so half of the factors give all the sums:
        # values = mix @ basis. That holds for their squares too, since answers are 0 or 1.
        below, mix = self.kind == BELOW, np.eye(len(factors))
        mix[below] = mix[0] - mix[np.flatnonzero(below) - 1]
        self.basis, self.mix = self.values[~below], mix[:, ~below].astype(np.float32)
        means, squares = self._sums(self.basis, weights), self._sums(self.basis**2, weights)
        self.spread = np.maximum(squares - means**2, 1e-4)

    def likeliest(self, y: Array, known: Array, variance: float) -> tuple[Array, float]:
        """Look for one term that explains what the `known` columns leave of y.

        Returns the posterior mean curve if there is one, and the log odds that there is.
        """
        weighted = known.T * self.weights
        project = np.linalg.pinv(weighted @ known, hermitian=True) @ weighted
        residual = y - known @ (project @ y)
        pull = self.weights * residual / np.sqrt(variance)
        promise = self._sums(self.basis, pull) ** 2 / self.spread / 2 + self.log_prior
        terms = np.argpartition(-promise, min(SHORTLIST, self.count) - 1)[:SHORTLIST]

        adds = self._products(terms).astype(float)
        adds -= (adds @ project.T) @ known.T
        squares, fit = adds**2, adds @ pull
        size = squares @ self.weights + 1e-6
        # The second variance keeps one patient with a huge φ from passing for a subgroup.
        t = fit / np.sqrt(np.maximum(size, squares @ pull**2))
        each = np.logaddexp.reduce(log_bayes_factor(t, SLABS[:, None])) + self.log_prior[terms]
        total, curve = np.logaddexp.reduce(each), np.zeros(self.count)
        notable = each > each.max() - 5
        curve[terms] = notable * np.exp(each - total) * fit * np.sqrt(variance) / size
        return curve, total + np.log(SHAPE_ODDS / len(SLABS))

    def fitted(self, curve: Array) -> Array:
        """Return a curve's height for each of these patients."""
        terms = np.flatnonzero(curve)
        return curve[terms] @ self._products(terms)

    def predict(self, z: Array, curve: Array) -> Array:
        """Return a curve's height for any patients."""
        terms = np.flatnonzero(curve)
        needed, where = np.unique([self.first[terms], self.second[terms]], return_inverse=True)
        slopes = np.zeros((len(needed), len(needed)), np.float32)
        slopes[tuple(where.reshape(2, -1))] = curve[terms]
        parts = (self._factors(z[rows], needed) for rows in blocks(len(z), 5000))
        return np.concatenate([((slopes @ part) * part).sum(axis=0) for part in parts])

    def influence(self, curve: Array) -> Array:
        """Share out the size of a curve among the covariates."""
        terms = np.flatnonzero(curve)
        factors = np.append(self.first[terms], self.second[terms])
        sizes = np.tile(np.abs(curve[terms]) * np.sqrt(self.spread[terms]), 2)
        return np.bincount(self.column[factors], sizes * (self.kind[factors] != ONE), self.p)

    def _factors(self, z: Array, which: Array) -> Array:
        """Return some factors, with a row for each. Single precision is ample, and faster."""
        values, kind = z.T.astype(np.float32, order="C")[self.column[which]], self.kind[which]
        asks, cuts = kind >= ABOVE, self.cut[which, None].astype(np.float32)
        values[asks] = ((values > cuts) == (kind == ABOVE)[:, None])[asks]
        values[kind == ONE] = 1
        return values

    def _products(self, terms: Array) -> Array:
        return self.values[self.first[terms]] * self.values[self.second[terms]]

    def _sums(self, basis: Array, weights: Array) -> Array:
        """Return each term's weighted sum over the patients."""
        gram = (basis * weights.astype(np.float32)) @ basis.T
        return (self.mix @ gram @ self.mix.T)[self.first, self.second]


@lru_cache(maxsize=8)
def _terms(factors: tuple[tuple[int, int], ...]) -> tuple[Array, Array, Array]:
    """Return the two factors of each distinct term, and its log prior probability."""
    kind, column = np.array(factors).T
    first, second = np.triu_indices(len(factors))
    a, b = kind[first], kind[second]
    same = (column[first] == column[second]) & (a != ONE)
    step = (a == ONE) & (b == ABOVE)
    band = (a == ABOVE) & (b == BELOW) & (second > first + 1)  # the cuts rise
    square_or_hinge = same & (a == LINE)
    interaction = (a != ONE) & ~same
    keep = step | interaction | square_or_hinge | (same & band)
    # Terms are of one family if they agree in being a step, in having one covariate, and in how
    # many of their factors are questions. Each family is equally likely, so a member of a large
    # one needs more evidence.
    questions = np.count_nonzero([a >= ABOVE, b >= ABOVE], axis=0)
    family = np.unique(np.array([step, same, questions]).T[keep], axis=0, return_inverse=True)[1]
    members = np.bincount(family.ravel())
    return first[keep], second[keep], -np.log(len(members) * members[family.ravel()])
