import io

import matplotlib.pyplot as plt
import pytest
from helpers import frames, quick_fit, study_of

from itrlab import plots

NAME = r"<i>$\nosuch$"


@pytest.fixture(scope="module")
def result():
    source, target = (f.rename(columns={"marker": NAME, "time": f"{NAME} t"}) for f in frames())
    study = study_of(source, target, ["age", NAME, "stage"], time=f"{NAME} t")
    return quick_fit(study, rule_class="tree", bootstrap=4, relearn=True, sensitivity=0.1)


FIGURES = {
    **{name: getattr(plots, name) for name in ("balance", "weights", "values", "estimators")},
    **{
        name: getattr(plots, name)
        for name in ("survival_curves", "recommendations", "stability", "sensitivity")
    },
    "overlap": lambda result: plots.overlap(result.study),
    "kaplan_meier": lambda result: plots.kaplan_meier(result.study, 5),
    "budget": lambda result: plots.budget_curve(result, result.budget_curve([0, 1])),
    "flow_chart": lambda result: plots.flow_chart(result.rule),
}


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=() if name in ("values", "flow_chart") else pytest.mark.slow)
        for name in FIGURES
    ],
)
def test_figures_draw_with_labels_and_read_no_name_as_mathematics(result, name):
    fig = FIGURES[name](result)
    fig.savefig(io.BytesIO(), dpi=40)  # an unknown TeX command would raise here
    assert all(ax.get_xlabel() or not ax.axison for ax in fig.axes)
    plt.close(fig)


def test_names_are_escaped_in_html(result):
    assert "&lt;i&gt;" in result._repr_html_()
    assert "<i>" not in result._repr_html_()
