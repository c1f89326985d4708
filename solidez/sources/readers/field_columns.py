"""Reads prices whose headings are fields, such as `PX_LAST`, as terminals export them.

The security is named above the fields, in a column, by the sheet, by the user or by the file.
"""

from calendar import SATURDAY
from collections.abc import Iterator
from dataclasses import replace
from statistics import median

import pyarrow as pa
import pyarrow.compute as pc

from solidez.core.errors import InputError
from solidez.sources.extract import Extract
from solidez.sources.layout.cells import text_in
from solidez.sources.layout.sheet import Body, Sheet
from solidez.sources.layout.words import fold
from solidez.sources.readers.closes import (
    adjusted_note,
    carried,
    checked_column,
    closes,
    export,
    left_out,
    nameless_export,
    refuse_yields,
    ticker_for,
    traded_days,
    without,
)
from solidez.sources.readers.dated_table import DatedTable, dated_table
from solidez.sources.readers.field_securities import (
    CURRENCY_LABELS,
    SECURITY_LABELS,
    SecurityColumns,
    check_currency,
    is_security,
    securities_of,
)
from solidez.sources.readers.price_fields import (
    NO_CLOSE,
    close_rank,
    has_vendor_code,
    is_another_price,
    is_change,
    is_close,
    is_field,
    is_level,
    is_volume,
    names_another_field,
)
from solidez.sources.readers.price_meaning import HIGHEST_RATE, names_another_series
from solidez.sources.readers.price_titles import other_index
from solidez.sources.readers.securities import (
    INDEX,
    bvc_ticker,
    is_index,
    is_listed,
    is_not_in_pesos,
    security_named,
)
from solidez.sources.readers.ticker_headings import ticker_headings
from solidez.sources.request import ReadRequest

_FORMAT = "prices with one column per field"


def read_field_columns(sheet: Sheet, request: ReadRequest) -> list[Extract]:
    """Read the close of each security. No other field is stored."""
    table = _table(sheet, request)
    if not table:
        return []
    found = [_named_by_sheet(each, sheet) for each in securities_of(table)]
    if len(found) == 1 and not _is_wanted(table, found[0], request):
        return []
    others = [each.name for each in found if each.name and _is_other(each.name, found, request)]
    shares = [each for each in found if each.name not in others]
    if not shares:
        return []
    if len(found) > 1 and not all(each.name for each in shares):
        if not request.has_ticker and not any(each.name for each in shares):
            return []
        raise _several()
    described, parts = _FORMAT, []
    notes: list[str] = []
    for each in shares:
        body = _body(table, each, request)
        if "ticker" in body.columns:
            listed = list(_by_name(table, body, request, others))
        elif each.name:
            ticker = ticker_for(bvc_ticker(each.name), request, alone=len(found) == 1)
            listed = [closes(body, request, ticker, table.in_stated_order)]
        else:
            nameless = nameless_export(_FORMAT, body, request, table.in_stated_order)
            described, listed = nameless.format, [nameless.rows]
        notes += body.notes + left_out(_other_securities(each, body))
        if empty := each.name and not any(map(len, listed)):
            notes.append(f"{each.name} has no closes. Download it again")
        parts += [] if empty else [_checked(rows, body, each, request) for rows in listed]
    if not any(map(len, parts)):
        return []
    rows = pa.concat_tables(parts)
    notes += left_out(others) + adjusted_note(rows.filter(pc.not_equal(rows["ticker"], INDEX)))
    return [export(described, _once_a_day(rows), tuple(dict.fromkeys(notes)))]


