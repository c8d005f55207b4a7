"""Draw the frail patients' curve. Which part of it matters to someone alive after month 6?"""

import numpy as np

TOLERANCE = {"first_day": 1e-3, "chance_now": 5e-5, "months_left": 1e-3}


def _forecast(patients, start):
    """Return P(T > 24) and Q, given T > start, by the backward recursion."""
    time, died = patients["months"].to_numpy(), patients["died"].to_numpy()
    chance, q = 1.0, 24.0
    for t in np.unique(time[(died == 1) & (time > start) & (time <= 24)])[::-1]:
        hazard = died[time == t].sum() / np.sum(time >= t)
        chance, q = chance * (1 - hazard), hazard * t + (1 - hazard) * q
    return chance, q


def _figures(patients):
    chance, q = _forecast(patients, 6)
    return {"first_day": _forecast(patients, 0)[1], "chance_now": chance, "months_left": q - 6}


def _frail(registry):
    return registry[registry["frail"] == 1]


def reference(registry, ratios):
    return _figures(_frail(registry))


def wrong_everyone(registry, ratios):
    """Your curve describes the whole registry. Who is the leaflet for?"""
    return _figures(registry)


def wrong_censoring_as_death(registry, ratios):
    """You counted the end of every follow-up as a death."""
    return _figures(_frail(registry).assign(died=1))


def wrong_complete_only(registry, ratios):
    """You dropped the patients who were lost. They belong in the risk sets until they leave."""
    return _figures(_frail(registry).query("died == 1 or months >= 24"))


def wrong_no_news(registry, ratios):
    """That still allows for a death in the first six months, which this patient has outlived."""
    chance, rmst = _forecast(_frail(registry), 0)
    return {"chance_now": chance, "months_left": rmst - 6}


def wrong_whole_outcome(registry, ratios):
    """Your figure includes months that the patient has already lived."""
    return {"months_left": _forecast(_frail(registry), 6)[1]}
