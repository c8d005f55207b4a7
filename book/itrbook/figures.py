"""The chapters' live figures and causal diagrams."""

import json
from collections.abc import Collection, Mapping, Sequence
from html import escape
from typing import Any

from IPython.display import display
from matplotlib.figure import Figure

from itrbook.pages import in_book
from itrlab.report.plots.style import BLACK, GREY, RED, figure

INK = "currentColor"  # the colour of the page's text, in the light theme and the dark
_WORDS = {"labelColor": INK, "titleColor": INK, "labelFontSize": 12, "titleFontSize": 12}
_LINES = {"domainColor": GREY, "tickColor": GREY, "grid": False, "titleFontWeight": "normal"}
_LOOK = {
    "background": "transparent",
    "view": {"stroke": None, "continuousHeight": 240, "continuousWidth": 480},
    "axis": _WORDS | _LINES,
    "legend": _WORDS | {"orient": "top", "title": None, "labelLimit": 300, "columns": 2},
    "title": {"color": INK, "fontSize": 13, "anchor": "start", "subtitleColor": INK},
    "text": {"color": INK, "fontSize": 13},
    "rule": {"color": INK},
}


def live(chart: Any, description: str) -> None:
    """Show an Altair chart with controls, in the book or in Jupyter. Neither needs a network.

    Parameters
    ----------
    chart : altair.Chart
        One panel, or several stacked with ``&``. The page sets the width.
    description : str
        What the figure shows, for a reader who cannot see it.
    """
    import altair as alt
    import vl_convert

    with alt.data_transformers.enable("default", max_rows=None):
        spec = chart.to_dict() | {"config": _LOOK, "description": description}
    # Six digits are more than a picture shows, and halve the size of the page.
    spec = json.loads(json.dumps(spec), parse_float=lambda number: float(f"{float(number):.6g}"))
    if in_book():
        data = json.dumps(spec, separators=(",", ":")).replace("<", r"\u003c")
        html = (
            f'<div class="live-figure"><script type="application/json">{data}</script>'
            f"<noscript>{escape(description)} This figure needs JavaScript.</noscript></div>"
        )
        display({"text/html": html}, raw=True)
        return
    # JupyterLab draws the first kind itself. Other editors show the still picture.
    spec["$schema"] = "https://vega.github.io/schema/vega-lite/v5.json"
    still = vl_convert.vegalite_to_svg(spec | {"background": "white"})
    display({"application/vnd.vegalite.v5+json": spec, "image/svg+xml": still}, raw=True)


def diagram(
    places: Mapping[str, tuple[float, float]],
    arrows: Sequence[tuple[str, str]],
    trouble: Collection[tuple[str, str]] = (),
    unmeasured: Collection[str] = (),
    height: float = 2.2,
) -> Figure:
    """Draw a causal diagram.

    Parameters
    ----------
    places : mapping of str to (x, y)
        Each variable's label, and its position between 0 and 1.
    arrows : sequence of (cause, effect)
        Drawn in black.
    trouble : collection of (cause, effect)
        Further arrows, drawn thick and in red.
    unmeasured : collection of str
        Variables that get a dashed box.
    height : float
        In inches.

    Returns
    -------
    Figure
        The diagram.
    """
    fig, ax = figure(height=height)
    ax.set(xlim=(-0.18, 1.18), ylim=(-0.2, 1.2))
    ax.set_axis_off()
    boxes = {}
    for name, place in places.items():
        line = "--" if name in unmeasured else "-"
        box = {"boxstyle": "round,pad=0.45", "fc": "white", "ec": BLACK, "ls": line}
        boxes[name] = ax.text(*place, name, ha="center", va="center", size=11, bbox=box)
    for cause, effect in [*arrows, *trouble]:
        colour, width = (RED, 2.6) if (cause, effect) in trouble else (BLACK, 1.2)
        ends = {"patchA": boxes[cause].get_bbox_patch(), "patchB": boxes[effect].get_bbox_patch()}
        look = {"arrowstyle": "-|>", "color": colour, "lw": width, "mutation_scale": 16}
        ax.annotate("", places[effect], places[cause], arrowprops=ends | look)
    return fig
