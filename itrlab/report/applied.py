"""What someone who applies a saved rule is told."""

import textwrap
from collections.abc import Iterator

import pandas as pd

from itrlab.errors import joined, listing
from itrlab.inputs.columns import find
from itrlab.inputs.covariates import Covariate
from itrlab.inputs.missing import Remarks
from itrlab.inputs.outliers import look_at
from itrlab.inputs.record import TableRecord
from itrlab.rules import Rule
from itrlab.rules.base import as_read_by, split_column
from itrlab.rules.evidence import Evidence


def applied(rule: Rule, patients: pd.DataFrame, advised: pd.DataFrame) -> str:
    """Return the advice, the count of patients and any warnings, for a terminal."""
    decisions, evidence = advised["recommendation"], rule.evidence
    count = f"The rule treats {decisions.sum():,} of {len(decisions):,} patients."
    if rule.spoken:
        shares = joined(f"{a} to {(decisions == i).sum():,}" for i, a in enumerate(rule.spoken))
        count = f"The rule gives {shares} of {len(decisions):,} patients."
        count += " The column 'recommendation' numbers the arms in that order, from 0."
    if decisions.isna().any():
        count += f" {decisions.isna().sum():,} have no recommendation."
    lines = [evidence.advice.sentence, count] if evidence and evidence.advice else [count]
    if doubt := _doubt(evidence, decisions):
        lines.append(f"Warning: {doubt}")
    if evidence:
        lines += _cautions(evidence, patients, advised)
    patients = as_read_by(rule, patients)
    record, remarks = TableRecord.of(patients), Remarks()
    for name in [name for name in rule.columns if split_column(name, rule.levels)[1] is None]:
        column = find(patients, name, "the patients")
        look_at(column, Covariate(name).encode(column)[:, 0], False, remarks)
    lines += [f"Warning: {warning.message}" for warning in remarks.warnings]
    lines += [f"Note: {a!r} is read from {b!r}." for a, b in record.own_names.items()]
    lines += [f"Note: {note}" for note in record.all_notes]
    return "\n".join(textwrap.fill(line, 96, subsequent_indent="  ") for line in lines)


def _doubt(evidence: Evidence | None, decisions: pd.Series) -> str | None:
    if evidence is None or evidence.advice is None:
        lacking = "The rule was never tested" if evidence else "No evidence was saved with the rule"
        return (
            f"{lacking}, so the advice is blank. To get it, learn the rule with itrlab fit "
            "--save-rule, and leave the honest value on."
        )
    advice = evidence.advice
    if advice.kind == "personalise":
        return None
    instead = "The advice is blank."
    if advice.arm is not None:
        against = (decisions != evidence.arms.index(advice.arm)).sum()
        instead = f"The advice above differs from it for {against:,} patients."
    return (
        "Personalising was not supported by the data, so do not act on the column "
        f"'recommendation', which is the rule's own choice. {instead}"
    )


def _cautions(evidence: Evidence, patients: pd.DataFrame, advised: pd.DataFrame) -> Iterator[str]:
    outside, unread = evidence.outside(patients)
    if studied := [f"{joined(own)} in the {k}" for k, own in evidence.filters.items() if own]:
        kept = f"The analysis kept only rows with {joined(studied)}."
        if count := evidence.excluded(patients).sum():
            yield f"Warning: {kept} {count:,} of these patients would have been left out."
        else:
            yield f"Note: {kept}"
    if outside.any():
        yield (
            f"Note: {outside.sum():,} of these patients lie outside the range of those who were "
            "studied, and are marked in outside_evidence. Their advice is an extrapolation."
        )
    if unread:
        yield f"Note: outside_evidence ignores {listing(unread)}, which are absent or unreadable."
    share = advised["recommendation"].astype(float).mean()
    if evidence.budget is not None and share > evidence.budget + 1e-9:
        yield (
            f"Warning: The rule was learned for a budget of {evidence.budget:.1%}, and treats "
            f"{share:.1%} of these patients. Learn it again with them as the target."
        )
    yield from (f"Warning, from the analysis: {text}" for text in evidence.warnings)
