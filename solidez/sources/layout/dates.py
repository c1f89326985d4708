"""Reads dates, months and times of day, in English and Spanish.

A column has few distinct dates, so each one is parsed only once.
"""

import re
from collections.abc import Callable
from datetime import date, timedelta
from itertools import pairwise

import pyarrow as pa
import pyarrow.compute as pc

from solidez.sources.entries import AmbiguousError
from solidez.sources.layout.cells import Cells, first
from solidez.sources.layout.words import fold
from solidez.sources.settings import DateOrder
from solidez.sources.withholding import Quoting

Plausible = Callable[[DateOrder, list[date]], bool]
"""A test of whether the dates, read in one order, are what the format usually contains."""

_MONTH_NAMES = (
    "enero january",
    "febrero february",
    "marzo march",
    "abril april",
    "mayo may",
    "junio june",
    "julio july",
    "agosto august",
    "septiembre setiembre september sept",
    "octubre october",
    "noviembre november",
    "diciembre december",
)
MONTH_NUMBERS = {
    spelling: number
    for number, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for spelling in (name, name[:3])
}
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
# The time and its zone are dropped, because converting the zone could change the day.
_CLOCK = r"(?i)[T ]+\d{1,2}:\d\d[\d:.,]*[\s\x{a0}\x{202f}]*([ap]\.?.?m\.?)? ?(Z|UTC|[-+][\d:]+)?$"
_TIME = re.compile(
    r"(?:.*\d[t ])?(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?"
    r"\s*(?:([ap])\.?\s?m\.?)?(?:z|[-+][\d:]+)?"
)
_NORMAL_TIME = r"^([01]\d|2[0-3]):[0-5]\d:[0-5]\d$"
_NUMERIC = re.compile(r"(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d\d)")
_EXCEL_EPOCH = date(1899, 12, 30)
_YEARS = range(1900, 2101)
_CENTURY_PIVOT = 50
_QUARTER_DAYS = 92
_MID_MONTH = 15
# A fixed day may move to the next working day, past a weekend and a holiday.
_WEEKEND_DAYS = 3


def read_date(text: str, order: DateOrder = "dmy", *, monthly: bool = False) -> date | None:
    """Read one date from text.

    Parameters
    ----------
    text : str
        A date with no time of day, such as `2024-01-31`, `31/01/2024`, `20240131` or
        `31 de enero de 2024`, or Excel's serial number for a day.
    order : {"dmy", "mdy", "ymd"}
        The order of the fields in a date such as `01/02/2024`.
    monthly : bool
        Whether to accept a month with no day, such as `ene-24`. It gives the month's first day.

    Returns
    -------
    date or None
        None if the text is not a date from 1900 to 2100. A year of two digits is in 1950 to 2049.
    """
    try:
        if re.fullmatch(r"[1-7]\d{4}([.,]\d+)?", text):
            return _EXCEL_EPOCH + timedelta(days=int(text[:5]))
        year, month, day = _fields(text, order)
        if len(year) not in (2, 4) or not (day or monthly):
            return None
        century = 0 if len(year) == 4 else 2000 if int(year) < _CENTURY_PIVOT else 1900
        found = date(century + int(year), MONTH_NUMBERS.get(month) or int(month), int(day or 1))
    except (ValueError, OverflowError):
        return None
    return found if found.year in _YEARS else None


def _fields(text: str, order: DateOrder) -> tuple[str, str, str]:
    """Return the year, month and day as written. The day is empty if there is none."""
    if numeric := _NUMERIC.fullmatch(text):
        fields = dict(zip(order, numeric.group(1, 3, 4), strict=True))
        if len(fields["d"]) <= 2:
            return fields["y"], fields["m"], fields["d"]
    elif compact := re.fullmatch(r"(\d{4})[mM]?(\d\d)(\d\d|)(?:[.,]00?)?", text):
        return compact[1], compact[2], compact[3]
    else:
        words = [w for w in re.findall(r"\d+|[^\d ]+", fold(text)) if w not in ("de", "del")]
        named = [word in MONTH_NUMBERS for word in words]
        match words:
            case [year, month, day] if len(year) == 4 and not named[0]:
                return year, month, day
            # 2024.1 may be October, with its zero lost.
            case [year, month] if len(year) == 4 and not named[0] and text[-2:-1] not in ".,":
                return year, month, ""
            case [month, day, year] if named[0]:
                return year, month, day
            case [day, month, year] if named[1]:
                return year, month, day
            case [month, year] if named[0] or len(year) == 4:
                return year, month, ""
    raise ValueError(text)


