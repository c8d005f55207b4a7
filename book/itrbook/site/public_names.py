"""The table of public names on the API page."""

from docutils import nodes
from sphinx.util.docutils import SphinxDirective

from itrlab._support.public import PUBLIC


class PublicNames(SphinxDirective):
    """Lists each module's public names, and links each to its entry."""

    def run(self) -> list[nodes.Node]:
        """Write the list as MyST, and parse it."""
        entries = []
        for module, names in PUBLIC.items():
            links = ", ".join(f"{{py:obj}}`~{module}.{name}`" for name in names)
            entries.append(f"`{module}`\n: {links}")
        return self.parse_text_to_nodes("\n\n".join(entries))
