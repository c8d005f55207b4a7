"""The sections of a report, in the order in which they are read."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

import pandas as pd

from itrlab._support.storage import REPORT_MARKER, publish
from itrlab.errors import joined
from itrlab.inference.conclusions import Conclusions
from itrlab.inference.curves import as_row
from itrlab.report import checks, effects, methods, patients, plots, words
from itrlab.report.blocks import LIMITS, Exhibits, Section, paragraphs, section, tag
from itrlab.report.causes import caution
from itrlab.report.caveats import exceptions, in_the_trial
from itrlab.report.first_screen import first_screen
from itrlab.report.policies import worded_rule
from itrlab.report.protocol import estimand_table
from itrlab.report.scale import Scale
from itrlab.rules import TreeRule


class Report:
    """A result as a document. Each method returns a section, which a notebook displays.

    A section that does not apply is empty. A failed analysis has no estimates to show.

    Parameters
    ----------
    result : Result
        The analysis.
    files : DataFrame, optional
        The input files, from `itrlab.files.read.checksums`.
    synthetic : bool
        Say on the first screen, and in every figure and file, that the patients are synthetic.
    """

    def __init__(
        self, result: Conclusions, files: pd.DataFrame | None = None, synthetic: bool = False
    ) -> None:
        self.result, self._files, self._add = result, files, Exhibits(synthetic)
        self._failed = result.decision.failed

    @cached_property
    def _subgroups(self) -> pd.DataFrame:
        return self.result.subgroup_effects()

    @cached_property
    def _averages(self) -> pd.DataFrame:
        return self.result.average_effects()

    def first_screen(self) -> Section:
        """Return the question, the advice, its size, one figure, and what could undermine it."""
        note = "These patients are synthetic. Nothing here is clinical evidence."
        note = tag("p", note, "caution") if self._add.synthetic else ""
        if self._failed:
            return Section(note + first_screen(self.result))
        caption = (
            "The dot is the best estimate, and the line is its 95% confidence interval. A line "
            "that crosses 0 leaves it open which is better."
        )
        if self.result.decision.use_rule and self.result.honest and not self.result.decision.harms:
            caption += " The rule was tested on patients who were not used to build it."
        figure = self._add.figure("headline", caption, plots.headline, self.result)
        against = exceptions(self.result, self._subgroups)
        in_trial = in_the_trial(self.result, self._averages)
        return Section(note + first_screen(self.result, figure, against, in_trial))

    def patients(self) -> Section:
        """Return the flow of rows, the baseline table, and the observed curves."""
        result, add = self.result, self._add
        study, y, filters = result.study, result.estimand, result.study.origin.filters
        flow = "The rows of each file, from reading to analysis."
        for role, conditions in filters.items():
            whose = "trial" if role == "source" else role
            if conditions:
                flow += f" The {whose}'s filter is {'; '.join(conditions)}."
        baseline = "Baseline covariates as recorded: mean (standard deviation), or number (%)."
        if result.diagnostics.ess is not None:
            baseline += " The weighted trial is the whole trial, weighted to resemble the target."
        kind = "Cumulative incidence" if study.competing or y.good_event else "Kaplan-Meier"
        curves = f"{kind} curves of the trial, with no adjustment. Only what comes before the "
        curves += f"horizon of {study.names.duration(y.horizon)} counts."
        if median := patients.median_follow_up(study):
            curves += f" Median follow-up is {study.names.duration(median)} (reverse Kaplan-Meier)."
        at_risk = patients.at_risk(study, patients.risk_times(study))
        at_risk = at_risk.rename(columns=lambda time: f"At {study.names.duration(time)}")
        add.data("numbers_at_risk", at_risk.rename_axis("Arm"))
        return section(
            "The patients",
            add.table("flow", flow, patients.flow(study)) if study.origin.flow else "",
            add.table("baseline", baseline, patients.baseline(result)),
            add.figure("observed", curves, plots.observed_curves, study, y.horizon, y.good_event),
        )

    def average_effect(self) -> Section:
        """Return each arm's effect in the trial and the target, and the curves over time."""
        parts = () if self._failed else effects.average(self.result, self._add, self._averages)
        return section("The average effect", *parts)

    def who_benefits(self) -> Section:
        """Return the subgroups' effects, and the held-out benefit by thirds of its prediction."""
        parts = () if self._failed else effects.varying(self.result, self._add, self._subgroups)
        return section("Who benefits", *parts)

    def verdict(self) -> Section:
        """Return the test of personalising, and the values behind it."""
        result, add, scale = self.result, self._add, Scale.of(self.result)
        if self._failed:
            return Section()
        rows = {k: list(as_row(e).values()) for k, e in words.value_rows(result).items()}
        in_points = "Estimate (%, or percentage points for a gain)"
        columns = [in_points if scale.factor > 1 else scale.title("Estimate"), *LIMITS]
        table = scale.factor * pd.DataFrame.from_dict(rows, "index", float, columns)
        about = words.heading(result)
        if result.honest:
            about += (
                " The source is the trial. An honest figure comes from patients who were not used "
                "to build the rule. Its models left them out too, so an honest gain is close to a "
                "difference of the other rows, but not equal to it."
            )
        shown = "The values and the gains, with 95% intervals. A gain is established only if "
        shown += "its whole interval lies to the right of zero."
        return section(
            "The verdict on personalising",
            paragraphs(*words.opening(result)[::-1]),
            add.table("values", about, table.rename_axis("Quantity"), scale),
            add.figure("values", shown, plots.values, result),
        )

    def rule(self) -> Section:
        """Return the rule, with its status, its stability and its sensitivity."""
        return section("The rule", *(() if self._failed else self._about_the_rule()))

    def _about_the_rule(self) -> Iterator[str]:
        result, add, rule = self.result, self._add, worded_rule(self.result)
        yield tag("p", caution(result), "caution")
        yield paragraphs(words.rule_status(result)) + tag("pre", rule)
        yield paragraphs(" ".join(words.rule_remarks(result)), _advice_given(result))
        if result.decision.use_rule or (result.decision.kind is None and rule.columns):
            if isinstance(rule, TreeRule):
                yield add.figure("flow_chart", "The rule as a flow chart.", plots.flow_chart, rule)
            caption = "The rule's choice for each patient, against the covariates that sway it "
            caption += "most. At most 3,000 patients are drawn."
            yield add.figure("choices", caption, plots.recommendations, result)
        if result.relearned:
            caption = "How often each patient's recommendation flips when the rule is learned "
            caption += "again from a resample. Far from zero, the data give no firm advice."
            yield add.figure("stability", caption, plots.stability, result)
        if result.budget is not None:
            caption = "Value against the share that may be treated, with pointwise 95% bands. The "
            caption += "best rule is the paper's linear one, in sample, so it is optimistic."
            yield add.figure("budget", caption, plots.budget_curve, result)
        if result.sensitivity:
            yield from checks.sensitivity(result, add)

    def diagnostics(self) -> Section:
        """Return the warnings, the notes, and the tables and figures behind them."""
        return section("Diagnostics", *checks.diagnostics(self.result, self._add))

    def estimators(self) -> Section:
        """Return the other estimators' answers, and whether they differ by more than chance."""
        parts = () if self._failed else checks.estimators(self.result, self._add)
        return section("The estimators side by side", *parts)

    def methods(self) -> Section:
        """Return the estimand, the methods paragraphs, and the input files' checksums."""
        add, files = self._add, self._files
        parts = [
            add.table("estimand", "The estimand, by ICH E9(R1).", estimand_table(self.result)),
            paragraphs(
                methods.paragraph(self.result), "" if self._failed else methods.further(self.result)
            ),
        ]
        if files is not None and len(files):
            parts.append(add.table("input_files", "The files that were read.", files))
        return section("Methods", *parts)

    def save(self, folder: str | Path) -> None:
        """Write the tables so far as CSV and the figures as SVG, in place of an earlier set."""
        publish(self._add.files, Path(folder), REPORT_MARKER)


def _advice_given(result: Conclusions) -> str:
    study, table = result.study, result.recommendations()
    counts = table["advice"].value_counts()
    name = dict(zip(study.names.written, study.names.arms, strict=True))
    each = [f"gives {name[arm]} to {count:,}" for arm, count in counts.items()]
    if blank := len(table) - counts.sum():
        each.append(f"is blank for {blank:,}")
    status = "Act on its column advice, which follows the verdict."
    if result.decision.kind is None:
        status = "With no verdict, there is nothing to put in its column advice."
    elif result.decision.harms:
        status = "Its column advice may do harm: heed the warning on the first screen."
    return (
        f"recommendations.csv has a row for each {'target' if study.m else 'source'} patient. "
        f"{status} Of the {len(table):,} analysed, that column {joined(each)}. The column "
        "recommendation is only the rule's own choice, and outside_evidence marks any beyond the "
        f"source's range ({table['outside_evidence'].sum():,} here). rule.json holds the rule and "
        "its evidence, for itrlab apply."
    )
