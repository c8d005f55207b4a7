"""The search for the best linear rule: a genetic algorithm, then exact line searches.

The paper's rules treat when η·(1, x) ≥ 0 (Section 2.2), and its estimate of η maximises the
estimated value (Section 3.2). That value is a step function of η with several peaks, so it has no
gradient to follow. The paper uses a genetic algorithm (Section 5), and so does this, with DEAP.

Only the direction of η matters, so the search runs on the unit sphere, over standardised
covariates. `search` is the whole of it: `Sphere` maps the directions, `Landscape` says what each
is worth, and `climb` looks for the top, by `evolve` and then `polish`. It is for two arms,
and `itrlab.search_linear` extends it to more.

References
----------
Zhao, P., Josse, J. and Yang, S. (2023). Efficient and robust transfer learning of optimal
individualized treatment regimes with right-censored survival data. arXiv:2301.05491.
Sections 2.2, 3.2 and 5. The estimated value is equation (6).
"""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from deap import algorithms, base, tools

from itrlab import acw
from itrlab._support.arrays import Array, blocks, is_continuous, sorting_order, varies
from itrlab._support.newton import logistic_regression
from itrlab.errors import InputError, require_count

__all__ = ["Effort", "Maximum", "decide", "search"]

MOST_ROWS = 20_000  # a larger table is explored on a sample, and only finished on every row
Step = tuple[str, float, float]  # the stage, the best gain and the mean gain
_DEAP_LOCK = threading.RLock()


@dataclass(frozen=True)
class Effort:
    """How hard a search works.

    Parameters
    ----------
    population, generations : int
        The size and the length of the genetic search.
    starts : int
        How many of its best directions are polished. A small table gets up to four times as many.
    patience : int
        How many fruitless line searches, for each coefficient, end the polishing.
    """

    population: int = 120
    generations: int = 6
    starts: int = 6
    patience: int = 5

    def __post_init__(self) -> None:
        require_count("population", self.population, 2)
        require_count("generations", self.generations)
        require_count("starts", self.starts, 1)
        require_count("patience", self.patience, 1)


class Maximum(NamedTuple):
    """The outcome of `search`.

    Attributes
    ----------
    eta : ndarray of shape (p + 1,)
        The intercept, and then each covariate's coefficient in its own units.
    value : float
        The rule's estimated value, which is optimistic because the rule was chosen to maximise it.
    history : list of tuple
        The stage, and its best and mean gain over treating nobody, for each step of the search.
    """

    eta: Array
    value: float
    history: list[Step]


def decide(eta: Array, x: Array) -> Array:
    """Apply a linear rule.

    Parameters
    ----------
    eta : ndarray of shape (p + 1,)
        The intercept, and then the coefficients.
    x : ndarray of shape (rows, p)
        The covariates.

    Returns
    -------
    ndarray of shape (rows,)
        True for each patient whom the rule treats.
    """
    return eta[0] + np.asarray(x) @ eta[1:] >= 0


def search(scores: Array, x: Array, seed: int = 0, effort: Effort | None = None) -> Maximum:
    """Find the linear rule with the highest estimated value.

    Parameters
    ----------
    scores : ndarray of shape (rows, 2)
        Γ, as from `itrlab.acw.scores`: the control's column, and then the treatment's.
    x : ndarray of shape (rows, p)
        The covariates that the rule may use, for the same rows: source, and then target.
    seed : int
        The same seed gives the same rule.
    effort : Effort, optional
        How hard to search.

    Returns
    -------
    Maximum
        η, its value and the history. Treating nobody and treating everyone are always candidates.
    """
    scores, x = np.asarray(scores, dtype=float), np.asarray(x, dtype=float)
    if x.ndim != 2 or scores.shape != (len(x), 2):
        raise InputError(
            f"The scores have the shape {scores.shape}, and x has {x.shape}. Give the scores of "
            "two arms, and a matrix of covariates with the source's rows and then the target's."
        )
    if not (np.isfinite(x).all() and np.isfinite(scores).all()):
        raise InputError("Some scores or covariates are missing or infinite. Fill them in.")
    sphere, gain = Sphere(x), scores[:, 1] - scores[:, 0]
    candidates = [sphere.constant(treat=False), sphere.constant(treat=True)]
    history: list[Step] = []
    matters = gain != 0
    if len(sphere.varying) and matters.any():
        land = Landscape(sphere.z[:, matters], gain[matters])
        direction = climb(land, effort or Effort(), np.random.default_rng(seed), history)
        candidates.append(sphere.coefficients(direction))
    values = [acw.value(scores, decide(eta, x)) for eta in candidates]
    return Maximum(candidates[int(np.argmax(values))], max(values), history)


