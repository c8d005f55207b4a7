"""The chances of death, of a transplant and of neither must add up to 1. Do yours?"""

import numpy as np

TOLERANCE = {"death_chance": 5e-5, "transplant_chance": 3e-5, "mean_outcome": 2e-3}


def _infused(trial):
    return trial[trial["arm"] == "infusion"]


def _figures(patients, weight):
    """Hand each censored patient's share to those who stay, and then count."""
    ordered = patients.sort_values(["months", "event"], ascending=[True, False])
    time, event = ordered["months"].to_numpy(), ordered["event"].to_numpy()
    share = np.full(len(time), 1 / len(time))
    for i in np.flatnonzero((event == 0) & (time < 36)):
        share[i + 1 :] += share[i] / len(share[i + 1 :])
    death, transplant = (share * (event == cause) * (time <= 36) for cause in (1, 2))
    return {
        "death_chance": death.sum(),
        "transplant_chance": transplant.sum(),
        "mean_outcome": 36 - (death + weight * transplant) @ (36 - time),
    }


def reference(trial, clinic, weight, budget):
    return _figures(_infused(trial), weight)


def wrong_unmended(trial, clinic, weight, budget):
    """That is your colleague's answer. It lets a patient end in one way, and later in the other."""
    patients = _infused(trial)
    death, transplant = (
        _figures(patients.assign(event=cause * (patients["event"] == cause)), weight)
        for cause in (1, 2)
    )
    return {
        "death_chance": death["death_chance"],
        "transplant_chance": transplant["transplant_chance"],
        "mean_outcome": death["mean_outcome"] + transplant["mean_outcome"] - 36,
    }


def wrong_plain_count(trial, clinic, weight, budget):
    """You counted the endings that were seen, as if nothing could happen to a censored patient."""
    patients = _infused(trial)
    return _figures(
        patients.assign(months=patients["months"].where(patients["event"] > 0, 99)), weight
    )


def wrong_lost_dropped(trial, clinic, weight, budget):
    """You dropped the patients who were lost. They belong in the risk sets until they leave."""
    return _figures(_infused(trial).query("event > 0 or months >= 36"), weight)


def wrong_composite(trial, clinic, weight, budget):
    """You counted a transplant as being as bad as death. The panel did not."""
    return _figures(_infused(trial), 1)
