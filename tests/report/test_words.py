from dataclasses import replace
from html import unescape

import pytest
from helpers import frames, quick_fit, study_of, warning

from itrlab.inference.standard_errors import Estimate
from itrlab.report.words import as_text, value_rows


@pytest.fixture(scope="module")
def result():
    return quick_fit(study_of(*frames()), bootstrap=10, honest_folds=3, honest_repeats=2, seed=7)


@pytest.mark.parametrize(
    ("over_all", "over_none", "supported"),
    [(0.3, 0.3, True), (0.1, 0.3, False), (0.3, 0.1, False), (-0.3, -0.3, False)],
)
def test_the_verdict_needs_both_intervals_above_zero(result, over_all, over_none, supported):
    gains = {"gain_over_all": Estimate(over_all, 0.1), "gain_over_none": Estimate(over_none, 0.1)}
    verdict = replace(result, honest=replace(result.honest, **gains)).verdict
    assert verdict.startswith("The data support" if supported else "The data do not show")
    for gain, arm in zip(gains.values(), "10", strict=True):
        assert f"{gain:.2f} over treatment = {arm} for all" in verdict.replace(" time units", "")


def test_the_terminal_and_the_notebook_show_the_same_numbers_and_warnings(result):
    doubtful = replace(result, failed_resamples=1)
    text, page = " ".join(as_text(doubtful).split()), unescape(doubtful._repr_html_())
    for label, estimate in value_rows(doubtful).items():
        assert f"{label} {estimate:.2f}" in text.replace(" time units", "")
        assert f"{label}</th><td>{estimate.estimate:z.2f} time units<" in page.replace("−", "-")
    found = warning(doubtful, "failed_resamples")
    assert found.figures == {"failed": 1, "resamples": 10}
    assert all(found.message in summary for summary in (text, page))


def test_the_methods_paragraph_says_what_was_done(result):
    for fact in ("10 resamples, with the rule held fixed", "2 random splits into 3", "Seed: 7."):
        assert fact in result.methods
    assert "resamples" not in replace(result, resamples=0).methods