def unread_fields(sheet: Sheet, request: ReadRequest) -> InputError | None:
    """Explain why a table of a security's fields was not read, unless it may be a macro series."""
    table = dated_table(sheet, _is_price_field)
    if not table:
        return None
    found = list(securities_of(table))
    names = [each.name for each in found if each.name]
    if foreign := [name for name in names if is_not_in_pesos(name)]:
        if not request.has_ticker and not foreign[0].casefold().endswith("equity"):
            return None
        remedy = "Download the share's prices in pesos, from the BVC (CB Equity in Bloomberg)."
        return InputError(f"{foreign[0]} is not a share of the BVC or a stock index", remedy)
    close = next((at for at, heading in table.headings.items() if is_close(heading)), None)
    if close is None:
        named = request.has_ticker or any(map(is_listed, names)) or security_named(request.names[0])
        cause = "no heading is that of a close as traded"
        return InputError(cause, NO_CLOSE) if named else None
    if names or request.has_ticker:
        return None
    # A rate or a spread has a last price too, but no volume.
    if not any(map(is_volume, table.headings.values())):
        return None
    if len(found) > 1 or len(_best_closes(found[0], request)) > 1:
        return _several()
    try:
        values = closes(table.body({"close": close}), request, INDEX)["close"].to_pylist()
    except InputError:
        values = []
    is_rate = values and median(values) < HIGHEST_RATE
    return None if is_rate else request.no_ticker()


def _table(sheet: Sheet, request: ReadRequest) -> DatedTable | None:
    own = request.layout.columns
    if "close" in own:
        return dated_table(sheet, lambda text: fold(text) == fold(own["close"]), own.get("date"))
    if table := dated_table(sheet, is_close, own.get("date")):
        return table
    # Beside any column but its own changes, a bare `Valor` could be anything.
    table = dated_table(sheet, is_level, own.get("date"))
    if not table and request.has_ticker and not ticker_headings(sheet):
        table = dated_table(sheet, _may_be_a_share, own.get("date"))
        above = [cell for cells in sheet.head[: table.row if table else 0] for cell in cells]
        if any(map(is_field, above)):
            return None
    return table if table and len(_without_changes(table)) == 1 else None


def _without_changes(table: DatedTable) -> list[int]:
    """The columns that may hold a series: not those of changes, nor those of remarks."""
    return [
        at
        for at, heading in table.headings.items()
        if not is_change(heading) and (is_level(heading) or table.has_figures(at))
    ]


def _may_be_a_share(heading: str) -> bool:
    return not (names_another_field(heading) or names_another_series(heading))


def _is_price_field(heading: str) -> bool:
    return is_close(heading) or has_vendor_code(heading) or is_another_price(heading)


def _several() -> InputError:
    return InputError(
        "several columns hold closes, and the file does not say of which security each is",
        "Write each one's name, such as BOGOTA CB Equity, above its first field. "
        "Or give each a file of its own.",
    )


def _named_by_sheet(columns: SecurityColumns, sheet: Sheet) -> SecurityColumns:
    if columns.name or not is_security(sheet.name):
        return columns
    return replace(columns, name=sheet.name)


def _other_securities(columns: SecurityColumns, body: Body) -> list[str]:
    unread = (text for text in columns.headings.values() if text != body.columns["close"].heading)
    return [text for text in unread if is_security(text) and not is_field(text)]


def _column(columns: SecurityColumns, labels: set[str]) -> int | None:
    return next((at for at, text in columns.headings.items() if fold(text) in labels), None)


def _ticker_column(columns: SecurityColumns, request: ReadRequest) -> int | None:
    own = request.layout.columns.get("ticker")
    return _column(columns, {fold(own)} if own else SECURITY_LABELS)


def _is_wanted(table: DatedTable, columns: SecurityColumns, request: ReadRequest) -> bool:
    """Whether something says that a table's only series is a security."""
    if request.has_ticker:
        return True
    by_file = security_named(request.names[0])
    titles = [" ".join(cells.values()) for cells in columns.around]
    if any(map(is_level, columns.headings.values())) and not _best_closes(columns, request):
        if columns.name:
            return is_index(columns.name)
        return bool(by_file and by_file.ticker == INDEX) and not other_index(titles)
    if (at := _ticker_column(columns, request)) is not None:
        return any(is_security(text_in(cells, at)) for cells in table.sheet.head[table.row + 1 :])
    return bool(columns.name or by_file)


