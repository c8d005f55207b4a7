"""Turning an executed notebook into one HTML file that needs no network."""

import copy
from html import escape
from pathlib import Path

from nbconvert import HTMLExporter
from nbformat import NotebookNode, v4

from itrlab.app.markdown import plain_links, title

_STYLE = Path(__file__).with_name("report.css").read_text(encoding="utf-8")


def as_report(notebook: NotebookNode) -> str:
    """Return the prose and the outputs, without the code or the progress bars."""
    notebook = copy.deepcopy(notebook)
    notebook.cells = [c for c in notebook.cells if "book-only" not in c.metadata.get("tags", [])]
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = plain_links(cell.source)
        elif cell.cell_type == "code":
            kept = [output for output in cell.outputs if not _is_progress(output)]
            cell.outputs = [_captioned(output, cell.metadata.get("mystnb", {})) for output in kept]
    exporter = HTMLExporter(
        template_name="basic",
        exclude_input=True,
        exclude_input_prompt=True,
        exclude_output_prompt=True,
    )
    body, _ = exporter.from_notebook_node(notebook)
    heading = title("\n\n".join(c.source for c in notebook.cells if c.cell_type == "markdown"))
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(heading)}</title><style>{_STYLE}</style>"
        f"</head><body>{body}</body></html>\n"
    )


def _is_progress(output: NotebookNode) -> bool:
    return output.output_type == "stream" and ("\r" in output.text or not output.text.strip())


def _captioned(output: NotebookNode, settings: dict) -> NotebookNode:
    """Give a figure the caption and the alt text that it has in the book."""
    image = output.get("data", {}).get("image/png")
    if image is None:
        return output
    alt = escape(settings.get("image", {}).get("alt", "A figure"))
    caption = escape(settings.get("figure", {}).get("caption", ""))
    html = (
        f'<figure><img alt="{alt}" src="data:image/png;base64,{"".join(image.split())}">'
        f"<figcaption>{caption}</figcaption></figure>"
    )
    return v4.new_output("display_data", {"text/html": html})
