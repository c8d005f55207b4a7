"""What could undermine the advice, each in a sentence for the first screen."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from itrlab.errors import listing
from itrlab.inference.conclusions import Conclusions
from itrlab.inference.standard_errors import Estimate, Z
from itrlab.inference.subgroups import has_levels
from itrlab.inputs.covariates import decode, owners
from itrlab.report.policies import transfers
from itrlab.report.scale import Scale
from itrlab.report.warnings import cause_of_failure, warnings_of


def caveats(result: Conclusions) -> list[str]:
    """Return what the data show to be doubtful, and then what they cannot show."""
    in_the_advice = cause_of_failure(result)
    leads = [warning.lead for warning in warnings_of(result) if warning != in_the_advice]
    return [*leads, *_left_out(result), *_assumptions(result)]


def in_the_trial(result: Conclusions, averages: pd.DataFrame) -> Iterator[str]:
    """Point to an effect that is shown in the trial's own patients, but not for the target."""
    scale, name = Scale.of(result), result.study.names.of
    for row in averages[averages["population"] == "source"].itertuples():
        better, worse = (row.arm, row.over) if row.estimate > 0 else (row.over, row.arm)
        gain = Estimate(abs(row.estimate), (row.high - row.estimate) / Z)
        there = result.difference(better, worse)
        if transfers(result) and gain.above_zero and there.ci and not there.above_zero:
            then = "the data cannot say whether it is so for yours"
            if result.difference(worse, better).above_zero:
                then = "for yours the analysis finds the opposite"
            yield (
                f"In the trial's own patients, {name(better)} did beat {name(worse)}, by "
                f"{scale.amount(gain)} on average. But your patients differ from them, and {then}."
            )


def exceptions(result: Conclusions, subgroups: pd.DataFrame) -> Iterator[str]:
    """Point to subgroups that go against advice which is the same for everyone."""
    if not result.decision.rejects_rule:
        return
    study, advised = result.study, result.decision.arm
    arms, name, recorded = study.arms, study.names.of, decode(study.covariates, study.x)
    against = subgroups.iloc[:0]
    if advised == arms[0]:
        against = subgroups[subgroups["low"] > 0]
    elif advised and len(arms) == 2:
        against = subgroups[subgroups["high"] < 0].assign(arm=arms[0])
    elif advised:  # the table of the report has only its contrast with the reference
        against = result.subgroup_effects(over=advised).query("low > 0")
    for better, rows in against.groupby("arm"):
        groups = (
            f"{covariate} = {label}" if has_levels(recorded[covariate]) else f"{covariate} {label}"
            for covariate, label in zip(rows["covariate"], rows["subgroup"], strict=True)
        )
        yield (
            f"Against this advice, {name(str(better))} is shown to be the better choice for "
            f"patients with: {listing(groups, 3)}."
        )
    if against.empty and (subgroups["p_varies"] < 0.05).any():
        yield "The size of the effect differs between subgroups: see 'Who benefits', below."


def _left_out(result: Conclusions) -> Iterator[str]:
    study = result.study
    for role, counts in study.origin.flow.items():
        if lost := counts["dropped"]:
            total = lost + counts["analysed"]
            yield f"{lost:,} of the {total:,} {role} patients were left out for missing values."
    if filled := np.isnan(study.x).any(axis=1).sum():
        yield f"Missing baseline values were filled in, by estimates, for {filled:,} patients."


def _assumptions(result: Conclusions) -> Iterator[str]:
    study, y = result.study, result.estimand
    if study.summary and transfers(result):
        given = set(owners(study.covariates)[study.summary.columns])
        if silent := [c.name for j, c in enumerate(study.covariates) if j not in given]:
            yield (
                f"The summary of your patients leaves out {listing(silent, 4)}, so the answer "
                "cannot allow for a difference in that."
            )
    if study.competing and not (y.competing_weight or y.good_event):
        names = study.names
        yield f"The question's measure counts {names.competing} as an escape from {names.event}."
    assumed = [
        "that the arms were assigned fairly, as by randomisation",
        "that patients lost to follow-up were like those who stayed",
    ]
    if transfers(result):
        assumed.append("that similar patients fare alike in the trial and in your care")
    *first, last = assumed
    yield f"The answer assumes {', '.join(first)}, and {last}. The data cannot confirm this."
    yield "Side effects, costs and later events are not counted."
