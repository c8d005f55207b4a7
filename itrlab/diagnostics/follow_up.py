"""Whether follow-up reaches the horizon in each arm."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from itrlab._support.diagnostic import Diagnostic
from itrlab.errors import InputError
from itrlab.estimands import Estimand
from itrlab.nuisance.product_limit import product_limit
from itrlab.study import Study

FEW_AT_RISK = 10


def require_early_ends(study: Study, horizon: float) -> None:
    """Refuse a horizon before which nothing happens. The times may be dates, or in other units."""
    first, last = study.time.min(), study.time.max()
    if first > horizon:
        dates = first >= 1900 and last < 3 * first  # years, or days or seconds since some origin
        remedy = "Check that both are in the same units."
        if dates:
            remedy = 'They look like dates. If so, name the first dates with --start "COLUMN".'
        raise InputError(
            f"Every time in {study.time_name!r} lies beyond the horizon {horizon:g}: they range "
            f"from {first:.12g} to {last:.12g}. {remedy}"
        )


def follow_up(study: Study, estimand: Estimand) -> tuple[pd.DataFrame, list[Diagnostic]]:
    """Compare each arm's follow-up with the horizon, and refuse a horizon beyond it."""
    horizon, rows = estimand.horizon, []
    for arm in range(len(study.arms)):
        time, event = study.time[study.treatment == arm], study.event[study.treatment == arm]
        rows.append(
            {
                "patients": len(time),
                "events by horizon": int(np.sum(event[time <= horizon] == 1)),
                "competing events": int(np.sum(event[time <= horizon] == 2)),
                "censored before horizon": int((~estimand.is_complete(time, event)).sum()),
                "followed to horizon": int((time >= horizon).sum()),
                "longest follow-up": float(time.max()),
                "survival at horizon": product_limit(time, event).survival_at(horizon),
            }
        )
    _require_reach(study, horizon, rows)
    found = [one for arm, row in enumerate(rows) for one in _warnings(study, horizon, arm, row)]
    table = pd.DataFrame(rows, index=list(study.arm_roles))
    if study.competing or estimand.good_event:
        table = table.rename(columns={"survival at horizon": "free of events at horizon"})
    return table if study.competing else table.drop(columns="competing events"), found


def _require_reach(study: Study, horizon: float, rows: list[dict[str, float]]) -> None:
    open_ended = [
        (row["longest follow-up"], arm, row["survival at horizon"])
        for arm, row in enumerate(rows)
        if row["longest follow-up"] < horizon and row["survival at horizon"] >= 0.05
    ]
    if open_ended:
        longest, arm, left = min(open_ended)
        raise InputError(
            f"The horizon {horizon:g} lies beyond the follow-up of {study.names.group(arm)}, of "
            f"which {left:.0%} were still free of the event. The longest horizon that the data "
            f"support is {longest:.12g}. Shorten it, and check that it is in the units of "
            f"{study.time_name!r}."
        )


def _warnings(
    study: Study, horizon: float, arm: int, row: dict[str, float]
) -> Iterator[Diagnostic]:
    names, label = study.names, {"arm": study.arms[arm]}
    group, until = names.group(arm), names.duration(horizon)
    longest, reached = row["longest follow-up"], row["followed to horizon"]
    if longest < horizon:
        yield Diagnostic(
            "horizon_beyond_follow_up",
            f"Nobody in {group} was followed for {names.span(horizon)}.",
            f"The horizon {until} lies beyond its follow-up, which ends at {longest:g} with "
            f"{row['survival at horizon']:.1%} event-free. The curve is held flat from there. A "
            "shorter horizon avoids that assumption.",
            label | {"longest_follow_up": longest, "survival": row["survival at horizon"]},
        )
    elif reached < FEW_AT_RISK and row["censored before horizon"]:
        yield Diagnostic(
            "few_at_risk",
            f"Only {reached} of the patients in {group} were followed to the horizon of {until}, "
            "so the end of its curve is uncertain.",
            "Try a shorter horizon.",
            label | {"at_risk": reached},
        )
    if not row["events by horizon"]:
        yield Diagnostic(
            "no_events",
            f"There are no events by the horizon in {group}, so its curve is flat and the "
            "intervals show too little uncertainty.",
            "Check the event coding and the horizon.",
            label,
        )
