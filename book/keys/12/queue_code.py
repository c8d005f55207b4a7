"""Try a few patients with a pencil. Who is first in the queue, and where does it stop?"""

import numpy as np
import pandas as pd


def cases(rng):
    # Shares are in 16ths or 256ths, so that their sums are exact.
    effect, weight = np.array([0.5, -1, 2, 1, 0.25]), np.array([2, 2, 4, 3, 5]) / 16
    for budget in (0.5, 7 / 16, 0.375, 0.125, 0.0, 1.0):
        yield effect, weight, budget
    yield np.array([0.0, 3, -2, 1]), np.array([2, 4, 8, 2]) / 16, 0.75
    yield np.array([-1.0, -3, -2]), np.array([4, 4, 8]) / 16, 0.6
    yield np.array([2.0]), np.array([1.0]), 1.0
    for n in (3, 6, 9, 14, 25, 40):
        weight = (1 + rng.multinomial(256 - n, rng.dirichlet(np.ones(n)))) / 256
        yield rng.normal(0.5, 1, n), weight, rng.uniform(0.2, 0.7)
        yield rng.normal(0.005, 0.01, n), weight, rng.uniform(0.6, 1)


def _used(rank, weight):
    """The share that is used once each patient, and all those ahead, are treated."""
    return (rank >= rank[:, None]) @ weight


def reference(effect, weight, budget):
    return ((_used(effect, weight) <= budget) & (effect > 0)).astype(int)


def right_by_loop(effect, weight, budget):
    treat = [0] * len(effect)
    for i in sorted(range(len(effect)), key=lambda i: effect[i], reverse=True):
        if effect[i] <= 0 or weight[i] > budget:
            break
        treat[i] = 1
        budget -= weight[i]
    return treat


def right_by_pandas(effect, weight, budget):
    queue = pd.DataFrame({"effect": effect, "weight": weight}).sort_values("effect")[::-1]
    return ((queue.weight.cumsum() <= budget) & (queue.effect > 0)).sort_index()


def wrong_treats_the_harmed(effect, weight, budget):
    """You treat a patient who is harmed. Must the budget be used up?"""
    return _used(effect, weight) <= budget


def wrong_treats_no_effect(effect, weight, budget):
    """Does a patient whose effect is exactly zero benefit?"""
    return (_used(effect, weight) <= budget) & (effect >= 0)


def wrong_exact_fit(effect, weight, budget):
    """You turn away a patient who would fill the budget exactly."""
    return (_used(effect, weight) < budget) & (effect > 0)


def wrong_counts_heads(effect, weight, budget):
    """You count heads. Does each patient stand for the same share of the target?"""
    return (_used(effect, np.ones(len(effect))) / len(effect) <= budget) & (effect > 0)


def wrong_queue_order(effect, weight, budget):
    """Your decisions are in the order of the queue. Put them back in the patients' own order."""
    return reference(effect, weight, budget)[np.argsort(-effect)]


def wrong_overspends(effect, weight, budget):
    """Your last patient can take you over the budget. Their own share must fit too."""
    return (_used(effect, weight) - weight < budget) & (effect > 0)


def wrong_by_total(effect, weight, budget):
    """A patient who stands for more people also uses more places. Should that move them up?"""
    total = effect * weight
    return (_used(total, weight) <= budget) & (effect > 0)


def wrong_skips(effect, weight, budget):
    """When a patient does not fit, you go on to those behind. The queue should stop there."""
    treat = np.zeros(len(effect))
    for i in np.argsort(-effect):
        treat[i] = effect[i] > 0 and treat @ weight + weight[i] <= budget
    return treat
