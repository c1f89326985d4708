"""Figures as bytes that depend on nothing but the figure."""

import re
from io import BytesIO, StringIO

from matplotlib.figure import Figure

from solidez.report.charts.style import FONT, styled

_ROOT = (
    '<svg viewBox="0 0 {0:.0f} {1:.0f}" width="{0:.0f}" height="{1:.0f}" '
    'font-family="Helvetica, Arial, sans-serif" stroke-linejoin="round" '
    'style="max-width: 100%; height: auto">'
)
# Text has its angle brackets escaped, so this never matches inside a bank's name.
_TAG = re.compile(r"<[^>]+>")


def inline_svg(figure: Figure, prefix: str) -> str:
    """An element for a page: no prologue, no style sheet, and ids that start with `prefix`."""
    buffer = StringIO()
    with styled():
        figure.savefig(buffer, format="svg")
    document = buffer.getvalue()
    ids: dict[str, str] = {}

    def renamed(match: re.Match[str]) -> str:
        return match[1] + ids.setdefault(match[2], f"{prefix}{len(ids)}")

    def tidied(match: re.Match[str]) -> str:
        tag = re.sub(r'^<g id="[^"]*"', "<g", match[0]).replace("xlink:href", "href")
        tag = re.sub(r'( id="|href="#|url\(#)([\w-]+)', renamed, tag)
        tag = re.sub(rf"font-family: '{FONT}';? ?", "", tag)
        return re.sub(r"\s+", " ", re.sub(r"(\.\d{3})\d+", r"\1", tag))

    body = _TAG.sub(tidied, document[document.index('<g id="figure_1"') :])
    return _ROOT.format(*figure.get_size_inches() * 72) + re.sub(r">\s+<", "><", body).strip()


def small_png(figure: Figure) -> bytes:
    """A PNG of about a hundred kilobytes at most, for the usual number of banks."""
    buffer = BytesIO()
    with styled():
        figure.savefig(buffer, format="png", dpi=80, metadata={"Software": None})
    return buffer.getvalue()
