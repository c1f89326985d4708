"""Decides from headings and titles whether a series is a level or a change."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from solidez.sources.layout.words import fold

_CHANGE = (
    r"\b(variacion(es)?|var|crecimientos?|cambios? porcentual(es)?|changes?|chg|growth"
    r"|yoy|mom|qoq|ytd|ano corrido)\b"
)
_LEVEL = r"\b(indices?|index|nivel(es)?|levels?|valor(es)?|tasas?(?! de (var|crec)))\b"
_BOTH = re.compile(rf"{_LEVEL}.* (y|e|and) .*{_CHANGE}|{_CHANGE}.* (y|e|and) .*{_LEVEL}")
# These words are normal for a rate. For an index or an amount they imply a change.
_PERCENT = re.compile(r"%|\b(porcentajes?|percent|inflacion|inflation)\b")
# Not "index" alone, with which Bloomberg's names of rates end.
_INDEX = re.compile(r"^indices?$|\b(indices? de precios|price index|base .*\b100)\b")


class Wording(NamedTuple):
    """The words that go with a column, a row or a grid."""

    own: Sequence[str] = ()
    """Its own headings or row labels."""
    titles: Sequence[str] = ()
    """The titles over its whole table."""

    def own_change(self) -> str | None:
        """Its own heading, if that calls it a change."""
        return next(filter(says_change, self.own), None)

    def change(self, *, of_level: bool) -> str | None:
        """Return the text that calls it a change. Its own headings override the titles."""
        if said := self.own_change():
            return said
        for texts in (self.own, self.titles):
            if any(re.search(_LEVEL, fold(text)) and not says_change(text) for text in texts):
                return None
            for text in texts:
                if says_change(text) or (of_level and _PERCENT.search(fold(text))):
                    return text
        return None

    def as_index(self) -> str | None:
        """Its own heading, if that calls it an index."""
        return next((text for text in self.own if _INDEX.search(fold(text))), None)


def says_change(text: str) -> bool:
    """Whether a heading names a change, and does not merely list levels and changes."""
    words = fold(text)
    return bool(re.search(_CHANGE, words)) and not _BOTH.search(words)
