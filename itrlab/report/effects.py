"""The sections on how much each arm helps: on average, over time, and in subgroups."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from itrlab.errors import FitError
from itrlab.inference.conclusions import Conclusions
from itrlab.inference.specification import outcome_weights
from itrlab.report import plots
from itrlab.report.blocks import LIMITS, Exhibits, paragraphs, side_by_side
from itrlab.report.causes import incidence_heading, incidence_rows
from itrlab.report.plots.over_time import shown_bands
from itrlab.report.policies import policies, transfers
from itrlab.report.scale import Scale

MOST_LINES = 44  # of a forest plot, so that it fits a printed page
_WHERE = {
    "source, unadjusted": "In the trial, unadjusted",
    "source": "In the trial, adjusted",
    "target": "In the target",
}


def _whose(result: Conclusions) -> str:
    return "target" if transfers(result) else "trial"


def _labelled(result: Conclusions, table: pd.DataFrame, columns: Mapping[str, str]) -> pd.DataFrame:
    """Return these columns and the gain, in the user's units. The first names the rows."""
    scale, names = Scale.of(result), result.study.names
    numbers = table.filter(["value", "reference", "predicted", "estimate", "low", "high"])
    table = table.assign(**scale.factor * numbers, **100 * table.filter(["share"]))
    gain, rows = f"Gain with {names.arms[1]}", [next(iter(columns.values()))]
    if len(names.arms) > 2:
        table, columns = table.assign(arm=table["arm"].map(names.of)), {"arm": "Arm", **columns}
        gain, rows = f"Gain over {names.arms[0]}", ["Arm", *rows]
    columns = {**columns, "estimate": scale.title(gain), "low": LIMITS[0], "high": LIMITS[1]}
    return table[list(columns)].rename(columns=columns).set_index(rows)


def average(result: Conclusions, add: Exhibits, table: pd.DataFrame) -> Iterator[str]:
    """Yield the table of average effects, each cause's incidence, and the curves."""
    scale, study = Scale.of(result), result.study
    reference, other, *more = study.names.arms
    columns = {"population": "Where", "reference": scale.title(f"With {reference}", False)}
    columns["value"] = scale.title(f"With {'this arm' if more else other}", False)
    shown = _labelled(result, table.assign(population=table["population"].map(_WHERE)), columns)
    plain = "Aalen-Johansen" if study.competing else "Kaplan-Meier"
    caption = (
        f"The {scale.measure} if everyone got the same arm. The unadjusted row compares the "
        f"{plain} curves. The others allow for the covariates. Gains are computed before rounding."
    )
    if len(study.arms) > 2:
        caption += " The intervals make no allowance for the other comparisons."
    yield add.table("average_effect", caption, shown, scale)
    if result.incidence:
        rows = (
            incidence_rows(result)
            .iloc[0 if result.decision.use_rule else 1 :]
            .rename_axis("Choice")
        )
        yield add.table("incidence", incidence_heading(result, result.decision.use_rule), rows)

    bands, name = shown_bands(result), policies(result) | {"": ""}
    causes = {"event": study.names.event, "competing event": study.names.competing}
    numbers = 100 * bands[["estimate", "low", "high"]]
    data = {"Choice": bands["rule"].map(name), "Minus": bands["over"].map(name)}
    data |= {"Cumulative incidence of": bands["cause"].map(causes)} if "cause" in bands else {}
    data[f"Time ({study.names.time_unit or study.time_name})"] = bands["time"]
    titles = ["Estimate (%, or percentage points)", "95% band, low", "95% band, high"]
    file = add.data("curves", pd.DataFrame(data).join(numbers.set_axis(titles, axis=1)))
    caption = (
        f"Estimated curves for the {_whose(result)}, with simultaneous 95% bands. Each band holds "
        f"at all {bands['time'].nunique()} times of {file} at once."
    )
    weights = outcome_weights(result.fits[0], "cw-ipw" if transfers(result) else "naive")
    most = max(weights / np.bincount(study.treatment, weights).clip(1e-300)[study.treatment])
    if most > 0.05:
        caption += (
            f" One patient carries {most:.0%} of an arm's weight, so one event can make a cliff."
        )
    if result.decision.use_rule and result.rule_class:
        caption += " The rule was chosen on these data, so its curve is optimistic and has no band."
    yield add.figure("curves", caption, plots.curves, result, bands)
    caption = "Differences between those curves, with simultaneous 95% bands. Where a band leaves "
    caption += "out zero, a difference is established, however many times were looked at."
    yield add.figure("differences", caption, plots.differences, result, bands)


