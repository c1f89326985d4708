from datetime import date, datetime, time

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solidez.core.errors import InputError
from solidez.sources.layout.cells import Cells, numbered
from solidez.sources.layout.dates import decide_order, parse_dates, parse_times


def cells(*values):
    return Cells.from_values("date", values, numbered("line", range(1, len(values) + 1)))


def dates(*values, monthly=False):
    order = decide_order(cells(*values), monthly=monthly)
    return parse_dates(cells(*values), order, monthly=monthly).to_pylist()


@pytest.mark.parametrize(
    "written",
    [
        *("2024/12/31", "20241231", "31.12.2024", "12/31/24", "31-dic-24", "Dec 31, 2024"),
        *("31 de Diciembre de 2024", "31DEC2024", "2024-12-31 23:00:00-05:00", "45657", 45657.0),
        *("31/12/2024 12:00:00 a. m.", "2024-12-31T00:00:00.000", datetime(2024, 12, 31, 9)),
    ],
)
def test_forms_of_a_day(written):
    assert dates(written) == [date(2024, 12, 31)]


@pytest.mark.parametrize(
    "written",
    ["1980-09", "198009", 198009.0, "sep-80", "sept.-80", "9/1980", "1980M09", "1980-Sep"],
)
def test_forms_of_a_month(written):
    assert dates(written, monthly=True) == [date(1980, 9, 1)]


@pytest.mark.parametrize("written", ["2024-02-30", "2024-12", "2024", "ayer", "0024-01-01", "1007"])
def test_what_is_not_a_day_is_named(written):
    with pytest.raises(InputError) as caught:
        dates("2024-01-01", written)
    assert (caught.value.place, caught.value.value) == ("line 2", written)


@given(
    st.lists(st.dates(date(1950, 1, 1), date(2049, 12, 31)), min_size=1, max_size=6),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m-%d-%y", "%y-%m-%d", "%d %b %Y"]),
)
def test_dates_are_read_right_or_refused_never_misread(days, form):
    try:
        assert dates(*(day.strftime(form) for day in days)) == days
    except InputError as error:
        assert "date_order" in error.remedy
        assert "-" in form or all(day.day <= 12 for day in days)


def test_one_cell_settles_the_column():
    assert dates("01/02/2024", "13/02/2024")[0] == date(2024, 2, 1)
    assert dates("01/02/2024", "02/13/2024")[0] == date(2024, 1, 2)
    with pytest.raises(InputError, match="date_order"):
        dates("01/02/2024", "03/02/2024")
    with pytest.raises(InputError, match="not a date with the day first"):
        dates("13/02/2024", "14/02/2024", "02/15/2024")


def test_months_fall_on_their_first_day():
    assert dates("01/02/2024", "01/03/2024", monthly=True) == [date(2024, 2, 1), date(2024, 3, 1)]


def test_a_column_that_excel_half_converted_is_refused():
    with pytest.raises(InputError, match="swapping day and month"):
        dates("02/13/2024", date(2024, 12, 2), date(2024, 11, 2))


def test_times():
    written = cells("2:05 p. m.", "14:05:00", time(14, 5), "140500", 845 / 1440, "12:10 AM")
    assert parse_times(written).to_pylist() == ["14:05:00"] * 5 + ["00:10:00"]
    with pytest.raises(InputError, match="not a time"):
        parse_times(cells("25:00"))
