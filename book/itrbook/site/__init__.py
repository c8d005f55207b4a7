"""The Sphinx extension that turns the chapters into a textbook. ``_config.yml`` loads it."""

from typing import Any

from sphinx.application import Sphinx

from itrbook.site import downloads, glossary, page_header, public_names, running, scripts


def setup(app: Sphinx) -> dict[str, Any]:
    """Connect each job to its step of the build."""
    app.connect("env-before-read-docs", running.run_pages)
    app.add_directive("method-map", page_header.MethodMap)
    app.add_directive("public-names", public_names.PublicNames)
    # Before Sphinx collects the page's references and its title.
    app.connect("doctree-read", glossary.link_first_uses, priority=100)
    app.connect("doctree-read", page_header.add_heading, priority=200)
    app.connect("html-page-context", scripts.choose_scripts, priority=900)
    app.connect("build-finished", scripts.write_bundle)
    app.connect("build-finished", downloads.write_notebooks)
    return {"parallel_read_safe": False}