def _is_other(name: str, found: list[SecurityColumns], request: ReadRequest) -> bool:
    """Whether a name is not a share's. The user may vouch for one, such as another index."""
    stated = request.has_ticker and len(found) == 1
    return is_not_in_pesos(name) or (names_another_series(name) and not stated)


def _best_closes(columns: SecurityColumns, request: ReadRequest) -> list[int]:
    if own := request.layout.columns.get("close"):
        return [at for at, text in columns.headings.items() if fold(text) == fold(own)]
    ranks = {at: n for at, text in columns.headings.items() if (n := close_rank(text)) is not None}
    return [at for at, rank in ranks.items() if rank == min(ranks.values())]


def _body(table: DatedTable, columns: SecurityColumns, request: ReadRequest) -> Body:
    """Read one security's dates, closes and volumes, and refuse another currency."""
    headings = columns.headings
    best = _best_closes(columns, request)
    if not best and len(series := _without_changes(table)) == 1:
        best = [at for at in series if at in headings]
    if not best:
        raise InputError(f"no heading of {columns.name} is that of a close as traded", NO_CLOSE)
    if len(best) > 1:
        raise _several()
    # The user's ticker must not contradict the heading.
    heading = headings[best[0]]
    ticker_for(INDEX if fold(heading) in ("indice", "index") else bvc_ticker(heading), request)
    columns.check_remarks(best[0])
    wanted = {
        "close": best[0],
        "volume": next((at for at, text in headings.items() if is_volume(text)), None),
        "ticker": _ticker_column(columns, request),
        "currency": _column(columns, CURRENCY_LABELS),
    }
    named = {name: at for name, at in wanted.items() if at is not None}
    body = table.body(named, [at for at, text in headings.items() if is_field(text)])
    if "currency" in named:
        for currency in pc.unique(body.columns["currency"].text).drop_null().to_pylist():
            check_currency(currency)
    return body


def _by_name(
    table: DatedTable, body: Body, request: ReadRequest, others: list[str]
) -> Iterator[pa.Table]:
    """Split a table with a column of names. Those that are not shares are added to `others`."""
    rows = closes(body, request, None, table.in_stated_order)
    names = pc.unique(rows["ticker"]).to_pylist()
    for name in names:
        if is_not_in_pesos(name) or names_another_series(name):
            others.append(name)
            continue
        own = rows.filter(pc.equal(rows["ticker"], name))
        ticker = ticker_for(bvc_ticker(name), request, alone=len(names) == 1)
        position = own.schema.get_field_index("ticker")
        yield own.set_column(position, own.field(position), pa.repeat(ticker, len(own)))


def _checked(
    rows: pa.Table, body: Body, columns: SecurityColumns, request: ReadRequest
) -> pa.Table:
    """Refuse values that are not closes, and drop the days that a terminal filled in."""
    if not len(rows):
        return rows
    ticker, volume = rows["ticker"][0].as_py(), body.columns.get("volume")
    checked_column(rows, ticker, request)
    if not is_listed(columns.name or ticker):
        refuse_yields(rows, volume)
    weekends = rows.filter(pc.greater_equal(pc.day_of_week(rows["date"]), SATURDAY))
    filled_in = carried(rows) & set(weekends["place"].to_pylist())
    return traded_days(without(rows, filled_in), volume)


def _once_a_day(rows: pa.Table) -> pa.Table:
    """Refuse two closes of a ticker on one day. They are other securities', or of every hour."""
    seen: dict[tuple[object, object], float] = {}
    for row in rows.to_pylist():
        if seen.setdefault((row["ticker"], row["date"]), row["close"]) != row["close"]:
            raise InputError(
                f"{row['ticker']} has two closes on {row['date']}",
                "Download daily prices. If these are of several securities, name each above its "
                "fields, or in a column headed `ticker`.",
                row["place"],
            )
    return rows
