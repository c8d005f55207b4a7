"""The decision: use the rule, give one arm to everyone, or leave it open.

It is made here and nowhere else. The sentence, the JSON, each patient's advice, the saved rule and
the report only put one `Decision` into their own form.
"""

from dataclasses import dataclass
from itertools import permutations
from typing import NamedTuple

from scipy.special import ndtri

from itrlab.estimands import CAUSES
from itrlab.inference.comparators import policy_of
from itrlab.inference.findings import Findings
from itrlab.inference.open_gain import learned_gain_limit, open_gain
from itrlab.inference.standard_errors import Estimate

NOTABLE_EXCESS = 0.02  # in the probability of a competing event


class TradeOff(NamedTuple):
    """A gain that comes with more competing events.

    `arm` is given to everyone, or is None for the rule, and `over` is the arm that it beats. It is
    `harmful` if it is shown to leave fewer patients free of both events.
    """

    arm: str | None
    over: str
    harmful: bool


@dataclass(frozen=True)
class Decision:
    """What the findings support. Arms go by their labels.

    Attributes
    ----------
    kind : {"personalise", "one_arm", "undecided"} or None
        None if there is no verdict: the honest value is off, or the rule was given.
    arm : str or None
        With "one_arm", that arm.
    failed : bool
        Something is so wrong that no advice may be given.
    use_rule : bool
        The rule was advised or given, and differs from one arm for all.
    best, closest : str
        The arm with the highest estimated value, and the one that it beats least surely.
    worse : tuple of str
        The arms that some other is shown to beat.
    rationed : bool
        The treatment is shown to be better, and the budget keeps it from some.
    trade_offs : tuple of TradeOff
        Those of the choices that are still in the running.
    open_gain, learned_gain : float or None
        Unless the rule is advised: upper confidence limits on what personalising gains, by the
        best rule of the class and by one that the search learns.
    """

    kind: str | None
    arm: str | None
    failed: bool
    use_rule: bool
    best: str
    closest: str
    worse: tuple[str, ...]
    rationed: bool
    trade_offs: tuple[TradeOff, ...]
    open_gain: float | None
    learned_gain: float | None

    @property
    def rejects_rule(self) -> bool:
        """Whether there is a verdict, and it does not support the learned rule."""
        return self.kind not in (None, "personalise")

    @property
    def harms(self) -> list[TradeOff]:
        """The trade-offs that are shown to be harmful."""
        return [one for one in self.trade_offs if one.harmful]


def decide(found: Findings) -> Decision:
    """Decide what to advise. Without an honest value there is no verdict."""
    arms, (best, closest) = found.study.arms, _best_arm(found)
    failed = bool(found.diagnostics.failures or found.impossible_values)
    kind = _kind(found, failed, best, closest) if found.honest else None
    worse = _worse_arms(found)
    left_open = kind in ("one_arm", "undecided") and not failed
    return Decision(
        kind=kind,
        arm=best if kind == "one_arm" else None,
        failed=failed,
        use_rule=bool(found.rule.columns) and (kind == "personalise" or found.rule_class is None),
        best=best,
        closest=closest,
        worse=worse,
        rationed=_is_scarce(found) and found.difference(arms[1], arms[0]).above_zero,
        trade_offs=() if failed else _trade_offs(found, _in_the_running(found, kind, best, worse)),
        open_gain=open_gain(found) if left_open else None,
        learned_gain=learned_gain_limit(found) if left_open and _folds_varied(found) else None,
    )


def _kind(found: Findings, failed: bool, best: str, closest: str) -> str:
    """Require the rule, or an arm, to beat *every* rival.

    That is an intersection of tests, and needs no correction.
    """
    if failed:
        return "undecided"
    if found.honest and found.honest.personalising_helps and found.rule.columns:
        return "personalise"
    available = best == found.study.arms[0] or not _is_scarce(found)
    if available and found.difference(best, closest).above_zero:
        return "one_arm"
    return "undecided"


def _is_scarce(found: Findings) -> bool:
    return found.budget not in (None, 1)


def _best_arm(found: Findings) -> tuple[str, str]:
    arms = found.study.arms
    best = max(arms, key=lambda arm: found.difference(arm, arms[0]).estimate)
    leads = {other: found.difference(best, other) for other in arms if other != best}
    return best, min(leads, key=lambda other: (leads[other].ci or [leads[other].estimate])[0])


def _worse_arms(found: Findings) -> tuple[str, ...]:
    """Allow for every pair of arms (Bonferroni)."""
    pairs = list(permutations(found.study.arms, 2))
    leads, z = {pair: found.difference(*pair) for pair in pairs}, -ndtri(0.05 / len(pairs))
    beaten = {b for (_, b), lead in leads.items() if lead.se and lead.estimate > z * lead.se + 1e-9}
    return tuple(arm for arm in found.study.arms if arm in beaten)


def _folds_varied(found: Findings) -> bool:
    """If every fold chose one arm, the gain over it is 0 to 0, which bounds nothing."""
    return all(gain.se != 0 for gain in found.gains.values())


def _in_the_running(
    found: Findings, kind: str | None, best: str, worse: tuple[str, ...]
) -> list[str | None]:
    """List what a reader might act on: arms for all, and None for the rule."""
    if kind == "personalise":
        return [None]
    if kind == "one_arm":
        return [best]
    if kind == "undecided":
        return [best, *(arm for arm in found.study.arms if arm != best and arm not in worse)]
    return [None, best] if found.arm_shares[best] < 1 else [None]


def _trade_offs(found: Findings, choices: list[str | None]) -> tuple[TradeOff, ...]:
    """Pair each choice with the arm that it beats by the most competing events, if there is one.

    Preventing one event leaves more patients open to the other, so a slight excess is expected.
    It counts if its interval lies above zero, or if it undoes half of a gain that is itself shown.
    """
    if (incidence := found.incidence) is None:
        return ()
    arms, (event, competing) = found.study.arms, CAUSES
    z = -ndtri(0.025 / max(len(choices) - 1, 1))  # more arms give chance more tries

    def change(cause: str, choice: str | None, other: str | None) -> Estimate:
        return incidence.difference(cause, policy_of(arms, choice), policy_of(arms, other))

    def counts(choice: str | None, arm: str) -> bool:
        gain = found.gain_over(arm) if choice is None else found.difference(choice, arm)
        excess, spared = change(competing, choice, arm), abs(change(event, choice, arm).estimate)
        large = excess.estimate > max(spared / 2, NOTABLE_EXCESS)
        clear = excess.estimate > z * (excess.se or 0) + 1e-9
        return (gain.above_zero and large) or (gain.estimate > 1e-9 and clear)

    pairs = []
    for choice in choices:
        excess = {a: change(competing, choice, a).estimate for a in arms if counts(choice, a)}
        if excess:
            over = max(excess, key=excess.__getitem__)
            harmful = change("neither", over, choice).above_zero and not found.estimand.good_event
            pairs.append(TradeOff(choice, over, harmful))
    return tuple(pairs)
