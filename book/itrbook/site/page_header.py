"""What stands under a page's title: its reading time, its notebook, and its place in the method."""

import math
import posixpath
from collections.abc import Mapping
from html import escape
from pathlib import Path
from urllib.parse import quote

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective

from itrbook.markup import blocks
from itrbook.site.downloads import FOLDER, has_notebook

# The steps of the method. Boxes in one step stand side by side. Each lists its pages.
STEPS = [
    [("Data", "A trial with censored times, and a target's covariates", "2 4 13 15 16")],
    [("Goal", "The rule with the best value in the target", "3 4 5 15")],
    [
        ("Predict", "Each patient's outcome under each arm", "2b 3 11 15"),
        ("Weight", "For censoring, for treatment and for selection", "2 3 4 6"),
    ],
    [("Scores", "Predictions plus weighted residuals, in one table", "3 7 7b 8 16")],
    [("Search", "The simple rule whose scores add up to most", "9 12 12b 14 16")],
    [("Advice", "Test the rule on patients whom it never saw", "10 10b 13 14 16")],
]
PLACED = {page for step in STEPS for *_, pages in step for page in pages.split()}
WORDS_A_MINUTE, SECONDS_A_LINE, SECONDS_AN_EQUATION = 150, 6, 45


def reading_minutes(text: str) -> int:
    """Estimate the time to study a page up to its exercises, in steps of five minutes."""
    seconds = 0.0
    for block in blocks(text.split("\n## Exercises\n")[0]):
        if block.kind != "code-cell":
            seconds += 60 * len(block.body.split()) / WORDS_A_MINUTE
            seconds += SECONDS_AN_EQUATION * block.body.count("$$") / 2
        elif not block.collapsed:
            seconds += SECONDS_A_LINE * len(block.body.splitlines())
    return 5 * math.ceil(seconds / 300)


def _short(page: str) -> str:
    """Turn "book/07b_residual" into "7b"."""
    return posixpath.basename(page).split("_")[0].lstrip("0")


def method_map(chapter: str, files: Mapping[str, str] | None = None) -> str:
    """Draw the method, with a chapter's boxes marked. With each chapter's file, draw it whole."""
    steps = []
    for step in STEPS:
        boxes = ""
        for name, job, pages in step:
            more = ""
            if files:
                links = ", ".join(f'<a href="{files[p]}.html">{p}</a>' for p in pages.split())
                more = f"<span>{job}</span><span>Chapters {links}</span>"
            here = ' aria-current="step"' if chapter in pages.split() else ""
            boxes += f'<div{here} title="{job}"><b>{name}</b>{more}</div>'
        steps.append(f"<li>{boxes}</li>")
    kind = "whole" if files else "strip"
    return f'<ol class="method-map {kind}" aria-label="The method">{"".join(steps)}</ol>'


class MethodMap(SphinxDirective):
    """The whole picture of the method."""

    def run(self) -> list[nodes.Node]:
        """Return it as HTML."""
        files = {_short(p.stem): p.stem for p in Path(self.env.srcdir, "book").glob("[0-9]*.md")}
        return [nodes.raw("", method_map(_short(self.env.docname), files), format="html")]


def binder(repository: str, branch: str, path: str) -> str:
    """Return the address at which Binder opens this file of a public repository."""
    place = f"{quote(repository, safe='')}/{quote(branch, safe='')}"
    return f"https://mybinder.org/v2/git/{place}?urlpath=lab/tree/{path}"


def add_heading(app: Sphinx, doctree: nodes.document) -> None:
    """Put the header under the title of a chapter or a lab."""
    page, section = app.env.docname, doctree.next_node(nodes.section)
    source = Path(app.env.doc2path(page))
    chapter = has_notebook(source)
    if not chapter and source.suffix != ".ipynb":
        return
    if chapter:
        minutes = reading_minutes(source.read_text(encoding="utf-8"))
        file = f"{FOLDER}/{source.stem}.ipynb"
        parts, in_repository = [f"<span>About {minutes} minutes to read</span>"], file
    else:
        file, in_repository, parts = f"_sources/{page}.ipynb", f"{page}.ipynb", []
    parts.append(f'<a href="../{file}" download>Download the notebook</a>')
    options = app.config.html_theme_options
    if options.get("use_repository_button"):
        address = binder(options["repository_url"], options["repository_branch"], in_repository)
        parts.append(f'<a class="launch" href="{escape(address)}">Launch on Binder</a>')
    html = f'<p class="page-header">{"".join(parts)}</p>'
    if chapter:
        section["classes"].append("chapter")
        if _short(page).endswith("b"):  # Sphinx numbers only a chapter's first page
            section[0].insert(0, nodes.Text(f"{_short(page)}. "))
        if _short(page) in PLACED:
            html += method_map(_short(page))
    section.insert(1, nodes.raw("", html, format="html"))
