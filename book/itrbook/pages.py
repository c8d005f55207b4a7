"""Prose and tables that follow the numbers of the page they stand on."""

import os
from html import escape
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from IPython.display import HTML, display

from itrlab._support.project import BOOK_VARIABLE, OUTPUT_VARIABLE
from itrlab.estimators import LABELS
from itrlab.plots import use_style
from itrlab.report.html import html_block


def start() -> None:
    """Set the book's style for figures and numbers."""
    use_style()
    # Narrower than a report's figures, so that their text can be read on a phone.
    plt.rcParams.update({"figure.figsize": (5.4, 3.3), "legend.fontsize": 10})
    if in_book():  # its style sheet scales them down
        plt.rcParams["figure.dpi"] = 160
    pd.set_option("display.precision", 3)
    np.set_printoptions(precision=3, suppress=True, legacy="1.25")


def quote(spec: str, **values: Any) -> None:
    """Format numbers for a chapter's prose, which reads each with the ``glue:text`` role."""
    from myst_nb import glue

    for name, value in values.items():
        glue(name, format(value, spec).replace("-", "\N{MINUS SIGN}"), display=False)


def _display(html: str) -> None:
    display(HTML(html_block(html)))


def say(*paragraphs: Any, strong: bool = False) -> None:
    """Show computed prose. It is never read as HTML or as mathematics."""
    tag = "strong" if strong else "span"
    lines = [escape(str(text)).replace("\n", "<br>") for text in paragraphs if text]
    if lines:
        _display("".join(f"<p><{tag}>{line}</{tag}></p>" for line in lines))


def show(table: pd.DataFrame | None, digits: int = 3, index: bool = True) -> None:
    """Show a whole table, which scrolls sideways on a narrow screen. None shows nothing."""
    if table is not None:
        html = table.to_html(
            float_format=lambda v: f"{v:z,.{digits}f}",
            na_rep="",
            border=0,
            index=index,
            index_names=False,
        )
        _display(f'<div style="overflow-x: auto">{html}</div>')


def _with_errors(values: pd.Series, errors: pd.Series, spec: str) -> list[str]:
    """Write Monte Carlo errors in brackets. A single replicate has none."""
    brackets = ("" if np.isnan(e) else f"\N{NO-BREAK SPACE}({e:{spec}})" for e in errors)
    return ["" if np.isnan(v) else f"{v:z{spec}}{b}" for v, b in zip(values, brackets, strict=True)]


def show_rules(table: pd.DataFrame) -> None:
    """Show how good each estimator's rules truly are, from the table of a simulation's run."""
    rows = table.reindex(columns=["best_value", "true_value", "pcd"]).astype(float)
    columns = {
        "True value": (rows["true_value"], ".3f"),
        "Value lost": (rows["best_value"] - rows["true_value"], ".4f"),
        "PCD %": (100 * rows["pcd"], ".1f"),
    }
    shown = {}
    for name, (values, spec) in columns.items():
        groups = values.groupby(table["estimator"], sort=False)
        shown[name] = _with_errors(groups.mean(), groups.sem(), spec)
    show(pd.DataFrame(shown, index=[LABELS[name] for name in table["estimator"].unique()]))


def show_summary(summary: pd.DataFrame) -> None:
    """Show the result of `summarise`, with Monte Carlo errors in brackets."""

    def with_error(name: str, spec: str, scale: float = 1) -> list[str]:
        return _with_errors(scale * summary[name], scale * summary[f"{name}_mc"], spec)

    table = pd.DataFrame(
        {
            "Bias": with_error("bias", ".3f"),
            "Median bias": summary["median_bias"],
            "SD": with_error("sd", ".3f"),
            "SE": with_error("se", ".3f"),
            "Median SE": summary["median_se"],
            "Cover %": with_error("coverage", ".1f", 100),
        }
    )
    if summary["failed"].any():
        table["Failed"] = summary["failed"]
    table = table.loc[:, (table.notna() & table.ne("")).any()]
    table = table.rename(index=lambda label: LABELS.get(label, label))
    if table.index.nlevels == 1:
        show(table)
        return
    for label, part in table.groupby(level=0, sort=False):  # one table would be too wide
        say(f"{table.index.names[0].capitalize()}: {label}", strong=True)
        show(part.droplevel(0))


def output_path(name: str) -> Path:
    """Return where a notebook should write a file: beside its report, or else in ``reports``."""
    return Path(os.environ.get(OUTPUT_VARIABLE, "reports")) / name


def in_book() -> bool:
    """Tell whether this notebook is running as a page of the book."""
    return BOOK_VARIABLE in os.environ


def wants_progress() -> bool:
    """Tell whether progress bars are wanted: always, except in the pages of the book."""
    return not in_book()
