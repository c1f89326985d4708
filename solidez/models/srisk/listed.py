"""The listed banks that Solidez knows, so that SRISK needs no file of `shares`."""

from dataclasses import dataclass
from itertools import pairwise

import pandas as pd

from solidez.models.srisk.settings import Splice, SriskSettings

YAHOO = ".CL"
"""Yahoo's symbol for a share is its ticker with this ending."""


@dataclass(frozen=True)
class ListedBank:
    """A bank whose shares are counted from its paid-in capital."""

    bank: str
    classes: tuple[tuple[str, ...], ...]
    """Each class's tickers, oldest first. The first class that is quoted values all the shares."""
    par: int
    """The par value of a share, in pesos."""
    checked: pd.Timestamp
    """The first month in which `par` was checked against the bank's own count."""
    capital: float
    """The paid-in capital of that month, in pesos."""
    renamed: bool = True
    """Whether a later ticker is the same share. If not, it is another company's."""

    @property
    def tickers(self) -> list[str]:
        """The tickers of all its classes."""
        return [ticker for names in self.classes for ticker in names]


_CHECKED = pd.Timestamp("2021-12-01")
LISTED = (
    ListedBank("1001", (("BOGOTA",),), 10, _CHECKED, 3_312_810_000),
    ListedBank(
        "1007", (("BCOLOMBIA", "CIBEST"), ("PFBCOLOM", "PFCIBEST")), 500, _CHECKED, 480_913_500_000
    ),
    ListedBank("1039", (("PFDAVVNDA", "PFDAVIGRP"),), 180, _CHECKED, 81_300_670_000, renamed=False),
)
BY_SYMBOL = {ticker + YAHOO: ticker for listed in LISTED for ticker in listed.tickers}


def with_known_splices(settings: SriskSettings, shares: pd.DataFrame) -> SriskSettings:
    """Add the listed banks' changes of ticker to the user's.

    Parameters
    ----------
    settings : SriskSettings
        A splice of the user's replaces the known one of the same ticker.
    shares : DataFrame
        The table `shares`. A count given only for the bank's own share keeps that share's prices,
        and is never set against the price of another company.

    Returns
    -------
    SriskSettings
        With more `splices`.
    """
    spliced = {name.removesuffix(YAHOO) for s in settings.splices for name in (s.old, s.new)}
    counted = {name.removesuffix(YAHOO) for name in shares["ticker"].unique()}
    known = [
        Splice(old=old, new=new)
        for listed in LISTED
        for names in listed.classes
        for old, new in pairwise(names)
        if not spliced & {old, new} and (listed.renamed or old not in counted or new in counted)
    ]
    return settings.model_copy(update={"splices": (*settings.splices, *known)})
