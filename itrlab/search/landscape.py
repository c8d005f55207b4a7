"""What each direction η is worth, and the exact best along a line: all that a search needs."""

import numpy as np

from itrlab._support.arrays import Array, blocks, sorting_order
from itrlab.nuisance.logistic import Logistic, multinomial

MOST_ROWS = 20_000  # a larger table is explored on a sample, and only finished on every row


class Landscape:
    """What each direction η gains over treating nobody. `z` has a column for each patient."""

    def __init__(self, z: Array, gain: Array) -> None:
        self.z, self.gain = np.ascontiguousarray(z), gain
        self.size, self.rows = z.shape

    def admit(self, etas: Array) -> Array:
        """Bring each row of `etas` back to the set of allowed directions."""
        return etas / np.linalg.norm(etas, axis=1, keepdims=True)

    def height(self, eta: Array) -> float:
        """Return the gain of one direction."""
        return float(self.gain @ (eta @ self.z >= 0))

    def survey(self, etas: Array) -> Array:
        """Return the gains of many directions, in single precision for speed."""
        z, gain = self.z.astype(np.float32), self.gain.astype(np.float32)
        etas, total = etas.astype(np.float32), np.zeros(len(etas))
        for rows in blocks(len(gain), 1024):
            total += (etas @ z[:, rows] >= 0).astype(np.float32) @ gain[rows]
        return total

    def guess(self) -> Array:
        """Return a smooth guess at the best direction, by weighted logistic regression."""
        helps = self.gain > 0
        if not (helps.any() and (self.gain < 0).any()):
            return np.zeros(self.size)
        weights = np.abs(self.gain) / np.abs(self.gain).mean()
        smooth = Logistic().fit(self.z[1:].T, helps, weights=weights)
        return np.append(smooth.intercept, smooth.coefficients)

    def best_on_arc(self, eta: Array, towards: Array, reach: float) -> Array:
        """Return the exact best of the directions eta + t · towards, for |t| < reach."""
        moved = eta + self.best_step(eta @ self.z, towards @ self.z, reach) * towards
        return moved / np.sqrt(moved @ moved)

    def best_step(self, along: Array, across: Array, reach: float) -> float:
        """Return the best t, when a row is treated if along + t · across is at least 0.

        Each row changes side once, so sorting those points and accumulating the gains gives the
        value of every rule on the way.
        """
        rows = (np.abs(along) < reach * np.abs(across)).nonzero()[0]
        crossing = -along[rows] / across[rows]
        order = sorting_order(crossing)
        rows, edges = rows[order], np.concatenate([[-reach], crossing[order], [reach]])
        values = self._sweep(along >= reach * across, rows, np.sign(across[rows]))
        values[edges[1:] - edges[:-1] < 1e-9] = -np.inf  # no rule can part rows that tie
        best = values.argmax()
        return (edges[best] + edges[best + 1]) / 2

    def _sweep(self, treated: Array, rows: Array, signs: Array) -> Array:
        """Return the gain, up to a constant, before and after each row joins or leaves."""
        return np.concatenate([[0], (signs * self.gain[rows]).cumsum()])

    def sample(self, rng: np.random.Generator) -> "Landscape":
        """Thin a large table without bias, keeping the rows that weigh most."""
        if self.rows <= MOST_ROWS:
            return self
        stakes = np.abs(np.atleast_2d(self.gain)).max(axis=0)
        chance = np.minimum(MOST_ROWS * stakes / stakes.sum(), 1)
        keep = rng.random(len(chance)) < chance
        return type(self)(self.z[:, keep], self.gain[..., keep] / chance[keep])


class SeveralArms(Landscape):
    """Each patient gets the arm with the highest score. `gain` has a row for each but the first."""

    def __init__(self, z: Array, gain: Array) -> None:
        super().__init__(z, np.ascontiguousarray(gain))
        self.table = np.vstack([np.zeros(self.rows), gain])
        self.size, self.turn = len(gain) * len(z), 0

    def _scores(self, eta: Array) -> Array:
        return np.append(np.zeros(len(self.z)), eta).reshape(len(self.table), -1) @ self.z

    def height(self, eta: Array) -> float:
        """Return the gain of one direction over giving everyone the reference."""
        return float(_winners(self._scores(eta), self.table)[1].sum())

    def survey(self, etas: Array) -> Array:
        """Return the gains of many directions, in single precision for speed."""
        z, gain = self.z.astype(np.float32), self.gain.astype(np.float32)
        by_arm = etas.astype(np.float32).reshape(len(etas), len(gain), -1).transpose(1, 0, 2)
        total = np.zeros(len(etas))
        for rows in blocks(self.rows, 512):
            scores = by_arm @ z[:, rows]
            wins = scores >= np.maximum(scores.max(axis=0), 0)
            total += (wins.astype(np.float32) @ gain[:, rows, None]).sum(axis=(0, 2))
        return total

    def guess(self) -> Array:
        """Return a smooth guess: a multinomial regression, weighted by each arm's advantage."""
        advantage = self.table - self.table.min(axis=0)
        if not advantage.any():
            return np.zeros(self.size)
        smooth = multinomial(self.z[1:].T, advantage.T / advantage.mean() + 1e-6)
        return np.vstack([smooth.intercepts, smooth.coefficients]).T[1:].ravel()

    def best_on_arc(self, eta: Array, towards: Array, reach: float) -> Array:
        """Move one arm's score, the next at each call, to its exact best along a line.

        With the other scores fixed, each patient gets that arm or the best of the rest. That is
        the problem of two arms, with an offset.
        """
        arm = self.turn = (self.turn + 1) % len(self.table)
        others, scores = np.arange(len(self.table)) != arm, self._scores(eta)
        offset, rival = _winners(scores[others], self.table[others])
        line = towards.reshape(len(self.gain), -1)[arm - 1]
        pair = Landscape(self.z, self.table[arm] - rival)
        step = pair.best_step(scores[arm] - offset, line @ self.z, reach)
        # The reference stays at 0, so raising its score lowers all the others.
        moved = eta + step * np.outer(~others[1:] if arm else -1.0 * others[1:], line).ravel()
        return moved / np.sqrt(moved @ moved)


def _winners(scores: Array, gains: Array) -> tuple[Array, Array]:
    """Return each patient's highest score, and the gain of the arm that has it."""
    best, gain = scores[0], gains[0]
    for score, own in zip(scores[1:], gains[1:], strict=True):
        best, gain = np.maximum(score, best), gain + (score > best) * (own - gain)
    return best, gain


def landscape(z: Array, contrasts: Array) -> Landscape:
    """Return the landscape of a table's `contrasts`. One contrast needs only a sign."""
    return Landscape(z, contrasts[0]) if len(contrasts) == 1 else SeveralArms(z, contrasts)
