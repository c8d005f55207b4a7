"""The experiments behind the book's stored results. ``itrlab simulate NAME`` repeats one."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from itrbook.experiments.advice_studies import honest_stress, large_trials, small_trials
from itrbook.experiments.bands import bands
from itrbook.experiments.honesty import Honesty
from itrbook.experiments.several_arms import competing_risks, several_arms
from itrbook.experiments.subgroups import subgroups
from itrlab._support.project import project_root
from itrlab.errors import require_choice
from itrlab.estimands import named_estimand
from itrlab.estimators import PAPER_ESTIMATORS
from itrlab.nuisance import Models
from itrlab.simulation.designs import paper_design
from itrlab.simulation.experiments import Grid, Simulation
from itrlab.simulation.icu import icu_design
from itrlab.simulation.runner import Experiment, Run, load_run, run
from itrlab.simulation.scenarios import PAPER_SCENARIOS, scenario

POPULATIONS = (50_000, 100_000, 200_000, 400_000, 600_000, 800_000)


def misspecification() -> Simulation:
    """Return the paper's Table 1."""
    return Simulation(paper_design(), PAPER_SCENARIOS, bootstrap=200)


def calibration_feature() -> Simulation:
    """Return the two scenarios with wrong weights, calibrated on exp(X1) as in the paper's text."""
    design = paper_design()
    scenarios = {name: scenario(design, name, "exp(X1)") for name in ("outcome_right", "all_wrong")}
    return Simulation(design, scenarios, ["cw-or", "acw"])


def relearning() -> Simulation:
    """Return ACW's bootstrap with the rule held fixed, and learned again in each resample."""
    return Simulation(paper_design(), estimators=["acw"], bootstrap=200, relearn=True)


def sample_size(
    populations: Sequence[int] = POPULATIONS,
    compare_at: int | None = 600_000,
    folds: int = 5,
    floor: float = 0.05,
) -> Grid:
    """Return cross-fitted ACW with forests at each size, and all six estimators at one."""
    forests = {"forest": Models(learner="forest", folds=folds, floor=floor)}

    def at(population: int) -> Simulation:
        estimators = PAPER_ESTIMATORS if population == compare_at else ["acw"]
        return Simulation(paper_design(population, censoring=0.2), forests, estimators)

    return Grid([({"population": population}, at(population)) for population in populations])


def rates(
    populations: Sequence[int] = (50_000, 100_000, 200_000, 400_000, 800_000),
    learner: str = "cox",
    estimands: Sequence[str] = ("rmst", "survival"),
) -> Grid:
    """Return ACW at growing sizes, for RMST to 4 and for survival past 2."""

    def at(population: int, name: str) -> Simulation:
        design = paper_design(population)
        estimand = named_estimand(name, 4 if name == "rmst" else 2)
        models = replace(design.right, floor=0.01) if learner == "cox" else Models(learner=learner)
        return Simulation(design, {learner: models}, ["acw"], estimand=estimand)

    return Grid(
        [({"estimand": e, "population": p}, at(p, e)) for e in estimands for p in populations]
    )


def forest_rates() -> Grid:
    """Return ACW with forests at growing sizes, for survival past 2."""
    return rates(POPULATIONS[:4], "forest", ["survival"])


def honest() -> Grid:
    """Return trials of the ICU's size under three truths, and one ten times as large."""
    cases = [("none", 1), ("everyone", 1), ("subgroups", 1), ("subgroups", 10)]
    return Grid(
        [
            ({"truth": effect, "patients": 387 * scale}, Honesty(icu_design(effect, scale)))
            for effect, scale in cases
        ]
    )


@dataclass(frozen=True)
class Stored:
    """How a stored run is made."""

    experiment: Callable[[], Experiment]
    replicates: int
    seed: int = 1


STUDIES = {
    "misspecification": Stored(misspecification, 350),
    "calibration_feature": Stored(calibration_feature, 100),
    "relearning": Stored(relearning, 20),
    "sample_size": Stored(sample_size, 200),
    "rates": Stored(rates, 150),
    "forest_rates": Stored(forest_rates, 80),
    "honest": Stored(honest, 300),
    "small_trials": Stored(small_trials, 200),
    "large_trials": Stored(large_trials, 40),
    "honest_stress": Stored(honest_stress, 200),
    "competing_risks": Stored(competing_risks, 400),
    "several_arms": Stored(several_arms, 200),
    "bands": Stored(bands, 500),
    "subgroups": Stored(subgroups, 800),
}


def repeat(
    name: str,
    path: str | Path,
    replicates: int | None = None,
    seed: int | None = None,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Run:
    """Run or resume one of the book's experiments, by default exactly as it was stored."""
    require_choice("The simulation's name", name, STUDIES)
    study = STUDIES[name]
    given = {"replicates": replicates, "seed": seed}
    flags = "".join(f" --{flag} {value}" for flag, value in given.items() if value is not None)
    return run(
        study.experiment(),
        study.replicates if replicates is None else replicates,
        path,
        seed=study.seed if seed is None else seed,
        jobs=jobs,
        scheduler=scheduler,
        progress=True,
        command=f"itrlab simulate {name}{flags}",
    )


def stored_run(name: str) -> Run:
    """Read one of the runs that ship with the book.

    Parameters
    ----------
    name : str
        The name of a file in ``book/results``, such as "misspecification".

    Returns
    -------
    Run
        Its table and its record.
    """
    require_choice("name", name, STUDIES)
    return load_run(project_root() / "book" / "results" / f"{name}.csv")
