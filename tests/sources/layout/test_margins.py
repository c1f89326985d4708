import pytest

from tests.sources.files import column, read, refusal, write

TABLE = "date,ticker,close\n2024-01-02,A,10\n2024-01-03,A,11\n"


@pytest.mark.parametrize(
    "footer",
    ["Fuente: BVC, 2024", "\nTotal,,21", ",,\nPreparado por Riesgos\n* Provisional", "\n\n,,"],
)
def test_footers_are_left_out(tmp_path, footer):
    assert column(write(tmp_path, TABLE + footer), "close") == [10, 11]


def test_a_footer_that_is_not_a_remark_is_noted(tmp_path):
    assert "line 4" in read(write(tmp_path, TABLE + "Total,,21"))["prices"].notes[0]


@pytest.mark.parametrize(
    "row",
    [
        *("2024-0", "2024-01-04,A", ",A,12", ",A,", "sin fecha,A,12", "2024-13-45,A,", "#REF!,A,"),
        '2024-01-04,A,"12',
        *("2024-01-04,A,12,5", '2024-01-04,"A,12\n2024-01-05,A,13', "Fuente: x\n2024-01-04,A,12"),
    ],
)
@pytest.mark.parametrize("gap", ["", "\n"])
def test_a_damaged_last_row_is_never_a_footer(tmp_path, row, gap):
    assert refusal(write(tmp_path, TABLE + gap + row)).place == f"line {4 + len(gap)}"


def test_an_unquoted_decimal_comma_is_refused_under_blank_headings(tmp_path):
    content = "date,ticker,close,,\n2024-01-02,A,1,5,\n"
    assert "quotation marks" in refusal(write(tmp_path, content)).remedy


def test_data_above_the_headings_is_refused(tmp_path):
    assert refusal(write(tmp_path, "2024-01-01,A,9\n" + TABLE)).place == "line 1"
