"""How statistical offices write years, months and quarters."""

import re

from solidez.sources.layout.dates import MONTH_NUMBERS, read_date
from solidez.sources.layout.words import fold

# DANE marks provisional figures like this: 2024pr, 2023p, May*.
_PROVISIONAL = r"(?: ?(?:pr|p|e|r))?"
_YEAR = re.compile(rf"((?:19|20)\d\d){_PROVISIONAL}")
_QUARTER_ENDS = {
    spelling: 3 * number
    for number, roman in enumerate(("i", "ii", "iii", "iv"), start=1)
    for spelling in (roman, f"q{number}", f"t{number}", f"{number}t", f"{number}q")
}
_YEAR_FIRST = re.compile(r"(?P<year>\d{4}) ?(?P<quarter>[qt]\d|[iv]+)")
_YEAR_LAST = re.compile(r"(?P<quarter>[qt]\d|\d[qt]|[iv]+) ?(?P<year>\d{4})")


def year_of(text: str) -> int | None:
    """Return the year if the text is only a year, such as `2024` or `2024pr`."""
    found = _YEAR.fullmatch(fold(text))
    return int(found[1]) if found else None


def month_of(text: str) -> int | None:
    """The month that a heading names, or the last month of its quarter."""
    word = re.sub(r" (pr|p|e|\d)$", "", fold(text))
    return MONTH_NUMBERS.get(word) or _QUARTER_ENDS.get(re.sub(r"(?<=[iv])pr?$", "", word))


def quarter_as_month(text: str) -> str | None:
    """`2020-Q1` gives `2020-03`."""
    if not re.search("(?i)[qtiv]", text):
        return None
    found = _YEAR_FIRST.fullmatch(fold(text)) or _YEAR_LAST.fullmatch(fold(text))
    month = found and _QUARTER_ENDS.get(found["quarter"])
    return f"{found['year']}-{month:02}" if found and month else None


def is_period(text: str, *, monthly: bool = True) -> bool:
    """Whether a cell is a day or, if `monthly`, a month or a quarter."""
    day = re.sub(r"[T ]+\d+:.*", "", text)
    dated = read_date(day, "dmy", monthly=monthly) or read_date(day, "mdy", monthly=monthly)
    return bool(dated or (monthly and quarter_as_month(text)))
