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
    """Where each column is in a row: under the user's own heading, its name, or a spelling."""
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
    """The first row that has every needed column, if there is one."""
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
    """The first rows that could be headings, having two cells or more that start with a letter."""
    rows = enumerate(sheet.folded_head)
    return [(row, cells) for row, cells in rows if sum(cell[:1].isalpha() for cell in cells) > 1]
