"""The readers. A new format is one module, and one line here."""

from collections.abc import Callable

from solidez.sources.extract import Extract
from solidez.sources.layout.sheet import Sheet
from solidez.sources.readers.investing import read_investing
from solidez.sources.readers.plain import read_plain
from solidez.sources.readers.sfc_indicators import read_sfc_indicators
from solidez.sources.request import Request

Reader = Callable[[Sheet, Request], list[Extract]]
"""Gives nothing if the sheet's `head` is not in its format. If it is, reads it or raises."""

# The first to recognise a sheet reads it, so the plain layouts, which are the loosest, come last.
READERS: tuple[Reader, ...] = (
    read_sfc_indicators,
    read_investing,
    read_plain,
)