def varying(result: Conclusions, add: Exhibits, subgroups: pd.DataFrame) -> Iterator[str]:
    """Yield the overall test, and for each arm a forest plot beside the held-out thirds."""
    scale, study, share = Scale.of(result), result.study, f"Share of the {_whose(result)} (%)"
    untold = subgroups["estimate"].isna()
    yield paragraphs(_overall_test(subgroups))
    if untold.any() and not untold.all():
        yield paragraphs(
            "A subgroup has no estimate, and is not in the test, if it has under 10 patients in an "
            "arm, under 10 events or under 10 known escapes from one, or nobody in the population."
        )
    if subgroups["estimate"].notna().any():
        columns = {
            name: name.capitalize() for name in ("covariate", "subgroup", "patients", "events")
        }
        shown = _labelled(result, subgroups, columns | {"share": share})
        shown = shown.rename(columns=lambda title: title.replace("95% CI", "Simultaneous 95% CI"))
        add.data("subgroups", shown.assign(**{"Overall p": subgroups["p_varies"].to_numpy()}))
    try:
        thirds = result.benefit_by_thirds()
    except FitError:
        thirds = pd.DataFrame({"arm": [], "estimate": []})
    for position, arm in enumerate(study.arms[1:], 1):
        suffix = f"_{position}" if len(study.arms) > 2 else ""
        forests = _forests(result, add, subgroups, arm, suffix)
        figures, own = [next(forests, "")], thirds[thirds["arm"] == arm]
        if own["estimate"].notna().any():
            caption = (
                f"Benefit in thirds of the {_whose(result)}, with 95% intervals. A model that "
                "never saw a patient predicted their benefit. If it can tell who benefits, the "
                "squares climb."
            )
            figures.append(add.figure(f"thirds{suffix}", caption, plots.thirds, result, own))
        yield side_by_side(*figures) + "".join(forests)
    if thirds["estimate"].notna().any():
        columns = {"third": "Third", "predicted": scale.title("Predicted")}
        caption = "Benefit observed on held-out patients, by thirds of their predicted benefit."
        yield add.table("thirds", caption, _labelled(result, thirds, columns), scale)
    else:
        yield paragraphs("The patients are too few, or too alike, to be ranked by their benefit.")


def _overall_test(subgroups: pd.DataFrame) -> str:
    if subgroups["p_varies"].isna().all():
        return "No two subgroups have enough patients and events to test whether the effect varies."
    p = subgroups["p_varies"].iloc[0]
    test = (
        "one test of all the subgroups gives p "
        f"{'< 0.001' if p < 0.001 else f'= {p:.{2 if p > 0.1 else 3}f}'}"
    )
    if p < 0.05:
        return (
            f"The effect varies between subgroups: {test}. Whether that is a reason to personalise "
            "is for the verdict to say, since an arm that helps some patients more than others may "
            "still be best for all."
        )
    return (
        f"The data do not show that the effect varies between subgroups: {test}. The "
        "differences below could be chance, though a trial can easily miss real ones."
    )


def _forests(
    result: Conclusions, add: Exhibits, subgroups: pd.DataFrame, arm: str, suffix: str
) -> Iterator[str]:
    own = subgroups[subgroups["arm"] == arm]
    if own["estimate"].isna().all():
        return
    lines = (own["covariate"].value_counts(sort=False) + 1).cumsum()
    pages = -(-int(lines.max()) // MOST_LINES)
    for page, rows in own.groupby(own["covariate"].map((lines - 1) * pages // lines.max())):
        caption = (
            f"The effect of {result.study.names.of(arm)} in subgroups of the {_whose(result)}. The "
            "subgroups' 95% intervals hold all at once, so they are wider than usual. Compare each "
            "with the dashed average, and not with zero. Events and patients are the trial's. See "
            "also tables/subgroups.csv."
        )
        name = f"subgroups{suffix}_part_{page + 1}" if pages > 1 else f"subgroups{suffix}"
        yield add.figure(name, caption, plots.subgroups, result, rows)
