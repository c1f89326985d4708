"""Finds a table's row of headings among a sheet's first rows."""

from collections.abc import Collection, Mapping, Sequence

from solidez.core.errors import InputError
from solidez.sources.layout.sheet import Heading, Sheet
from solidez.sources.layout.words import fold

Spellings = Mapping[str, Sequence[str]]
"""For each column, the headings that it may have besides its own name."""


def locate(
    folded: Sequence[str], spellings: Spellings, own: Mapping[str, str]
) -> dict[str, list[int]]:
    """Return the positions of each column in a row, by the user's heading, name or spelling."""
    claimed = {fold(heading) for name, heading in own.items() if name in spellings}
    found = {}
    for name, others in spellings.items():
        choices = [{fold(name)} - claimed, set(map(fold, others)) - claimed]
        for accepted in [{fold(own[name])}, *choices] if name in own else choices:
            if positions := [index for index, cell in enumerate(folded) if cell in accepted]:
                found[name] = positions
                break
    return found


def find_heading(
    sheet: Sheet,
    spellings: Spellings,
    needed: Collection[str],
    time_column: str,
    own: Mapping[str, str],
) -> Heading | None:
    """Find the first row of the sheet's `head` that has every needed heading.

    Parameters
    ----------
    sheet : Sheet
        The sheet to search.
    spellings : mapping of str to sequence of str
        Each wanted column, with the headings that it may have besides its own name. Letter case,
        accents and punctuation are ignored.
    needed : collection of str
        The columns that must be present. The others are optional.
    time_column : str
        The column of dates, which separates data rows from titles and footers.
    own : mapping of str to str
        The user's heading for each column, from `[[files]]`. It is tried first.

    Returns
    -------
    Heading or None
        None if no row has all the needed headings.

    Raises
    ------
    InputError
        If two headings of that row match the same column.
    """
    for row, folded in candidate_rows(sheet):
        found = locate(folded, spellings, own)
        if not all(name in found for name in needed):
            continue
        for name, positions in found.items():
            if len(positions) > 1:
                rivals = " and ".join(repr(sheet.head[row][index]) for index in positions)
                raise InputError(
                    f"the headings {rivals} could each be {name}",
                    "Rename one, or choose under `columns` in a [[files]] entry of solidez.toml.",
                    sheet.name and f"sheet {sheet.name!r}",
                )
        return Heading(row, {name: positions[0] for name, positions in found.items()}, time_column)
    return None


def candidate_rows(sheet: Sheet) -> list[tuple[int, list[str]]]:
    """Return the rows of `head` that could be headings: two or more cells start with a letter."""
    rows = enumerate(sheet.folded_head)
    return [(row, cells) for row, cells in rows if sum(cell[:1].isalpha() for cell in cells) > 1]
