"""Find everyone's risk score, then the baseline, then her curve under each course, and its area."""

import numpy as np

TOLERANCE = 1e-3


def _baseline(registry, ratios):
    """Return the cumulative baseline hazard in each tenth of a month, up to the horizon."""
    score = np.prod([ratio ** registry[name].to_numpy() for name, ratio in ratios.items()], axis=0)
    tenth = np.rint(10 * registry["months"].to_numpy()).astype(int)
    tickets = np.bincount(tenth, score)[::-1].cumsum()[::-1]
    return np.cumsum(np.bincount(tenth, registry["died"]) / tickets)[:240]


def _areas(baseline, hers, course):
    return {
        "on_standard": np.exp(-baseline * hers).sum() / 10,
        "on_intensive": np.exp(-baseline * hers * course).sum() / 10,
    }


def reference(registry, ratios):
    return _areas(_baseline(registry, ratios), ratios["advanced"], ratios["intensive"])


def wrong_heads_for_tickets(registry, ratios):
    """Your baseline counts the patients at risk. In a Cox model, do they all count equally?"""
    return _areas(_baseline(registry, ratios**0), ratios["advanced"], ratios["intensive"])


def wrong_baseline_patient(registry, ratios):
    """That is the forecast for a fit patient whose cancer is early."""
    return _areas(_baseline(registry, ratios), 1, ratios["intensive"])


def wrong_ratios_as_coefficients(registry, ratios):
    """You took the hazard ratios for coefficients. They have already been exponentiated."""
    return reference(registry, np.exp(ratios))


def wrong_ratio_of_times(registry, ratios):
    """A hazard ratio scales the hazard. It does not scale the months lived."""
    return {"on_intensive": reference(registry, ratios)["on_standard"] / ratios["intensive"]}
