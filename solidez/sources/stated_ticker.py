"""Checks that a ticker which the user gave for a file was applied, whichever reader read it."""

from collections.abc import Sequence
from dataclasses import replace

import pyarrow as pa
import pyarrow.compute as pc

from solidez.core.errors import InputError
from solidez.sources.entries import entry_to_paste
from solidez.sources.extract import Extract
from solidez.sources.readers.securities import bvc_ticker
from solidez.sources.readers.series_entries import listed
from solidez.sources.readers.ticker_columns import BY_TICKER
from solidez.sources.request import WITHOUT_TICKER
from solidez.tables.sources import PRICES


def in_memory(extract: Extract) -> Extract:
    """Read a stream of prices to its end, so that its tickers can be checked."""
    if extract.table != PRICES or isinstance(extract.rows, pa.Table):
        return extract
    return replace(extract, rows=extract.rows.read_all())


def check_applied(ticker: str, extracts: Sequence[Extract], file: str) -> None:
    """Refuse a file that gave no closes of the ticker, or gave it those of several securities.

    Parameters
    ----------
    ticker : str
        The ticker from `--ticker` or a `[[prices]]` entry.
    extracts : sequence of Extract
        All that the sheets or archive members with this ticker gave, after `in_memory`.
    file : str
        The file's name, for the entry to paste.

    Raises
    ------
    InputError
        If the ticker was not applied.
    """
    refused = f"the ticker {ticker} cannot be applied"
    parts = [extract.rows for extract in extracts if extract.table == PRICES]
    if not parts:
        tables = ", ".join(dict.fromkeys(extract.table.name for extract in extracts))
        raise InputError(f"{refused}: the file holds {tables}, and no prices", WITHOUT_TICKER)
    found = pc.unique(pa.concat_tables(parts)["ticker"]).to_pylist()
    own = [name for name in found if name and bvc_ticker(name) == bvc_ticker(ticker)]
    if found and not own:
        remedy = WITHOUT_TICKER
        if any(extract.format == BY_TICKER for extract in extracts):
            remedy += (
                " If the headings are not tickers, keep it, and paste this into solidez.toml with "
                "the heading of the closes in place of HEADING:"
                f'{entry_to_paste("files", file)}columns = {{ close = "HEADING" }}\n'
            )
        names = listed([name or "" for name in found])
        raise InputError(f"{refused}: the file names its own tickers, {names}", remedy)
    earlier: dict[object, float] = {}
    for part in parts:
        rows = part.filter(pc.is_in(part["ticker"], pa.array(own, pa.string())))
        closes = dict(zip(rows["date"].to_pylist(), rows["close"].to_pylist(), strict=True))
        if day := next((d for d, close in closes.items() if earlier.get(d, close) != close), None):
            raise InputError(
                f"{refused}: several sheets or files have different closes on {day}",
                f"{WITHOUT_TICKER} Or give each security a file of its own.",
            )
        earlier |= closes
