"""The experiments on small trials: how good the rules are, and whether the verdict is honest."""

from dataclasses import replace
from typing import Any

from scipy.special import expit

from itrbook.experiments.advising import Advising
from itrbook.experiments.small_trials import confounded_design, small_design, with_gaps
from itrlab.nuisance import Models
from itrlab.simulation.design import Design
from itrlab.simulation.designs import linear_design, paper_design, reversal_design
from itrlab.simulation.experiments import Grid
from itrlab.simulation.icu import icu_design
from itrlab.simulation.scenarios import scenario

# The designs in which the linear search's verdict is recorded too.
VERDICTS = ("subgroups", "everyone", "harmless", "dense", "sparse")


def _searches(design: Design, verdicts: tuple[str, ...]) -> Advising:
    """Set the three searches side by side. Only those in `verdicts` pay for an honest value."""
    methods = {
        kind: {"rule_class": kind, "honest_folds": 5 * (kind in verdicts)}
        for kind in ("auto", "linear", "tree")
    }
    return Advising(design, methods, Models(floor=0.05 if design.name == "paper" else 0.01))


def small_trials() -> Grid:
    """Return auto, the linear search and the tree search in trials of many shapes."""
    designs = {
        **{name: icu_design(name) for name in ("subgroups", "published", "everyone", "harmless")},
        **{name: small_design(name) for name in ("dense", "sparse", "faint", "band", "chequered")},
        "reversal": reversal_design(30_000),
        "paper, small": paper_design(50_000, 2_000),
        "paper": paper_design(),
    }
    return Grid(
        [
            ({"design": name}, _searches(one, ("auto", "linear")[: 1 + (name in VERDICTS)]))
            for name, one in designs.items()
        ]
    )


def large_trials() -> Grid:
    """Return the three searches with ten times the patients, where the effect is not a line."""
    designs = {
        "band": small_design("band", 10),
        "paper, small": paper_design(500_000, 20_000),
        "paper": paper_design(2_000_000),
    }
    return Grid([({"design": name}, _searches(one, ())) for name, one in designs.items()])


def honest_stress() -> Grid:
    """Return the honest value with wrong models, other learners, budgets and missing values."""
    trial, paper = linear_design(20_000), paper_design(50_000, 2_000)
    observed = replace(trial, name="observational", propensity=lambda x: expit(x.X1 + 1))

    def case(design: Design, kinds: str, models: Models | None = None, **own: Any) -> Advising:
        methods = {kind: {"rule_class": kind} | own for kind in kinds.split()}
        return Advising(design, methods, models or Models())

    def wrong(design: Design, name: str) -> Models:
        return replace(scenario(design, name), floor=0.01)

    both = "auto linear"
    cases = {
        "wrong outcome model": case(trial, both, wrong(trial, "outcome_wrong")),
        "wrong weights": case(trial, both, wrong(trial, "outcome_right")),
        "paper, wrong outcome model": case(paper, "auto", wrong(paper, "outcome_wrong")),
        "paper, wrong weights": case(paper, "auto", wrong(paper, "outcome_right")),
        "forests": case(trial, "auto", Models(learner="forest")),
        "trees": case(trial, "tree"),
        "budget": case(trial, both, budget=0.3),
        "observational": case(observed, both),
        "observational, wrong propensity": case(observed, "auto", Models(propensity="1")),
        "gaps in a prognostic covariate": case(with_gaps(trial, "X1", lambda x: 0.3), "auto"),
        "gaps in the marker": case(with_gaps(trial, "X2", lambda x: 0.3), "auto"),
        "gaps in a confounder": case(confounded_design(1500), both),
    }
    return Grid([({"design": name}, experiment) for name, experiment in cases.items()])
