"""Monthly figures on a fixed day, and the dates that Excel damages."""

from datetime import date
from pathlib import Path

import pytest

from tests.sources.files import delimited, read, refusal, write, xlsx

CASES = Path(__file__).parents[2] / "cases/field"
RATE = "Tasa de política monetaria"
FORMS = {
    "iso": lambda rows: delimited(rows),
    "day first": lambda rows: delimited(as_text(rows)),
    "text cells": lambda rows: xlsx(Datos=as_text(rows)),
    "date cells": lambda rows: xlsx(Datos=rows),
}


def as_text(rows):
    return [[f"{c:%d/%m/%Y}" if isinstance(c, date) else c for c in row] for row in rows]


def table(days, heading="Fecha"):
    return [[heading, RATE], *([day, 6.5] for day in days)]


def months(first, count, day):
    return [date(first + n // 12, n % 12 + 1, day) for n in range(count)]


def assert_read_quietly(path, days):
    extract = read(path)["macro"]
    assert extract.rows["month"].to_pylist() == [day.replace(day=1) for day in days]
    assert extract.notes == ()


def test_suameca_dates_a_month_on_the_15th():
    assert_read_quietly(CASES / "06_suameca_mid_month.xlsx", months(2017, 18, 15))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("day", [2, 5, 12, 15, 20, 24, 26])
def test_any_fixed_day_that_runs_into_another_year(tmp_path, form, day):
    days = months(2024, 15, day)[9:]
    assert_read_quietly(write(tmp_path, FORMS[form](table(days))), days)


@pytest.mark.parametrize(
    ("form", "heading", "year", "day"),
    [
        ("iso", "Fecha", 2024, 15),
        ("text cells", "Fecha", 2024, 20),
        ("date cells", "Fecha (dd/mm/aaaa)", 2024, 15),
        ("day first", "Fecha (dd/mm/aaaa)", 2024, 5),
        ("date cells", "Fecha", 2019, 20),
        ("date cells", "Fecha", 2024, 24),
    ],
)
def test_a_fixed_day_in_one_year_that_cannot_be_excel_s(tmp_path, form, heading, year, day):
    days = months(year, 8, day)
    assert_read_quietly(write(tmp_path, FORMS[form](table(days, heading))), days)


def test_the_plain_layout_may_have_a_fixed_day(tmp_path):
    days = months(2023, 14, 20)
    rows = [["month", "series", "value"], *([day, "vix", 20] for day in days)]
    assert_read_quietly(write(tmp_path, xlsx(A=rows)), days)


@pytest.mark.parametrize(
    ("form", "days"),
    [
        ("date cells", months(2026, 12, 24)),
        ("date cells", months(2026, 12, 15)),
        ("date cells", months(2027, 12, 26)),
        ("iso", months(2026, 12, 24)),
        # nov-24 and dic-24, each typed in the following month.
        ("date cells", [date(2024, 11, 24), date(2025, 12, 24)]),
    ],
)
def test_a_day_that_may_be_the_year_still_warns(tmp_path, form, days):
    (note,) = read(write(tmp_path, FORMS[form](table(days))))["macro"].notes
    assert "Check the year" in note


@pytest.mark.parametrize(
    "days",
    [
        # The first of each month of three years, with day and month swapped.
        [date(year, 1, month) for year in (2021, 2022, 2023) for month in range(1, 13)],
        # oct-23 to mar-24, typed in 2026.
        [*months(2026, 12, 23)[9:], *months(2026, 3, 24)],
        # Excel in English converts only the months that it knows.
        ["ene-24", date(2026, 2, 24), date(2026, 3, 24), "abr-24", date(2026, 5, 24)],
    ],
)
def test_dates_that_excel_surely_damaged_are_refused(tmp_path, days):
    assert "taken for a day" in refusal(write(tmp_path, xlsx(A=table(days)))).cause


def test_a_few_days_running_are_not_taken_for_months(tmp_path):
    path = write(tmp_path, FORMS["day first"](table(months(2024, 8, 5))))
    assert "tells the day from the month" in refusal(path).cause
