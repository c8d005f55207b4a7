"""Paragraphs, tables and figures as HTML. A user's words are only ever text in them."""

import io
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from html import escape
from numbers import Integral
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.figure import Figure

from itrlab.files.write import as_csv, encoded
from itrlab.report.html import html_block
from itrlab.report.plots.fonts import as_text
from itrlab.report.plots.style import STYLE, mark_synthetic
from itrlab.report.scale import Scale

LIMITS = ["95% CI, low", "95% CI, high"]  # two columns in a file, and one on the page
_NUMERIC = re.compile(r"([-−\d.,%() ]|to)+")  # such a cell stays on one line


class Section(str):
    """HTML, which a notebook displays."""

    def _repr_html_(self) -> str:
        return html_block(self)

    def _repr_pretty_(self, printer: io.TextIOBase, cycle: bool) -> None:
        printer.text("A section of the report.")  # type: ignore[attr-defined]


def section(title: str, *parts: str) -> Section:
    """Join blocks under a heading. With no blocks there is no heading."""
    return Section(tag("h2", title) + "".join(parts) if any(parts) else "")


def tag(name: str, text: object, style: str = "") -> str:
    """Wrap text in an element. No text gives no element."""
    attribute = f' class="{style}"' if style else ""
    lines = escape(str(text or "")).split("\n")
    return f"<{name}{attribute}>{'<br>'.join(lines)}</{name}>" if text else ""


def paragraphs(*texts: object) -> str:
    """Return a paragraph for each text."""
    return "".join(tag("p", text) for text in texts)


def bullets(texts: Iterable[str]) -> str:
    """Return a list."""
    items = "".join(tag("li", text) for text in texts)
    return items and f"<ul>{items}</ul>"


@dataclass
class Exhibits:
    """Numbers a report's tables and figures, and keeps each as a file."""

    synthetic: bool = False
    files: dict[str, bytes] = field(default_factory=dict)
    numbered: list[str] = field(default_factory=list)

    def data(self, name: str, frame: pd.DataFrame) -> str:
        """Keep a table as CSV, with all of its digits. Return the file's name."""
        flat = frame.reset_index(allow_duplicates=True) if any(frame.index.names) else frame
        marked = flat.assign(Data="synthetic") if self.synthetic else flat
        self.files[path := f"tables/{name}.csv"] = encoded(as_csv(marked))
        return path

    def table(self, name: str, caption: str, frame: pd.DataFrame, scale: Scale | int = 2) -> str:
        """Return a table. Its numbers get a scale's digits, or else this many."""
        caption, shown = self._caption("Table", self.data(name, frame), caption), frame
        digits = scale if isinstance(scale, int) else scale.digits
        if LIMITS[0] in frame:
            ends, plain = frame[LIMITS].to_numpy(float), Scale("", digits)
            limits = ["" if pd.isna(low) else plain.limits(low, high) for low, high in ends]
            shown = frame.drop(columns=LIMITS).assign(**{"95% CI": limits})

        def cell(value: object) -> str:
            if isinstance(value, float) and not pd.isna(value):
                return f'<td class="number">{Scale("", digits).number(value)}</td>'
            spec = "," if isinstance(value, Integral) else ""
            text = "" if pd.isna(value) else format(value, spec)
            return tag("td", text, "number" if _NUMERIC.fullmatch(text) else "") or "<td></td>"

        def heads(labels: Iterable[object]) -> str:
            return "".join(
                tag("th", text, "within" if text.startswith(" ") else "") or "<th></th>"
                for text in map(str, labels)
            )

        labels = shown.index.to_frame().itertuples(index=False)
        rows = (
            f"<tr>{heads(label)}{''.join(map(cell, row))}</tr>"
            for label, row in zip(labels, shown.itertuples(index=False), strict=True)
        )
        top = heads([*(name or "" for name in shown.index.names), *shown.columns])
        return (
            f'<figure class="table-{name}"><figcaption>{caption}</figcaption>'
            f'<div style="overflow-x: auto"><table class="dataframe"><thead><tr>{top}</tr></thead>'
            f"<tbody>{''.join(rows)}</tbody></table></div></figure>"
        )

    def figure(self, name: str, caption: str, plot: Callable[..., Figure], *given: object) -> str:
        """Draw a figure as SVG whose labels stay text, and return it for the page."""
        settings: dict[Any, Any] = {"svg.fonttype": "none", "svg.hashsalt": name, "svg.id": None}
        with plt.rc_context(STYLE | settings), as_text():
            fig, file = mark_synthetic(plot(*given), self.synthetic), io.StringIO()
            fig.savefig(
                file, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"])
            )
            plt.close(fig)
        self.files[path := f"figures/{name}.svg"] = file.getvalue().encode()
        width = fig.get_figwidth()
        look = f"display: block; width: {7 * width:.1f}rem; max-width: 100%; height: auto"
        # Within a page it needs no preamble, and its groups' names would repeat.
        box, body = re.findall(r'(?s)<svg [^>]*(viewBox="[^"]*")[^>]*>(.*)', file.getvalue())[0]
        body = re.sub(r'(?<=<g) id="[^"]*"', "", body)
        label = escape(caption.partition(". ")[0])
        return (
            f'<figure style="flex: {width:g} 1 {3 * width:.0f}rem">'
            f'<svg role="img" aria-label="{label}" {box} style="{look}">{body}'
            f"<figcaption>{self._caption('Figure', path, caption)}</figcaption></figure>"
        )

    def _caption(self, kind: str, path: str, text: str) -> str:
        if path not in self.numbered:  # a cell that runs again keeps its numbers
            self.numbered.append(path)
        alike = [own for own in self.numbered if own[-3:] == path[-3:]]
        return (
            f"<strong>{kind} {alike.index(path) + 1}.</strong> {escape(text)} {tag('small', path)}"
        )


def side_by_side(*blocks: str) -> str:
    """Put blocks in a row, where there is room."""
    look = "display: flex; flex-wrap: wrap; gap: 0 1.5rem; align-items: flex-start"
    return f'<div class="row-of-two" style="{look}">{"".join(blocks)}</div>'
