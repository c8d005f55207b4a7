"""The sections for a statistician who checks the analysis."""

from collections.abc import Iterator

import pandas as pd

from itrlab._support.diagnostic import messages
from itrlab.estimators import LABELS, SOURCE_ONLY, judge
from itrlab.inference.conclusions import Conclusions
from itrlab.inference.specification import differences
from itrlab.report import plots
from itrlab.report.blocks import Exhibits, bullets, paragraphs, tag
from itrlab.report.methods import SPELT
from itrlab.report.policies import policies, rival
from itrlab.report.scale import Scale, capital
from itrlab.report.warnings import warnings_of

_MODELS = {
    "naive": "treatment and censoring weights",
    "ipsw": "sampling, treatment and censoring weights",
    "cw-ipw": "calibration, treatment and censoring weights",
    "cw-or": "calibration weights and the outcome model",
    "ort": "the outcome model",
    "acw": "the outcome model, or else the weights",
    "dr": "the outcome model, or else the weights",
}


def diagnostics(result: Conclusions, add: Exhibits) -> Iterator[str]:
    """Yield the warnings and the notes, and then follow-up, balance, weights and model fit."""
    study, found, warnings = result.study, result.diagnostics, warnings_of(result)
    add.data("warnings", pd.DataFrame([w.to_dict() for w in warnings], columns=["code", "message"]))
    for title, texts in (("Warnings", messages(warnings)), ("Notes", result.notes)):
        yield tag("h3", title) + bullets(texts) if texts else ""

    names = dict(zip(study.arm_roles, study.names.arms, strict=True))
    table = found.follow_up.rename(index=names).rename_axis("Arm")
    table = table.assign(**{"event-free at horizon (%)": 100 * table.pop(table.columns[-1])})
    unit = f" ({study.names.time_unit})" if study.names.time_unit else ""
    table = table.rename(columns={"longest follow-up": f"longest follow-up{unit}"})
    caption = "Follow-up in the trial. Enough patients in each arm must reach the horizon."
    yield tag("h3", "Follow-up") + add.table("follow_up", caption, table.rename(columns=capital), 1)

    if found.overlap is not None or found.balance is not None:
        yield tag("h3", "Overlap and balance")
    if found.overlap is not None:
        caption = "Each covariate's range, and the number of target patients outside the source's."
        yield add.table("overlap", caption, _titled(found.overlap, "Covariate"))
        caption = "The covariates that differ most between the samples. Look for places where the "
        caption += "target has patients and the source has none."
        yield add.figure("overlap", caption, plots.overlap, study)
    if found.balance is not None:
        caption = (
            "Means, and their differences from the target in source standard deviations. "
            f"Calibration leaves an effective sample size of {found.ess:,.0f}, out of {study.n:,}. "
            "Equal means do not show that every target patient has a counterpart."
        )
        yield add.table("balance", caption, _titled(found.balance, "Feature"))
        caption = "Differences from the target, before and after calibration. The grey band "
        caption += "spans 0.1 standard deviations each way."
        yield add.figure("balance", caption, plots.balance, result)

    caption = "The weights of the source patients. A weight of 20 makes one count as twenty. The "
    caption += "floor caps such weights, and the last column counts the rows that it changed."
    yield tag("h3", "Weights and models")
    yield add.table("weights", caption, _titled(found.weights, "Weight"))
    yield add.figure("weights", "The weights, where 1 means no adjustment.", plots.weights, result)
    if found.proportional_hazards is not None:
        caption = "The p-values of lifelines' test of proportional hazards. A very small one "
        caption += (
            "suggests that a term's hazard ratio changes with time. A blank could not be tested."
        )
        tests = found.proportional_hazards["p"].groupby(level="arm", sort=False)
        table = pd.DataFrame({names[arm]: own.droplevel("arm") for arm, own in tests})
        yield add.table("proportional_hazards", caption, table.rename_axis("Term"), 3)


def _titled(table: pd.DataFrame, rows: str) -> pd.DataFrame:
    return table.rename(columns=capital).rename_axis(rows)


def sensitivity(result: Conclusions, add: Exhibits) -> Iterator[str]:
    """Yield the bounds on the rule's gains, and the covariates that give them a scale."""
    assert result.sensitivity is not None
    scale = Scale.of(result)
    caption = "Bounds on the rule's gains, if the treatment effect in the target differs from the "
    yield add.figure("sensitivity", caption + "source's by up to δ.", plots.sensitivity, result)
    titles = {f"change_over_{name}": f"Gain over {rival(result, name)}" for name in result.rivals}
    table = result.sensitivity.benchmark.rename(columns=titles | {"equivalent_delta": "Equal to δ"})
    table = scale.factor * table.rename(columns=scale.title).rename_axis("Left unbalanced")
    caption = "For scale: how far each gain moves when one measured covariate is left unbalanced."
    yield add.table("sensitivity", caption, table, scale)


def estimators(result: Conclusions, add: Exhibits) -> Iterator[str]:
    """Yield the estimators that describe the analysis's population, with weights that sum to 1."""
    scale, robust, name = Scale.of(result), judge(result.estimator), policies(result)
    own = [k for k in _MODELS if (k in SOURCE_ONLY) == (robust == "dr")]
    values = result.compare_estimators(normalised=True)
    values = scale.factor * values.loc[[LABELS[k] for k in own if LABELS[k] in values.index]]
    reference, *others = list(name)[1:]
    table = pd.DataFrame({"Needs to be right": {LABELS[k]: _MODELS[k] for k in own}}).loc[
        values.index
    ]
    table[scale.title(name[reference], difference=False)] = values[reference]
    for policy, arm in zip(others, result.study.names.arms[1:], strict=True):
        table[scale.title(f"Gain with {arm}")] = values[policy] - values[reference]
    differs = {one.estimator for one in result.gaps if one.exceeds_chance}
    said = ["The estimators lean on different models, so they agree if all the models are right."]
    if differs:
        said.append("Here some differ by more than chance explains: see the warnings.")
    # No resample fitted IPSW's sampling model, on which the answer does not rest.
    aside = LABELS["ipsw"] in table.index and result.estimator != "ipsw"
    further = differences(result.fits, "ipsw", []) if aside else []
    if any(one.exceeds_chance and one.estimator == "ipsw" for one in further):
        differs.add("ipsw")
        said.append(
            "IPSW differs by more than chance explains. Its sampling model may be wrong, but "
            "the answer does not use that model."
        )
    if not differs:
        said.append(
            f"None differs from {LABELS[robust]} by more than chance explains and by over half of "
            "its standard error. In a small trial, chance explains a lot."
        )
    verdicts = {LABELS[k]: "yes" if k in differs else "no" for k in own if k != robust}
    table[f"Differs from {LABELS[robust]} beyond chance"] = pd.Series(verdicts)
    spelt = " ".join(f"{LABELS[k]} is {SPELT[k]}." for k in own if LABELS[k] in table.index)
    yield paragraphs(" ".join(said))
    caption = (
        f"Each estimator's {scale.measure}. {spelt} Those that only weight are self-normalised: "
        "divided by the sum of their own weights. Without that, a chance error in that sum can "
        "hide a clear effect."
    )
    if result.estimator in ("naive", "ipsw", "cw-ipw"):
        caption += f" The rest of this report uses {LABELS[result.estimator]} without it, as asked."
    yield add.table("estimators", caption, table.rename_axis("Estimator"), scale)
