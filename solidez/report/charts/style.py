"""Colours, markers and type. Lengths are in points, which the page shows as pixels."""

import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from threading import RLock
from typing import Any

import matplotlib as mpl
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

# Okabe and Ito (2008), without the yellow, which is lost on white.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, INK = "#CC79A7", "#56B4E9", "#1F2933"
MUTED, RULE, GRID = "#59636E", "#9AA3AD", "#E6E9ED"
_COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY, INK)
_MARKERS = "os^DvPX<>*"

FONT = "DejaVu Sans"
"""Ships with matplotlib. It is wider than a browser's own, so what fits in it fits on the page."""
SIZE, SMALL = 11, 10
Z95 = 1.96

_SETTINGS: dict[Any, Any] = {
    "font.family": FONT,
    "font.size": SIZE,
    "text.parse_math": False,
    "text.color": INK,
    "axes.edgecolor": RULE,
    "axes.labelcolor": MUTED,
    "axes.labelsize": SMALL,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.axisbelow": True,
    "grid.color": GRID,
    "xtick.color": RULE,
    "xtick.labelcolor": MUTED,
    "xtick.labelsize": SMALL,
    "ytick.labelcolor": MUTED,
    "ytick.labelsize": SMALL,
    "ytick.left": False,
    "ytick.major.pad": 2,
    "svg.fonttype": "none",
    "svg.hashsalt": "solidez",
}
_LOCK = RLock()


@contextmanager
def styled() -> Iterator[None]:
    """The report's style, whatever the user's matplotlibrc says. One thread at a time."""
    with _LOCK, mpl.rc_context():
        mpl.rcdefaults()
        mpl.rcParams.update(_SETTINGS)
        yield


def series_style(index: int) -> dict[str, Any]:
    """A colour and a marker, so that colour alone never tells two series apart."""
    return {"color": _COLOURS[index % len(_COLOURS)], "marker": _MARKERS[index % len(_MARKERS)]}


@cache
def _measured(text: str) -> float:
    font = FontProperties(family=FONT, size=100)
    return text_to_path.get_text_width_height_descent(text, font, ismath=False)[0]


@cache
def _advance(character: str) -> float:
    # Between bars, so that the blank space on each side of the character counts.
    return (_measured(f"|{character}|") - _measured("||")) / 100


def text_width(text: str, size: float = SIZE) -> float:
    """The width of one line."""
    return size * sum(map(_advance, text))


def fit(text: str, width: float, size: float = SIZE) -> str:
    """One printable line, cut in the middle if too wide: banks' names differ at both ends."""
    text = "".join(c if c.isprintable() or c == "\N{NO-BREAK SPACE}" else " " for c in text)
    line, kept = text, min(len(text), int(width))
    while kept > 3 and text_width(line, size) > width:
        kept -= 1
        line = f"{text[: kept - kept // 3].rstrip()}…{text[-(kept // 3) :].lstrip()}"
    return line


def wrap(text: str, width: float, size: float = SIZE) -> list[str]:
    """The text in lines that fit."""
    for columns in range(len(text), 8, -2):
        lines = textwrap.wrap(text, columns)
        if all(text_width(line, size) <= width for line in lines):
            return lines
    return [text]