def _days(cells: Cells) -> pa.DictionaryArray:
    """The cells without any time of day."""
    encoded = cells.text.dictionary_encode()
    days = pc.replace_substring_regex(encoded.dictionary, _CLOCK, "").dictionary_encode()
    return days.take(encoded.indices)


def order_evidence(cells: Cells) -> list[int]:
    """Return the first row of each distinct date. `decide_order` needs no other rows."""
    encoded = _days(cells)
    return pc.index_in(pa.arange(0, len(encoded.dictionary)), encoded.indices).to_pylist()


def _at_month_edges(_: DateOrder, dates: list[date]) -> bool:
    return all(1 in (day.day, (day + timedelta(days=1)).day) for day in dates)


def _on_one_day(order: DateOrder, dates: list[date], stated: DateOrder | None) -> bool:
    """Whether all are on one day of the month. Within a year, they could be a few days running."""
    several_years = len({day.year for day in dates}) > 1
    return len({day.day for day in dates}) == 1 and (several_years or order == stated)


def stated_order(heading: str) -> DateOrder | None:
    """The order that a heading such as `Fecha (dd/mm/aaaa)` gives, if it gives whole dates."""
    found = re.search(r"\b(dd mm+|mm+ dd) [ay]{4}\b", fold(heading))
    return None if not found else "dmy" if found[1][0] == "d" else "mdy"


def decide_order(
    cells: Cells, *, monthly: bool = False, plausible: Plausible | None = None
) -> DateOrder:
    """Decide the order of day, month and year from a whole column.

    Parameters
    ----------
    cells : Cells
        The column of dates.
    monthly : bool
        Whether the dates represent months. If several orders are valid, and `plausible` is not
        given, the order that gives only first or last days of months is chosen, or else the
        one that gives the same day of every month.
    plausible : Plausible, optional
        The format's own test, to choose between several valid orders.

    Returns
    -------
    {"dmy", "mdy", "ymd"}
        The order in which every date is valid. If there is none, it is the order that reads the
        most dates, so that `parse_dates` can name the bad cell.

    Raises
    ------
    InputError
        If two orders give different dates and nothing shows which is right.
    """
    text = _days(cells).dictionary_decode()
    distinct = pc.unique(text).drop_null().to_pylist()
    numeric = [value for value in distinct if _NUMERIC.fullmatch(value)]
    orders: list[DateOrder] = ["dmy", "mdy"]
    if any(re.fullmatch(r"\d\d-\d\d-\d\d", value) for value in numeric):
        orders.append("ymd")
    readings = {o: [day for value in numeric if (day := read_date(value, o))] for o in orders}
    whole = [order for order in orders if len(readings[order]) == len(numeric)]
    if not whole:
        # Parsing in the order that reads the most then names the odd cell.
        return max(orders, key=lambda order: len(readings[order]))
    if all(readings[order] == readings[whole[0]] for order in whole):
        return whole[0]
    test = plausible or (_at_month_edges if monthly else None)
    likely = [order for order in whole if test and test(order, readings[order])]
    if monthly and not plausible and not likely:
        stated = stated_order(cells.heading)
        likely = [order for order in whole if _on_one_day(order, readings[order], stated)]
    if len(likely) == 1:
        return likely[0]
    doubtful = next(v for v in numeric if len({read_date(v, order) for order in whole}) > 1)
    choices = " or ".join(f'"{order}" ({_ORDER_WORDS[order]})' for order in whole)
    error = cells.error(
        pc.index(text, doubtful).as_py(),
        "nothing in the column tells the day from the month",
        "In solidez.toml add [[files]] with this file's name as `file`, "
        f"and date_order = {choices}.",
    )
    raise AmbiguousError(**vars(error), key="date_order", choices=tuple(whole))


def parse_dates(cells: Cells, order: DateOrder, *, monthly: bool = False) -> pa.Array:
    """Convert a column to dates. Any time of day is ignored.

    Parameters
    ----------
    cells : Cells
        The column.
    order : {"dmy", "mdy", "ymd"}
        The order of the fields, from the settings or from `decide_order`.
    monthly : bool
        Whether to accept a month with no day. It gives the month's first day.

    Returns
    -------
    pyarrow.Array
        The dates, as `date32`, with NULL for empty cells.

    Raises
    ------
    InputError
        If a cell is not a date, or if Excel swapped day and month in part of the column.
    """
    encoded = _days(cells)
    distinct = encoded.dictionary.to_pylist()
    days = [read_date(value, order, monthly=monthly) for value in distinct]
    dates = pa.array(days, pa.date32()).take(encoded.indices)
    what, form = ("month", "YYYY-MM") if monthly else ("date", "YYYY-MM-DD")
    if any(_NUMERIC.fullmatch(v) for v, day in zip(distinct, days, strict=True) if day is None):
        what += f" with the {_ORDER_WORDS[order]}"
    unread = pc.and_(pc.is_valid(cells.text), pc.is_null(dates))
    cells.refuse(unread, f"this is not a {what}", f"Write it as {form}.")
    if cells.numbers is not None and _half_converted(distinct, days):
        cells.refuse(
            pc.match_substring_regex(cells.text, r"^\d{4}-"),
            "Excel made dates only of the cells whose day is 12 or less, swapping day and month",
            "Use the file as it was downloaded, without saving it in Excel.",
        )
    return dates


