"""Recognises the well-known macro exports by their titles and labels."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from solidez.sources.layout.sheet import Sheet
from solidez.sources.layout.words import fold

# Later blocks have titles of their own, which must not be mistaken for the first block's.
_TITLE_ROWS = 13
_LABEL_COLUMNS = 3


@dataclass(frozen=True)
class Preset:
    """An entry of series_presets.toml."""

    name: str
    sheet: str
    titles: Sequence[str] = ()
    label: str | None = None

    def fits(self, sheet: Sheet) -> bool:
        """Whether the sheet has the titles and the whole label."""
        top = {cell for cells in sheet.folded_head[:_TITLE_ROWS] for cell in cells}
        side = {cell for cells in sheet.folded_head for cell in cells[:_LABEL_COLUMNS]}
        titled = all(any(c.startswith(title) for c in top) for title in map(fold, self.titles))
        return titled and (self.label is None or fold(self.label) in top | side)


@dataclass(frozen=True)
class KnownName:
    """How publishers and users name a series, as series_presets.toml has it."""

    name: str
    about: str
    hints: Sequence[str]
    headings: Sequence[str] = ()
    files: Sequence[str] = ()
    unlike: str = ""
    words: str = ""
    whole: bool = False


@dataclass(frozen=True)
class Annex:
    """A series of DANE's national accounts, as series_presets.toml has it."""

    name: str
    total: str
    priced: bool = False


@cache
def presets() -> tuple[Preset, ...]:
    """The packaged presets."""
    return tuple(Preset(**entry) for entry in _packaged()["preset"])


@cache
def annexes() -> tuple[Annex, ...]:
    """The packaged annexes."""
    return tuple(Annex(**entry) for entry in _packaged()["annex"])


@cache
def known_names() -> dict[str, KnownName]:
    """The packaged headings and names of files, by series."""
    return {entry["name"]: KnownName(**entry) for entry in _packaged()["known"]}


def _packaged() -> dict[str, Any]:
    text = files("solidez.sources.readers").joinpath("series_presets.toml").read_text("utf-8")
    return tomllib.loads(text)
