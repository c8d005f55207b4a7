"""What a report says about competing events."""

import numpy as np
import pandas as pd

from itrlab.errors import joined
from itrlab.estimators import LABELS, judge
from itrlab.inference.answer import trade_offs
from itrlab.inference.findings import Findings
from itrlab.inference.standard_errors import Estimate
from itrlab.inputs.names import COMPETING, is_death
from itrlab.report.policies import policies
from itrlab.report.scale import CHANCES


def bought(result: Findings) -> list[str]:
    """Return a warning for each gain that comes with more competing events."""
    return [_warning(result, *pair) for pair in trade_offs(result)]


def _warning(result: Findings, policy: str, other: str) -> str:
    incidence = result.incidence
    assert incidence is not None
    change, excess, net = (incidence.difference(cause, policy, other) for cause in incidence.table)
    remedy = (
        "An arm looks good if it brings on the competing event first. If that event is a harm, "
        "run the analysis again with --competing-weight 1."
    )
    if result.estimand.good_event or result.estimand.competing_weight == 1:
        remedy = "Judge whether the gain is worth that: the value may understate such a harm."
    elif net.above_zero:
        remedy = f"Some rise is natural, as those spared one event may have the other. {remedy}"
    name, names, points = policies(result), result.study.names, CHANCES.amount
    which = f" ({names.competing})" * (names.competing != COMPETING)
    return (
        f"The gain comes with more competing events{which}. With '{name[policy]}' in place of "
        f"'{name[other]}', their probability changes by {points(excess)}, that of {names.event} "
        f"by {points(change)}, and that of neither by {points(net)}. {remedy}"
    )


def harms(result: Findings) -> list[tuple[str, str]]:
    """Return those trade-offs that are shown to leave fewer patients free of both events."""
    if not (incidence := result.incidence) or result.estimand.good_event:
        return []
    return [
        (a, b) for a, b in trade_offs(result) if incidence.difference("neither", b, a).above_zero
    ]


def do_not(competing: str) -> str:
    """Begin a prohibition. Only death is known to be a harm, so any other event gets an "if"."""
    return "Do not" if is_death(competing) else f"If {competing} is a harm, do not"


def caution(result: Findings) -> str:
    """Return what must be said before any advice that a gain of that kind has swayed."""
    if not (pairs := trade_offs(result)):
        return ""
    name, competing = policies(result), result.study.names.competing
    more = joined(f"with {name[own]} than with {name[other]}" for own, other in pairs)
    if not harms(result):
        return f"Weigh {competing} before you act: it is more common {more}. "
    act = "follow this advice" if result.honest else "act on this gain"
    return (
        f"{do_not(competing)} {act}: {competing} is more common {more}, and fewer patients "
        "stay free of both events. "
    )


def incidence_heading(result: Findings, with_rule: bool = True) -> str:
    """Introduce the table of cumulative incidences."""
    own = " The rule's row is in sample." * bool(result.rule_class and result.rule.columns)
    if own and result.advice and result.advice.kind != "personalise":
        own = " The rule's row is in sample, and that rule is rejected."
    return (
        f"{LABELS[judge(result.estimator)]} estimates of the cumulative incidence by "
        f"{result.study.names.span(result.estimand.horizon)}, in percent, with 95% intervals."
        f"{own if with_rule else ''}"
    )


def incidence_rows(result: Findings) -> pd.DataFrame:
    """Return each cause's cumulative incidence as text."""
    assert result.incidence is not None

    def percent(chance: Estimate) -> str:
        low, high = 100 * np.clip(chance.ci or (np.nan, np.nan), 0, 1)
        return f"{100 * chance.estimate:z.1f} ({low:.1f} to {high:.1f})"

    table, names = result.incidence.table.map(percent), result.study.names
    causes = [name.removeprefix("the ") for name in (names.event, names.competing, "neither")]
    return table.set_axis(causes, axis=1).rename(index=policies(result))
