"""The Cox model, with Efron's partial likelihood and Efron's baseline.

It is written here because a bootstrap fits it 800 times: see `benchmarks/`.
"""

from dataclasses import dataclass

import numpy as np

from itrlab._support.arrays import Array, sorting_order
from itrlab._support.newton import Whitener, minimise_or_penalise
from itrlab.nuisance.protocols import step_values


@dataclass(frozen=True)
class CoxModel:
    """A fitted Cox model: S(t | x) = exp(−baseline(t) · exp(coefficients · (x − centre)))."""

    coefficients: Array
    centre: Array
    times: Array
    baseline: Array
    penalised: bool = False

    @classmethod
    def without_events(cls, features: int) -> "CoxModel":
        """Return the model in which nothing ever happens: S = 1."""
        return cls(np.zeros(features), np.zeros(features), np.empty(0), np.empty(0))

    def log_risk(self, x: Array) -> Array:
        """Return each patient's log hazard ratio against the centre."""
        return x @ self.coefficients - self.centre @ self.coefficients

    def risk(self, x: Array) -> Array:
        """Return each patient's hazard ratio against the centre."""
        return np.exp(self.log_risk(x).clip(-300, 300))

    def cumulative_hazard(self, x: Array, times: Array) -> Array:
        """Return the cumulative hazard of each patient at each time."""
        return np.dot(self.risk(x)[:, None], step_values(self.times, self.baseline, times)[None])


@dataclass(eq=False)
class Cox:
    """Cox regression. Where a coefficient would be infinite, the fit is penalised.

    `near` is a model fitted to similar data. Starting from it saves steps, and changes no answer.
    """

    near: CoxModel | None = None

    def fit(self, x: Array, time: Array, event: Array, seed: int = 0) -> CoxModel:
        """Fit the model.

        Parameters
        ----------
        x : ndarray of shape (n, k)
            Features.
        time, event : ndarray of shape (n,)
            Follow-up times, and 1 where they end in the event.
        seed : int
            Unused: the fit is deterministic.

        Returns
        -------
        CoxModel
            Coefficients in the units of `x`, and the baseline cumulative hazard.
        """
        events_first = np.argsort(event == 0, kind="stable")
        order = events_first[sorting_order(time[events_first])]
        x, time, events = x.take(order, axis=0), time[order], np.flatnonzero(event[order])
        whiten = Whitener.fit(x)
        likelihood = _PartialLikelihood(whiten(x), time, events)
        # Whitened features are uncorrelated, so projecting on them gives the coefficients.
        start = likelihood.z @ self.near.log_risk(x) / len(x) if self.near else None
        beta, penalised = minimise_or_penalise(likelihood, len(likelihood.z), start)
        risk = np.exp(np.clip(beta @ likelihood.z, -300, 300))
        baseline = np.cumsum(1 / likelihood.risk_set_sums(risk))
        last = events + 1 == likelihood.after  # of the events that share a time
        return CoxModel(
            whiten.rotation @ beta, whiten.centre, time[events][last], baseline[last], penalised
        )


class _PartialLikelihood:
    """Efron's negative log partial likelihood, for rows sorted by time with events first."""

    def __init__(self, z: Array, time: Array, events: Array) -> None:
        self.z, self.events = z, events
        self.one_and_z = np.vstack([np.ones(len(time)), z])
        self.event_total = z[:, events].sum(axis=1)
        self.first = time.searchsorted(time[events])
        ties = np.bincount(self.first)[self.first]
        self.after = self.first + ties
        # Efron: the l-th of d tied events finds a share l/d of the tied patients already gone.
        self.gone = (events - self.first) / ties

    def risk_set_sums(self, values: Array) -> Array:
        """Sum the values over the risk set of each event."""
        tail = np.zeros((*values.shape[:-1], values.shape[-1] + 1))
        values[..., ::-1].cumsum(axis=-1, out=tail[..., -2::-1])
        before, after = tail.take(self.first, axis=-1), tail.take(self.after, axis=-1)
        return before + self.gone * (after - before)

    def __call__(self, beta: Array) -> tuple[float, Array, Array]:
        log_risk = beta @ self.z
        log_risk -= log_risk.max()
        risk = np.exp(log_risk)
        weighted = self.one_and_z * risk
        sums = self.risk_set_sums(weighted)
        total, mean = sums[0], sums[1:] / sums[0]

        # Summing over patients, with the hazard each has met, avoids a k × k matrix per event.
        hazard = np.bincount(self.first, 1 / total, len(risk))
        spared = np.bincount(self.first, self.gone / total, len(risk))
        exposure = hazard.cumsum()
        exposure[self.events] -= spared[self.first]
        hessian = (weighted[1:] * exposure) @ self.z.T - mean @ mean.T
        value = np.log(total).sum() - log_risk[self.events].sum()
        return value, mean.sum(axis=1) - self.event_total, hessian
