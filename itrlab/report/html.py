"""The summary of an analysis as HTML."""

from html import escape

from itrlab._support.diagnostic import messages
from itrlab.inference.conclusions import Conclusions
from itrlab.report.causes import incidence_heading, incidence_rows
from itrlab.report.policies import worded_rule
from itrlab.report.warnings import warnings_of
from itrlab.report.words import heading, headline, opening, rule_remarks, rule_status, value_table


def as_html(result: Conclusions) -> str:
    """Return the summary for a notebook. Every name and label in it is escaped."""
    first, *others = opening(result)
    lead = headline(result)
    rest = first[len(lead) :].lstrip()
    rows = [
        f"<tr><th>{escape(label)}</th><td>{escape(point)}</td><td>{interval or 'none'}</td></tr>"
        for label, (point, interval) in value_table(result).items()
    ]
    parts = [
        f"<p><strong>{escape(lead)}</strong> {escape(rest)}</p>",
        *(f"<p>{escape(paragraph)}</p>" for paragraph in [*others, rule_status(result)]),
        f'<pre style="white-space: pre-wrap">{escape(str(worded_rule(result)))}</pre>',
        f"<p>{escape(' '.join(rule_remarks(result)))}</p><p>{escape(heading(result))}</p>",
        '<table class="dataframe"><thead><tr><th></th><th>Estimate</th><th>95% interval</th></tr>',
        f"</thead><tbody>{''.join(rows)}</tbody></table>",
    ]
    if result.incidence:
        table = incidence_rows(result).to_html(border=0)
        parts.append(f"<p>{escape(incidence_heading(result))}</p>{table}")
    for title, texts in (("Warnings", messages(warnings_of(result))), ("Notes", result.notes)):
        if texts:
            items = "".join(f"<li>{escape(text)}</li>" for text in texts)
            parts.append(f"<p><strong>{title}</strong></p><ul>{items}</ul>")
    return html_block("".join(parts))


def html_block(html: str) -> str:
    """Wrap HTML so that the book styles it as prose, and MathJax leaves its dollar signs alone."""
    return f'<div class="itrlab mathjax_ignore tex2jax_ignore">{html}</div>'