def _half_converted(texts: list[str], days: list[date | None]) -> bool:
    """Whether Excel, set to the other order, converted some dates and left the rest as text."""
    read = [(text, day) for text, day in zip(texts, days, strict=True) if day]
    left = [day for text, day in read if _NUMERIC.fullmatch(text)]
    converted = [day for text, day in read if text == day.isoformat()]
    return (
        bool(left)
        and all(day.day > 12 for day in left)
        and all(day.day <= 12 for day in converted)
        and any(day.day != day.month for day in converted)
    )


def mid_month_notes(days: pa.Array, places: pa.Array, *, from_workbook: bool) -> tuple[str, ...]:
    """Return a note on the first date of a month that may be Excel's reading of `dic-24`."""
    doubted = _may_be_years(sorted(pc.unique(days).drop_null().to_pylist()), from_workbook)
    row = first(pc.is_in(days, pa.array(doubted, days.type)))
    if row is None:
        return ()
    doubt = (
        "is in mid-month, and was taken for its month. "
        "Check the year: Excel turns dic-24 into the 24th of December of the current year"
    )
    return (Quoting(f"{places[row]}: {days[row]} {doubt}", f"{places[row]}: the date {doubt}"),)


def _may_be_years(days: list[date], from_workbook: bool) -> list[date]:
    """The dates whose day may be a year. Excel puts all such dates in the year of their typing."""
    by_day: dict[int, list[date]] = {}
    for day in days:
        by_day.setdefault(day.day, []).append(day)
    fixed = [
        number
        for number, same in by_day.items()
        if number > 1
        and (
            len({day.year for day in same}) > 2
            or any(a.year < b.year and (b - a).days <= _QUARTER_DAYS for a, b in pairwise(same))
            # Excel saves its own dates in text with no year, and these days are no recent year.
            or (not from_workbook and len(same) > 1 and number <= _MID_MONTH)
        )
    ]
    # A month's last working day is the 26th or later, but is not the 26th or 27th every time.
    last = 27 if len(by_day) == 1 < len(days) else 25
    return [
        day
        for day in days
        # If the day is that of the year, both readings give the same month.
        if 1 < day.day <= last
        and day.day != day.year % 100
        and not any(abs(day.day - number) <= _WEEKEND_DAYS for number in fixed)
    ]


def parse_times(cells: Cells) -> pa.Array:
    """Convert a column to times of day.

    Parameters
    ----------
    cells : Cells
        Times such as `9:05`, `2:30:15 p. m.` or `93000`, or Excel's fractions of a day.

    Returns
    -------
    pyarrow.Array
        Text in the format HH:MM:SS, with NULL for empty cells.

    Raises
    ------
    InputError
        If a cell is not a time of day.
    """
    if pc.all(pc.match_substring_regex(cells.text, _NORMAL_TIME)).as_py():
        return cells.text
    encoded = cells.text.dictionary_encode()
    distinct = [_read_time(value.casefold()) for value in encoded.dictionary.to_pylist()]
    times = pa.array(distinct, pa.string()).take(encoded.indices)
    unread = pc.and_(pc.is_valid(cells.text), pc.is_null(times))
    cells.refuse(unread, "this is not a time of day", "Write it as HH:MM:SS.")
    return times


def _read_time(text: str) -> str | None:
    if clock := _TIME.fullmatch(text):
        hour, minute, second = (int(part or 0) for part in clock.group(1, 2, 3))
        if clock[4] and hour <= 12:
            hour = hour % 12 + (12 if clock[4] == "p" else 0)
    elif re.fullmatch(r"\d{5,6}", text):
        hour, minute, second = int(text[:-4]), int(text[-4:-2]), int(text[-2:])
    elif re.fullmatch(r"0[.,]\d+", text):
        # Excel's fraction of a day.
        minutes, second = divmod(round(float(text.replace(",", ".")) * 86_400), 60)
        hour, minute = divmod(minutes, 60)
    else:
        return None
    return f"{hour:02}:{minute:02}:{second:02}" if hour < 24 and max(minute, second) < 60 else None
