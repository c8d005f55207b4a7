"""What a report says about competing events."""

import numpy as np
import pandas as pd

from itrlab._support.diagnostic import Diagnostic
from itrlab.errors import joined
from itrlab.estimands import CAUSES
from itrlab.estimators import LABELS, judge
from itrlab.inference.comparators import policy_of
from itrlab.inference.conclusions import Conclusions
from itrlab.inference.decision import TradeOff
from itrlab.inference.standard_errors import Estimate
from itrlab.inputs.names import COMPETING, is_death
from itrlab.report.policies import choice, policies
from itrlab.report.scale import CHANCES


def change(result: Conclusions, cause: str, arm: str | None, other: str | None) -> Estimate:
    """Return the chance of an ending under one choice, minus that under another."""
    assert result.incidence is not None
    arms = result.study.arms
    return result.incidence.difference(cause, policy_of(arms, arm), policy_of(arms, other))


def trade_off_warning(result: Conclusions, pair: TradeOff) -> Diagnostic:
    """Warn of a gain that comes with more competing events."""
    event, excess, net = (change(result, c, pair.arm, pair.over) for c in (*CAUSES, "neither"))
    remedy = (
        "An arm looks good if it brings on the competing event first. If that event is a harm, "
        "run the analysis again with --competing-weight 1."
    )
    if result.estimand.good_event or result.estimand.competing_weight == 1:
        remedy = "Judge whether the gain is worth that: the value may understate such a harm."
    elif net.above_zero:
        remedy = f"Some rise is natural, as those spared one event may have the other. {remedy}"
    names, points = result.study.names, CHANCES.amount
    which = "" if names.competing == COMPETING else f" ({names.competing})"
    return Diagnostic(
        "competing_events",
        f"The gain comes with more competing events{which}.",
        f"With '{choice(result, pair.arm)}' in place of '{choice(result, pair.over)}', their "
        f"probability changes by {points(excess)}, that of {names.event} by {points(event)}, and "
        f"that of neither by {points(net)}. {remedy}",
        pair._asdict() | {"event": event.estimate, "competing": excess.estimate},
    )


def do_not(competing: str) -> str:
    """Begin a prohibition. Only death is known to be a harm, so any other event gets an "if"."""
    return "Do not" if is_death(competing) else f"If {competing} is a harm, do not"


def caution(result: Conclusions) -> str:
    """Return what must be said before any advice that a trade-off has swayed."""
    decision, competing = result.decision, result.study.names.competing
    if not decision.trade_offs:
        return ""
    more = joined(
        f"with {choice(result, pair.arm)} than with {choice(result, pair.over)}"
        for pair in decision.trade_offs
    )
    if not decision.harms:
        return f"Weigh {competing} before you act: it is more common {more}."
    act = "follow this advice" if decision.kind else "act on this gain"
    return (
        f"{do_not(competing)} {act}: {competing} is more common {more}, and fewer patients "
        "stay free of both events."
    )


def incidence_heading(result: Conclusions, with_rule: bool = True) -> str:
    """Introduce the table of cumulative incidences."""
    own = ""
    if with_rule and result.rule_class and result.rule.columns:
        own = " The rule's row is in sample."
        if result.decision.rejects_rule:
            own = " The rule's row is in sample, and that rule is rejected."
    return (
        f"{LABELS[judge(result.estimator)]} estimates of the cumulative incidence by "
        f"{result.study.names.span(result.estimand.horizon)}, in percent, with 95% intervals.{own}"
    )


def incidence_rows(result: Conclusions) -> pd.DataFrame:
    """Return each cause's cumulative incidence as text."""
    assert result.incidence is not None

    def percent(chance: Estimate) -> str:
        low, high = 100 * np.clip(chance.ci or (np.nan, np.nan), 0, 1)
        return f"{100 * chance.estimate:z.1f} ({low:.1f} to {high:.1f})"

    table, names = result.incidence.table.map(percent), result.study.names
    causes = [name.removeprefix("the ") for name in (names.event, names.competing, "neither")]
    return table.set_axis(causes, axis=1).rename(index=policies(result))
