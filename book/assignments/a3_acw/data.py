"""Two independent waves of a synthetic trial and its hospital, with their fitted models."""

import numpy as np
import pandas as pd

import itrlab

HORIZON = 12
SCORES = 10


def draw(rng):
    """Return the trial, the hospital, the chance of the drug, and a small life table."""
    while True:
        chance = float(rng.choice([0.35, 0.4, 0.6, 0.65]))
        # The drug's log hazard ratio is a parabola in the score. It may be nearly flat.
        bend = rng.choice([0.01, 0.06, 0.12])
        effect = np.polynomial.Polynomial([-rng.uniform(0.1, 0.5) - 5 * bend, 0, bend])
        effect = effect(np.arange(SCORES + 1) - rng.uniform(4.5, 6.5))
        design = chance, effect, rng.uniform(9, 22), rng.uniform(0.04, 0.12)
        waves = [_wave(rng, wave, *design) for wave in (1, 2)]
        if _clear(*waves[0], chance):
            trial, hospital = (pd.concat(t, ignore_index=True) for t in zip(*waves, strict=True))
            return trial, hospital, chance, _life_table(rng)


def _patients(rng, n, tilt, frail):
    density = np.exp(tilt * np.arange(SCORES))
    score = 1 + rng.choice(SCORES, n, p=density / density.sum())
    return pd.DataFrame({"score": score, "frail": rng.binomial(1, frail, n)})


def _wave(rng, wave, chance, effect, scale, tilt):
    n, m = rng.integers(600, 1000), rng.integers(300, 500)
    trial, hospital = _patients(rng, n, -0.06, 0.3), _patients(rng, m, tilt, 0.5)
    score, frail = trial["score"].to_numpy(), trial["frail"].to_numpy()
    drug = rng.binomial(1, chance, n)
    death = rng.exponential(scale / np.exp(0.08 * (score - 5) + 0.5 * frail + effect[score] * drug))
    last = np.minimum(rng.exponential(40, n), 15)
    trial = trial.assign(
        drug=drug,
        months=np.ceil(10 * np.minimum(death, last)) / 10,
        died=(death <= last).astype(int),
    )
    roles = {"time": "months", "event": "died", "treatment": "drug"}
    study = itrlab.Study(trial, hospital, covariates=["score", "frail"], **roles)
    models = itrlab.Models(outcome="score + I(score**2) + frail", censoring="1", propensity=chance)
    fit = itrlab.Nuisances(study, itrlab.RMST(HORIZON), models)
    trial = trial.assign(q=fit.q.round(9), k=fit.k.round(3))
    hospital = hospital.assign(mu0=fit.mu[n:, 0].round(3), mu1=fit.mu[n:, 1].round(3))
    for table in (trial, hospital):
        table.insert(0, "wave", wave)
    return trial, hospital


def _clear(trial, hospital, chance):
    """Whether the best window has a lead, and the first wave favours each arm somewhere."""
    correction = trial["q"] * trial["k"] / np.where(trial["drug"], chance, chance - 1)
    prediction = (hospital["mu1"] - hospital["mu0"]) / len(hospital)
    gains = np.bincount(trial["score"], correction, SCORES + 1)
    gains = (gains + np.bincount(hospital["score"], prediction, SCORES + 1))[1:]
    totals = np.append(0, gains.cumsum())
    windows = np.sort((totals - totals[:, None])[np.triu_indices(SCORES + 1, 1)])
    has_lead = windows[-1] > max(windows[-2], 0, totals[-1]) + 0.005
    return has_lead and np.abs(gains).min() > 0.001


def _life_table(rng):
    deaths, losses = rng.uniform(0.05, 0.25, 5), rng.uniform(0.04, 0.18, 5)
    return pd.DataFrame(
        {"month": [2, 4, 6, 8, 10], "dies": deaths.round(3), "lost": losses.round(3)}
    )
