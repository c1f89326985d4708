"""A series that has been found in a sheet, and its conversion to rows of `macro`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from solidez.core.errors import InputError
from solidez.sources.extract import Extract
from solidez.sources.layout.sheet import Sheet
from solidez.sources.readers.frequency import Observation, monthly_extract
from solidez.sources.readers.series_annexes import at_current_prices, unadjusted
from solidez.sources.readers.series_candidate import Candidate
from solidez.sources.readers.series_issued import issued_on
from solidez.sources.readers.series_kinds import CPI_BASE
from solidez.sources.readers.series_meaning import screened
from solidez.sources.settings import FileLayout


class Wanted(NamedTuple):
    """A series to read, and where it is."""

    name: str
    sheet: Sheet
    label: str | None
    column: Candidate
    """Its column, row or grid."""
    remark: str = ""
    """What else the user should know of how it was chosen."""
    notes: tuple[str, ...] = ()

    @property
    def description(self) -> str:
        """The name of its format, for the user."""
        where = [
            self.sheet.name and f"sheet {self.sheet.name!r}",
            self.label and repr(self.label),
            self.remark,
        ]
        source = ", ".join(filter(None, where))
        return f"an export of the series {self.name}" + (source and f" ({source})")

    def extract(self, layout: FileLayout) -> Extract:
        """Read its values, and hold back those that the series cannot have."""
        name, sheet, column = self.name, self.sheet, self.column
        place = sheet.name and f"sheet {sheet.name!r}"
        if said := at_current_prices(name, sheet, column):
            raise InputError(
                f"{name} is at constant prices, but the file says {said[:120]!r}",
                "Download it at constant prices (precios constantes). "
                "To keep these values, give them a name of their own.",
                place,
            )
        if not (found := column.read(layout)):
            raise InputError(f"the series {name} has no values", "Download it again.", place)
        extract = screened(monthly_extract(name, found, self.description), column.wording, found)
        notes = extract.notes + (_base_notes(name, found) if extract.rows.num_rows else ())
        if said := unadjusted(name, sheet, column):
            notes += (
                f"{name} is not the seasonally adjusted series: the file says {said[:120]!r}. "
                "DANE's whole annex gives that series with no [[series]] entry",
            )
        return replace(extract, notes=notes + self.notes, issued=issued_on(sheet, found))


def _base_notes(name: str, found: Sequence[Observation]) -> tuple[str, ...]:
    """Warn if `cpi` has an old base, which would look like a jump in prices when files merge."""
    if name != "cpi":
        return ()
    decembers = {o.day.replace(day=1): o.value for o in found if o.day.month == CPI_BASE.month}
    if CPI_BASE in decembers:
        other_base = abs(decembers[CPI_BASE] - 100) > 0.01
    else:
        other_base = 100 in decembers.values()
    note = (
        f"cpi is not on DANE's current base ({CPI_BASE:%Y-%m} = 100). "
        "Download it again, or keep only files on this base in the inbox"
    )
    return (note,) if other_base else ()
