"""Who had a say in choosing the rule? Judge it on the others, with a term for each of them."""

import numpy as np

# The limits allow for the normal distribution's exact 1.959964 in place of 1.96.
TOLERANCE = 1e-4
RIVALS = {"nobody": 0, "everyone": 1}


def _tables(trial, hospital, chance, wave):
    """Return each sample's scores of breathlessness, and its rows of ACW's table."""
    source, target = (t[t["wave"] == wave] for t in (trial, hospital))
    weights = (source[["drug"]].to_numpy() == [0, 1]) / [1 - chance, chance]
    return [
        (source["score"].to_numpy(), weights * (source["q"] * source["k"]).to_numpy()[:, None]),
        (target["score"].to_numpy(), target[["mu0", "mu1"]].to_numpy() / len(target)),
    ]


def _variance(terms):
    return np.sum((terms - terms.mean()) ** 2) * len(terms) / (len(terms) - 1)


def _judge(trial, hospital, chance, teacher=1, judge=2, paired=True):
    totals = np.zeros((11, 2))
    for score, gamma in _tables(trial, hospital, chance, teacher):
        np.add.at(totals, score, gamma)
    rule, gains, limits = totals.argmax(axis=1), {}, {}
    for name, arm in RIVALS.items():
        gain = variance = 0
        for score, gamma in _tables(trial, hospital, chance, judge):
            ours, theirs = gamma[np.arange(len(score)), rule[score]], gamma[:, arm]
            gain += ours.sum() - theirs.sum()
            variance += _variance(ours - theirs) if paired else _variance(ours) + _variance(theirs)
        gains[f"fair_{name}"], limits[f"lower_{name}"] = gain, gain - 1.96 * np.sqrt(variance)
    return gains | limits | {"verdict": "shown" if min(limits.values()) > 0 else "not shown"}


def reference(trial, hospital, chance, life_table):
    return _judge(trial, hospital, chance)


def wrong_unmended(trial, hospital, chance, life_table):
    """That is your colleague's estimate. Half of it comes from patients who chose the rule."""
    first, second = (_judge(trial, hospital, chance, judge=wave) for wave in (1, 2))
    return {name: (first[name] + second[name]) / 2 for name in ("fair_nobody", "fair_everyone")}


def wrong_in_sample(trial, hospital, chance, life_table):
    """You judged the rule on the very patients who chose it."""
    return _judge(trial, hospital, chance, judge=1)


def wrong_learned_again(trial, hospital, chance, life_table):
    """You learned a new rule from wave 2, so that wave is no longer held out."""
    return _judge(trial, hospital, chance, teacher=2)


def wrong_still_halved(trial, hospital, chance, life_table):
    """You chose the right patients, but still divided as if for a mean of two waves."""
    right = _judge(trial, hospital, chance)
    return {name: right[name] / 2 for name in ("fair_nobody", "fair_everyone")}


def wrong_unpaired(trial, hospital, chance, life_table):
    """You added the variances of two values. They share their patients, so their errors link."""
    return _judge(trial, hospital, chance, paired=False)
