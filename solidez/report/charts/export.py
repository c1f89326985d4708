"""Figures as bytes that depend on nothing but the figure."""

import re
from functools import cache
from io import BytesIO, StringIO

from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from solidez.report.charts.style import FONT, styled, text_width

_ROOT = (
    '<svg viewBox="0 0 {0:.0f} {1:.0f}" width="{0:.0f}" height="{1:.0f}" '
    'font-family="Helvetica, Arial, sans-serif" stroke-linejoin="round" '
    'style="max-width: 100%; height: auto">'
)
# Text has its angle brackets escaped, so this never matches inside a bank's name.
_TAG = re.compile(r"(<[^>]+>)")


class _Renderer(RendererSVG):
    """Does not measure each text, which is slow. The browser aligns it, in a font of its own."""

    def get_text_width_height_descent(
        self, s: str, prop: FontProperties, ismath: object
    ) -> tuple[float, float, float]:
        size = prop.get_size_in_points()
        return text_width(s, size), *_line_height_and_descent(size)


@cache
def _line_height_and_descent(size: float) -> tuple[float, float]:
    font = FontProperties(family=FONT, size=size)
    return text_to_path.get_text_width_height_descent("lp", font, ismath=False)[1:]


def inline_svg(figure: Figure, prefix: str) -> str:
    """An element for a page: no prologue, no style sheet, and ids that start with `prefix`."""
    buffer = StringIO()
    figure.set_dpi(72)  # An SVG is measured in points.
    width, height = figure.get_size_inches() * 72
    with styled():
        renderer = _Renderer(width, height, buffer)
        figure.draw(renderer)
        renderer.finalize()
    document = buffer.getvalue()
    parts = _TAG.split(document[document.index('<g id="figure_1"') :])
    parts[1::2] = _TAG.findall(_tidied("".join(parts[1::2]), prefix))
    return _ROOT.format(width, height) + re.sub(r">\s+<", "><", "".join(parts)).strip()


def _tidied(tags: str, prefix: str) -> str:
    """The tags with short ids and numbers, and without what the page does not need."""
    ids: dict[str, str] = {}

    def renamed(match: re.Match[str]) -> str:
        return match[1] + ids.setdefault(match[2], f"{prefix}{len(ids)}")

    tags = re.sub(r'<g id="[^"]*"', "<g", tags).replace("xlink:href", "href")
    tags = re.sub(r'( id="|href="#|url\(#)([\w-]+)', renamed, tags)
    tags = re.sub(rf"font-family: '{FONT}';? ?", "", tags)
    return " ".join(re.sub(r"(\.\d{3})\d+", r"\1", tags).split())


def small_png(figure: Figure) -> bytes:
    """A PNG of about a hundred kilobytes at most, for the usual number of banks."""
    buffer = BytesIO()
    with styled():
        figure.savefig(buffer, format="png", dpi=80, metadata={"Software": None})
    return buffer.getvalue()
