"""A synthetic trial in heart failure, and a survey of a region whose patients are older."""

import numpy as np
import pandas as pd
from scipy.special import expit

from itrlab.calibration import entropy_balance
from itrlab.nuisance import Logistic

HORIZON = 24
YOUNGEST, OLDEST = 50, 79


def draw(rng):
    """Return the trial, the survey, and the trial's chance of the drug."""
    while True:
        chance = float(rng.choice([0.4, 0.45, 0.55, 0.6]))
        trial, survey = _trial(rng, chance), _survey(rng)
        eligible = survey[survey["age"].between(YOUNGEST, OLDEST)]
        trial["p_trial"] = _membership(trial, eligible).round(4)
        if _clear(trial, eligible, chance):
            return trial, survey, chance


def _ages(rng, n, mean, sd, low, high):
    years = np.arange(low, high + 1)
    density = np.exp(-0.5 * ((years - mean) / sd) ** 2)
    return rng.choice(years, n, p=density / density.sum())


def _trial(rng, chance):
    n = rng.integers(2200, 3200)
    age = _ages(rng, n, rng.uniform(59, 64), rng.uniform(7, 9), YOUNGEST, OLDEST)
    diabetes = rng.binomial(1, rng.uniform(0.2, 0.35), n)
    drug = rng.binomial(1, chance, n)
    decades = (age - 65) / 10
    effect = rng.uniform(-0.7, 0.7, 2)[diabetes] + rng.uniform(-0.4, 0.4) * decades
    risk = 0.4 * decades + 0.4 * diabetes + effect * drug
    death = rng.exponential(rng.uniform(18, 40) / np.exp(risk))
    rate = rng.uniform(0.005, 0.012) * np.exp(0.3 * decades)
    last = np.minimum(rng.exponential(1 / rate), 30)
    months = np.ceil(10 * np.minimum(death, last)) / 10
    return pd.DataFrame(
        {
            "age": age,
            "diabetes": diabetes,
            "drug": drug,
            "months": months,
            "died": (death <= last).astype(int),
            "staying": np.exp(-rate * np.minimum(months, HORIZON)).round(3),
        }
    )


def _survey(rng):
    """Sample a region, in which those with diabetes and the old are the likelier to be drawn."""
    size = rng.integers(7000, 11000)
    age = _ages(rng, size, rng.uniform(67, 76), rng.uniform(9, 12), 40, 95)
    diabetes = rng.binomial(1, expit(rng.uniform(-0.5, 0.6) + 0.02 * (age - 70)))
    drawn = 0.04 * np.where(diabetes, rng.choice([2, 2.5, 3]), 1) * np.where(age >= 75, 1.5, 1)
    region = pd.DataFrame({"age": age, "diabetes": diabetes, "drawn": drawn.round(3)})
    return region[rng.random(size) < drawn].reset_index(drop=True)


def _membership(trial, eligible):
    x = pd.concat([trial, eligible])[["age", "diabetes"]].to_numpy(float)
    design = 1 / eligible["drawn"]
    weights = np.append(np.ones(len(trial)), design / design.mean())
    label = (np.arange(len(x)) < len(trial)).astype(float)
    return Logistic().fit(x, label, weights=weights).probability(x[: len(trial)])


def _clear(trial, eligible, chance):
    """Whether the best of the four rules has a lead, and the drug's gain has a plain sign."""
    features = [
        np.column_stack([t["age"], t["age"] ** 2, t["diabetes"]]) for t in (trial, eligible)
    ]
    q = entropy_balance(*features, 1 / eligible["drawn"].to_numpy())
    complete = (trial["died"] == 1) | (trial["months"] >= HORIZON)
    w = complete * np.minimum(trial["months"], HORIZON) / trial["staying"]
    gain = w * np.where(trial["drug"], 1 / chance, -1 / (1 - chance))
    source, target = (2 * (t["age"] >= 65) + t["diabetes"] for t in (trial, eligible))
    effects = np.bincount(source, gain) / np.bincount(source)
    overall = np.average(effects[target], weights=1 / eligible["drawn"])
    return min(*np.abs(np.bincount(trial["diabetes"], q * gain)), abs(overall)) > 0.1