class Sphere:
    """The map from directions over standardised covariates to rules in the covariates' units.

    `z` has a row of ones, a row for each covariate that varies, and a column for each patient.
    """

    def __init__(self, x: Array) -> None:
        self.size, self.varying = 1 + x.shape[1], np.flatnonzero(varies(x))
        rows = np.ascontiguousarray(x.T[self.varying])
        self.centre, self.scale = rows.mean(axis=1), rows.std(axis=1)
        self.continuous = [j for j, row in enumerate(rows) if is_continuous(row)]
        self.z = np.vstack([np.ones(len(x)), (rows - self.centre[:, None]) / self.scale[:, None]])

    def constant(self, treat: bool) -> Array:
        """Return the η that treats everyone, or nobody."""
        return np.append(1.0 if treat else -1.0, np.zeros(self.size - 1))

    def coefficients(self, direction: Array) -> Array:
        """Return η as the paper scales it, with the last continuous covariate's entry at ±1."""
        treated = direction @ self.z >= 0
        if treated.all() or not treated.any():
            return self.constant(bool(treated[0]))
        slopes, eta = direction[1:] / self.scale, np.zeros(self.size)
        eta[0], eta[1 + self.varying] = direction[0] - slopes @ self.centre, slopes
        if self.continuous and abs(direction[1 + self.continuous[-1]]) > 1e-3:
            return eta / abs(slopes[self.continuous[-1]])
        return eta / np.linalg.norm(eta)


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
        intercept, slopes, _ = logistic_regression(self.z[1:].T, helps, weights)
        return np.append(intercept, slopes)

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


def climb(land: Landscape, effort: Effort, rng: np.random.Generator, log: list[Step]) -> Array:
    """Return the best direction that evolution and polishing find."""
    coarse, patience = land.sample(rng), effort.patience * land.size
    starts = _first_generation(coarse, effort.population, rng)
    etas, gains = evolve(coarse, starts, effort.generations, rng, log)

    # Small tables are rough and cheap, so they get more starts. Each round polishes every
    # candidate a little, and drops the worse half.
    count = effort.starts * int(np.clip(8000 // coarse.rows, 1, 4))
    peaks = _distinct_best(etas, gains, count, apart=0.15)
    while len(peaks) > 1:
        peaks = [polish(coarse, eta, patience // 2, rng) for eta in peaks]
        peaks = sorted(peaks, key=coarse.height, reverse=True)[: len(peaks) // 2]
        log.append(("polish", coarse.height(peaks[0]), np.nan))
    eta = polish(coarse, peaks[0], 2 * patience, rng)
    if coarse is not land:
        eta = polish(land, land.admit(eta[None])[0], 5, rng)
    log.append(("polish", land.height(eta), np.nan))
    return eta


def evolve(
    land: Landscape, starts: Array, generations: int, rng: np.random.Generator, log: list[Step]
) -> tuple[Array, Array]:
    """Run the genetic algorithm. Return every direction that it met, and their gains."""
    toolbox = base.Toolbox()
    toolbox.register("clone", _Individual)
    toolbox.register("mate", tools.cxBlend, alpha=0.5)
    toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=0.5 / land.size**0.5, indpb=0.6)
    etas, met, gains = starts, [], []
    with _seeded_deap(rng):
        for generation in range(generations + 1):
            etas = land.admit(etas)
            values = land.survey(etas)
            met.append(etas)
            gains.append(values)
            log.append(("evolve", values.max(), values.mean()))
            if generation == generations:
                break
            population = [_Individual(genes) for genes in etas.tolist()]
            for individual, value in zip(population, values.tolist(), strict=True):
                individual.fitness.values = (value,)
            parents = tools.selTournament(population, len(population) - 1, tournsize=2)
            children = algorithms.varAnd(parents, toolbox, cxpb=0.6, mutpb=0.5)
            etas = np.array([population[values.argmax()], *children])
    return np.vstack(met), np.concatenate(gains)


def polish(land: Landscape, eta: Array, patience: int, rng: np.random.Generator) -> Array:
    """Climb along random arcs, until `patience` of them in a row bring nothing."""
    height, idle = land.height(eta), 0
    for step in range(20 * patience):
        towards = rng.standard_normal(len(eta))
        towards -= (towards @ eta) * eta
        # Short arcs cross few rows, and so are cheap. Small tables can afford long ones.
        reach = 2.0 if step % 6 == 0 or land.rows < 1000 else 0.15
        candidate = land.best_on_arc(eta, towards / np.sqrt(towards @ towards), reach)
        reached = land.height(candidate)
        idle = 0 if reached > height else idle + 1
        if reached >= height:  # even a move within a plateau opens other arcs
            eta, height = candidate, reached
        if idle >= patience:
            break
    return eta


def _first_generation(land: Landscape, size: int, rng: np.random.Generator) -> Array:
    """Return random directions, with a smooth guess at the answer among them."""
    etas, guess = rng.standard_normal((size, land.size)), land.guess()
    etas[0] = guess if guess.any() else etas[0]
    return etas


def _distinct_best(etas: Array, gains: Array, count: int, apart: float) -> list[Array]:
    """Pick the best directions that lie at least `apart` radians from one another."""
    picked: list[Array] = []
    while len(etas) and len(picked) < count:
        picked.append(etas[gains.argmax()])
        far = etas @ picked[-1] < np.cos(apart)
        etas, gains = etas[far], gains[far]
    return picked


class _Fitness(base.Fitness):
    weights = (1.0,)


class _Individual(list):
    def __init__(self, genes: list[float]) -> None:
        super().__init__(genes)
        self.fitness = _Fitness()


@contextmanager
def _seeded_deap(rng: np.random.Generator) -> Iterator[None]:
    """Lend DEAP a private generator. Any thread can move the global one that it would use."""
    modules = [algorithms, tools.crossover, tools.mutation, tools.selection]
    private = random.Random(int(rng.integers(2**63)))
    with _DEAP_LOCK:
        try:
            for module in modules:
                module.random = private
            yield
        finally:
            for module in modules:
                module.random = random
