"""Simulation: designs whose truth is known, experiments on them, and a runner that resumes."""

from itrlab.simulation.design import Design
from itrlab.simulation.designs import linear_design, paper_design, reversal_design
from itrlab.simulation.experiments import Grid, Simulation
from itrlab.simulation.runner import Run, load_run, run
from itrlab.simulation.scenarios import ALL_SCENARIOS, PAPER_SCENARIOS, scenario
from itrlab.simulation.summary import summarise
from itrlab.simulation.truth import Truth

__all__ = [
    "ALL_SCENARIOS",
    "PAPER_SCENARIOS",
    "Design",
    "Grid",
    "Run",
    "Simulation",
    "Truth",
    "linear_design",
    "load_run",
    "paper_design",
    "reversal_design",
    "run",
    "scenario",
    "summarise",
]
