"""List each patient's forecasts, month by month. Which changes did we see, and at what weight?"""

import numpy as np

from itrlab import eif

TOLERANCE = 3e-4
FATES = {"k_died": (8, True), "k_lost": (6, False), "k_alive": (12, False)}


def _forecast(life_table, after):
    """Return Q, as a mean over the times of death that remain."""
    later = life_table[life_table["month"] > after]
    alive = np.append(1, np.cumprod(1 - later["dies"]))
    return -np.diff(alive) @ later["month"].to_numpy() + 12 * alive[-1]


def _residuals(life_table, fates=FATES):
    """Return K in its regrouped form, which needs Q only at the times of loss."""
    month, mu = life_table["month"].to_numpy(), _forecast(life_table, 0)
    expected, found = np.array([_forecast(life_table, u) for u in month]), {}
    for name, (last, died) in fates.items():
        stays = np.append(1, np.cumprod(1 - life_table["lost"] * (month < last)))
        outcome = last if died else _forecast(life_table, last)
        found[name] = eif.residual(outcome, mu, 1 / stays[None], expected[None]).item()
    return found


def reference(trial, hospital, chance, life_table):
    return _residuals(life_table)


def wrong_unweighted(trial, hospital, chance, life_table):
    """You gave all news the same weight. Who supplies the news of the patients who were lost?"""
    return _residuals(life_table.assign(lost=0.0))


def wrong_losses_first(trial, hospital, chance, life_table):
    """Your weight for a month's news includes that month's losses, which come after it."""
    lost = life_table["lost"]
    shifted = _residuals(life_table.assign(lost=lost.shift(-1, fill_value=0)))
    return {name: k / (1 - lost.iloc[0]) for name, k in shifted.items()}


def wrong_last_news_missed(trial, hospital, chance, life_table):
    """The patient who was lost at month 6 had first survived that month, and we saw it."""
    return _residuals(life_table, {"k_lost": (4, False)})


def wrong_loss_as_death(trial, hospital, chance, life_table):
    """You gave the lost patient the outcome of a death at month 6."""
    return _residuals(life_table, {"k_lost": (6, True)})


def wrong_lost_has_none(trial, hospital, chance, life_table):
    """A lost patient has no outcome, but did bring some news before leaving."""
    return {"k_lost": 0.0}
