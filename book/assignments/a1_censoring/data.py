"""A synthetic registry of chemotherapy, in which doctors chose and the frail were lost sooner."""

import numpy as np
import pandas as pd

from itrlab.nuisance import Cox

HORIZON = 24
COVARIATES = ["advanced", "frail", "intensive"]


def draw(rng):
    """Return the registry, and the hazard ratios of a Cox model fitted to it."""
    while not _clear(registry := _registry(rng)):
        pass
    arrays = (registry[c].to_numpy(float) for c in (COVARIATES, "months", "died"))
    ratios = np.exp(Cox().fit(*arrays).coefficients).round(2)
    if np.any(np.abs(ratios - 1) < 0.05):  # a ratio near 1 would hide a mistake in its use
        return draw(rng)
    return registry, pd.Series(ratios, COVARIATES, name="hazard ratio")


def _registry(rng):
    n = rng.integers(600, 900)
    advanced = rng.binomial(1, rng.uniform(0.35, 0.65), n)
    frail = rng.binomial(1, rng.uniform(0.3, 0.5), n)
    chance = rng.uniform(0.4, 0.5) + rng.uniform(0.15, 0.3) * advanced - 0.2 * frail
    intensive = rng.binomial(1, chance)
    effect = rng.uniform(-0.9, 0.6, (2, 2))[advanced, frail]
    risk = rng.uniform(0.4, 0.9) * advanced + rng.uniform(0.3, 0.7) * frail + effect * intensive
    death = rng.uniform(28, 60) * (rng.exponential(size=n) / np.exp(risk)) ** 0.85
    rate = rng.uniform(0.008, 0.016) * np.where(frail, rng.uniform(1.5, 2.5), 1)
    last = np.minimum(rng.exponential(1 / rate), 36)
    months = np.ceil(10 * np.minimum(death, last)) / 10
    return pd.DataFrame(
        {
            "advanced": advanced,
            "frail": frail,
            "intensive": intensive,
            "months": months,
            "died": (death <= last).astype(int),
            "staying": np.exp(-rate * np.minimum(months, HORIZON)).round(3),
        }
    )


def _clear(registry):
    """Whether every curve reaches the horizon, and the best rule is plain and uses both arms."""
    areas = []
    for _, cell in registry.groupby(COVARIATES):
        time, died = cell["months"].to_numpy(), cell["died"].to_numpy()
        if np.sum(time > HORIZON) < 3:
            return False
        order = np.lexsort((-died, time))
        curve = np.cumprod(1 - died[order] / np.arange(len(time), 0, -1))
        edges = np.minimum(np.append(0, time[order]), HORIZON)
        areas.append(np.diff(edges) @ np.append(1, curve[:-1]))
    effects = np.sort(np.diff(np.reshape(areas, (4, 2))).ravel())
    return effects[0] < -0.3 and effects[-1] > max(0.3, effects[-2] + 0.1)
