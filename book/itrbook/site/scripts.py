"""The JavaScript of the live figures, which only the pages that have one load."""

from pathlib import Path
from typing import Any

import altair
import vl_convert
from sphinx.application import Sphinx

from itrlab._support.storage import write_text

_EXPORT = "window.vegaEmbed = vegaEmbed;"


def choose_scripts(app: Sphinx, page: str, template: str, context: Any, doctree: Any) -> None:
    """Add Vega where it is needed. Drop Thebe, which is unused and fails when declared twice."""
    if 'class="live-figure"' in context.get("body", ""):
        app.add_js_file("vega.js", loading_method="defer")
        app.add_js_file("live.js", loading_method="defer")
    files = context["script_files"]
    files[:] = [f for f in files if "thebe" not in f"{f.filename} {f.attributes}".lower()]


def write_bundle(app: Sphinx, error: Exception | None) -> None:
    """Write Vega, Vega-Lite and Vega-Embed as one file, so that no page needs a network."""
    if not error:
        # The theme's font draws the same icons as this script does, in a tenth of the bytes.
        write_text(Path(app.outdir, "_static", "scripts", "fontawesome.js"), "")
        version = ".".join(altair.VEGALITE_VERSION.split(".")[:2])
        known = version in vl_convert.get_vegalite_versions()
        bundle = vl_convert.javascript_bundle(_EXPORT, version if known else None)
        # Its top-level names would clash with the theme's.
        write_text(Path(app.outdir, "_static", "vega.js"), f"(function () {{\n{bundle}\n}})();\n")
