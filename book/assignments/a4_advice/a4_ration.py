"""What would each type get without the infusion? Then ask what a place adds, and who is first."""

import numpy as np

TOLERANCE = {"rationed_value": 2e-3, "lost_by_lottery": 2e-4, "next_place": 6e-4}


def _parts(trial, counts, free=("usual", "tablet")):
    """Return each type's share, its outcome without the infusion, and the infusion's lead."""
    means = trial.groupby("type")[[*free, "infusion"]].mean().to_numpy()
    fallback = means[:, :-1].max(axis=1)
    return np.asarray(counts) / np.sum(counts), fallback, means[:, -1] - fallback


def _ration(shares, fallback, lead, budget):
    """Put a price on a place. The price that makes the bound tightest is the queue's threshold."""
    prices = np.append(0, lead[lead > 0])
    bounds = prices * budget + np.maximum(lead - prices[:, None], 0) @ shares
    return {
        "rationed_value": shares @ fallback + bounds.min(),
        "lost_by_lottery": bounds.min() - budget * shares @ lead,
        "next_place": prices[bounds.argmin()],
    }


def reference(trial, clinic, weight, budget):
    return _ration(*_parts(trial, clinic["patients"]), budget)


def wrong_trials_mix(trial, clinic, weight, budget):
    """You counted the types as the trial does. Where will the places be used?"""
    return _ration(*_parts(trial, np.ones(6)), budget)


def wrong_tablet_forgotten(trial, clinic, weight, budget):
    """You gave usual care to all who miss the infusion. The tablet is free too."""
    return _ration(*_parts(trial, clinic["patients"], free=["usual"]), budget)


def wrong_no_lots(trial, clinic, weight, budget):
    """You left places unused, because the next type did not fit whole. It may draw lots."""
    shares, fallback, lead = _parts(trial, clinic["patients"])
    whole = lead > _ration(shares, fallback, lead, budget)["next_place"]
    return {"rationed_value": shares @ (fallback + whole * lead)}


def wrong_spread_over_the_clinic(trial, clinic, weight, budget):
    """That is what a place adds to the clinic's mean. What does it add for its own patient?"""
    right = reference(trial, clinic, weight, budget)
    return {"next_place": right["next_place"] / clinic["patients"].sum()}
