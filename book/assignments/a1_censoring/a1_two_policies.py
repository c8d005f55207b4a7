"""Follow one lost patient through the analysis. Where should that patient count, and where not?"""

import numpy as np

from itrlab import identification

TOLERANCE = 1e-3


def _complete(registry):
    return ((registry["died"] == 1) | (registry["months"] >= 24)).to_numpy()


def _values(registry, counted, divisor):
    group, arm = (2 * registry["advanced"] + registry["frail"]).to_numpy(), registry["intensive"]
    cell = 2 * group + arm.to_numpy()
    own = np.bincount(cell)[cell] / np.bincount(group)[group]
    outcome = counted * np.minimum(registry["months"], 24)
    rules = {"all_standard": 0, "spare_frail": 1 - registry["frail"]}
    return {
        name: identification.inverse_probability_weighting(
            arm == d, own, 1 / divisor, outcome, registry["staying"]
        ).sum()
        for name, d in rules.items()
    }


def reference(registry, ratios):
    return _values(registry, _complete(registry), len(registry))


def wrong_unmended(registry, ratios):
    """That is your colleague's answer. How many times does it make up for the lost patients?"""
    return _values(registry, _complete(registry), _complete(registry).sum())


def wrong_incomplete_as_outcomes(registry, ratios):
    """You kept the lost patients, but used their follow-up as if it were their outcome."""
    return _values(registry, 1, len(registry))


def wrong_no_censoring_weights(registry, ratios):
    """Without censoring weights, the complete outcomes hold too few long lives."""
    return wrong_unmended(registry.assign(staying=1.0), ratios)


def wrong_deaths_only(registry, ratios):
    """You used only the deaths. Who else has an outcome that is known?"""
    return _values(registry, registry["died"], len(registry))
