"""Turning an executed notebook into one HTML file that needs no network."""

import copy
from html import escape

from nbconvert import HTMLExporter
from nbformat import NotebookNode, v4

from itrlab.course.markup import plain_links, title

_STYLE = """
body { font: 16px/1.55 system-ui, sans-serif; color: #1d2329; background: #fff;
       max-width: 54rem; margin: 2rem auto; padding: 0 1rem; }
h2 { margin-top: 2.2rem; border-bottom: 1px solid #d5d9de; }
img { max-width: 100%; height: auto; }
figure { margin: 1.2rem 0; } figcaption { font-size: .9rem; color: #4a535c; }
table { border: 0; border-collapse: collapse; margin: .8rem 0; font-size: .92rem; }
th, td { border: 0; border-bottom: 1px solid #e3e6ea; padding: .25rem .7rem; text-align: left; }
pre { background: #f4f5f7; padding: .6rem; white-space: pre-wrap; }
.output_subarea { overflow-x: auto; } .anchor-link { display: none; }
"""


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
