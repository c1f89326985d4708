import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solidez.core.errors import InputError
from solidez.sources.layout.cells import Cells, numbered
from solidez.sources.layout.numbers import decide_mark, parse_numbers


def cells(*values):
    return Cells.from_values("amount", values, numbered("line", range(1, len(values) + 1)))


def numbers(*values):
    return parse_numbers(cells(*values), decide_mark(cells(*values))).to_pylist()


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("32.878.868.825,55", 32878868825.55),
        ("52,500.00", 52500),
        ("1'234.567,89", 1234567.89),
        ("$\u00a01\u00a0234,5", 1234.5),
        ("COP 1.000.000", 1e6),
        ("-$ 12.5", -12.5),
        ("$ (1,234.50)", -1234.5),
        ("($1,234.50)", -1234.5),
        ("\u22123,5", -3.5),
        ("1,07489E+14", 1.07489e14),
        ("0.750", 0.75),
        ("1234,567", 1234.567),
        ("-", None),
        ("n.d.", None),
        ("", None),
    ],
)
def test_known_forms(written, value):
    assert numbers(written) == [value]


@pytest.mark.parametrize(
    "written", ["12a", "1.2.3", "1,23,456", "12 34", "US$5", "5%", "inf", "1e999", "(-5)", "--5"]
)
def test_what_is_not_a_number_is_named(written):
    with pytest.raises(InputError) as caught:
        numbers("1", written)
    assert (caught.value.place, caught.value.value) == ("line 2", written)


@given(
    st.lists(st.integers(-(10**15), 10**15), min_size=1, max_size=8),
    st.sampled_from([",.", ".,", " ,", "\u00a0,", "'."]),
    st.sampled_from(["", "$", "$ "]),
)
def test_any_amount_survives_any_locale(cents, marks, sign):
    amounts = [cent / 100 for cent in cents]
    locale = str.maketrans(",.", marks)
    assert numbers(*(sign + f"{a:,.2f}".translate(locale) for a in amounts)) == amounts


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_float_survives_to_the_last_bit(value):
    assert numbers(repr(value), "0.5") == [value, 0.5]


def test_the_column_then_the_file_settles_the_mark():
    assert numbers("1.234", "2.000.000") == [1234, 2e6]
    assert numbers("1.234", "2.5") == [1.234, 2.5]
    assert decide_mark(cells("1.234"), [cells("7,25")]) == ","
    for others in ([], [cells("7,25"), cells("7.25")]):
        with pytest.raises(InputError, match="decimal = "):
            decide_mark(cells("1.234", "15"), others)


def test_mixed_marks_are_refused():
    with pytest.raises(InputError, match="mixes decimal marks"):
        numbers("1.5", "2,5")


def test_true_numbers_are_untouched_by_the_mark_of_text_beside_them():
    assert numbers(1.234, "2,5") == [1.234, 2.5]


def test_floats_become_ids_without_an_exponent():
    values = pa.array([1007.0, 123456789012345.0, float("nan")])
    text = Cells.from_arrow("id", values, numbered("row", [1, 2, 3])).text
    assert text.to_pylist() == ["1007", "123456789012345", None]
