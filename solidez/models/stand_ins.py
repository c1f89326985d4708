"""The series that replace those which cannot be fetched, and the one rule for using them.

A stand-in replaces its series over the whole sample, and the model is fitted on it. Two series are
never joined. A series that is not listed here is left out, or stops the analysis that needs it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from solidez.tables.status import NoResult, Status, joined

T = TypeVar("T")

STAND_INS = {"ise": "gdp_real", "unemployment_13_cities": "unemployment"}
"""GDP is quarterly, so it serves only a quarterly model. In a monthly one it has a gap."""


@dataclass(frozen=True)
class Source:
    """The series that a figure comes from."""

    series: str
    stand_in: bool = False
    """Whether it replaces the series that the settings name."""
    note: str | None = None

    @property
    def columns(self) -> dict[str, object]:
        """The columns that name it in a result row."""
        return {"series": self.series, "stand_in": self.stand_in, "note": self.note}


def or_stand_in(
    series: str, use: Callable[[str], T], stand_in: str | None = None
) -> tuple[T, Source]:
    """Use a series or, if it cannot be used, its stand-in.

    Parameters
    ----------
    series : str
        The series that the settings name.
    use : callable
        Takes a series' name. It raises `NoResult` if that one is absent, has ended or is too short.
    stand_in : str, optional
        The replacement. The default is the one in `STAND_INS`, if there is one.

    Returns
    -------
    result : object
        What `use` returns.
    source : Source
        The series that it took. For a stand-in, the note says why.

    Raises
    ------
    NoResult
        If neither can be used. The note gives both reasons.
    """
    try:
        return use(series), Source(series)
    except NoResult as reason:
        if not (other := stand_in or STAND_INS.get(series)):
            raise
        try:
            result = use(other)
        except NoResult as second:
            status = second.status if reason.status == Status.MISSING_INPUT else reason.status
            raise NoResult(status, str(joined(reason.note, second.note))) from None
        note = f"{reason.note} {other} stands in for it over the whole sample."
        return result, Source(other, True, note)
