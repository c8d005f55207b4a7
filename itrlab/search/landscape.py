"""The landscape of `itrlab.genetic`, extended to more than two arms."""

import numpy as np

from itrlab._support.arrays import Array, blocks
from itrlab.genetic import Landscape
from itrlab.nuisance.logistic import multinomial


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
