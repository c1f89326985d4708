"""Exports of terminals, whose headings are fields. Every name and number is invented."""

from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from tests.sources.files import read, refusal, write, xlsx
from tests.sources.readers.test_prices import closes, on_days, table

FIELD = Path(__file__).parents[2] / "cases" / "field"
ONE, OTHER, NOISE = [7100, 7160, 7240], [910, 905, 915], [7010, 7020, 7030]
BOGOTA = on_days("BOGOTA", *ONE)
BOTH = BOGOTA | on_days("ROBLE", *OTHER)
PREAMBLE = "Security;{}\nStart Date;2/13/2024\nEnd Date;2/15/2024\nPeriod;{}\nCurrency;{}\n\n"


def forms(folder, content):
    """The table as CSV, and as a workbook with real dates and numbers."""

    def typed(cell):
        is_day = cell.startswith("2024-")
        return date.fromisoformat(cell) if is_day else int(cell) if cell.isdigit() else cell

    rows = [list(map(typed, line.split(";"))) for line in content.splitlines()]
    return write(folder, content), write(folder, xlsx(Hoja1=rows), "file.xlsx")


def test_the_case_gives_twelve_closes_of_the_ticker():
    path = FIELD / "01_bloomberg_fields.csv"
    rows = pd.read_csv(path)
    days = map(date.fromisoformat, rows["date"])
    expected = {("BOGOTA", day): close for day, close in zip(days, rows["px_last"], strict=True)}
    assert closes(path, ticker="BOGOTA") == expected
    assert (len(expected), *list(expected.values())[::11]) == (12, 30_020, 30_580)
    assert not read(path, ticker="BOGOTA")["prices"].notes
    assert "which ticker" in refusal(path).cause


@pytest.mark.parametrize(
    "headings",
    [
        "Date;PX_CLOSE_1D;PX_LAST",
        "Dates;UNHEARD_OF;px_last",
        "Dates;Closing Price 1 Day Ago;Last Price",
        "Date;Last Price;PX_LAST",
        "Date;PX_BID;PX_OFFICIAL_CLOSE",
        "Exchange Date;Bid;Close",
        "Date;PXCLOSE1D;PxLast",
        "Date;Open Px;Last Px",
        "Timestamp;HST_CLOSE;TRDPRC_1",
        "Date;TR.PriceOpen;TR.PriceClose",
        "Date;Previous Close;Price Close",
        "Fecha;Cierre anterior;Último precio",
        "Fecha;Cierre ajust p/ var cap En moneda orig;Cierre no ajust p/ var cap En moneda orig",
        "Data;Abertura;Fechamento não ajust p/ prov Em moeda orig",
    ],
)
def test_only_the_close_is_read_and_no_field_is_a_share(tmp_path, headings):
    content = table(headings, NOISE, ONE)
    for path in forms(tmp_path, content):
        assert closes(path, ticker="BOGOTA") == BOGOTA
        assert refusal(path)
    assert refusal(write(tmp_path, content, "acciones.csv"))
    assert closes(write(tmp_path, content, "BOGOTA CB Equity.csv")) == BOGOTA


@pytest.mark.parametrize(
    "headings",
    [
        "Date;PX_CLOSE_1D",
        "Date;PX_MID;PX_SETTLE",
        "Date;CUR_MKT_CAP",
        "Date;TOT_RETURN_INDEX_GROSS_DVDS",
        "Date;EQY_WEIGHTED_AVG_PX;UNHEARD_OF",
        "Date;Previous Close;Mid Price",
        "Date;BOGOTA CB Equity PX_CLOSE_1D",
        "Date;Adj Close",
        "Date;OpenPrice;PREVCLOSE",
        "Fecha;Cierre previo BOGOTA",
        ";Bid Price\nDates;BOGOTA CB Equity",
        "Date;Adj. Close BOGOTA",
        "Fecha;Cierre anterior BOGOTA",
        "Fecha;Precio promedio",
        "Fecha;Cierre ajust p/ var cap En moneda orig",
        "Fecha;Cierre ajust p/ var cap En moneda orig BOGOTA",
        "Fecha;Cierre no ajust p/ var cap En US Dollars BOGOTA",
        ";BOGOTA CB Equity\nDates;PX_OPEN",
        ";PX_CLOSE_1D\nDates;BOGOTA CB Equity",
    ],
)
@pytest.mark.parametrize("ticker", [None, "BOGOTA"])
def test_a_table_with_no_close_is_refused(tmp_path, headings, ticker):
    content = table(headings, *[ONE, NOISE][: headings.splitlines()[-1].count(";")])
    error = refusal(write(tmp_path, content, "acciones.csv"), ticker=ticker)
    assert not ticker or "close as traded" in error.cause


def test_the_preamble_names_the_security(tmp_path):
    rows = table("Date;PX_LAST;Change;% Change;PX_VOLUME", ONE, *[[1, 2, 3]] * 3)
    for path in forms(tmp_path, PREAMBLE.format("BOGOTA CB Equity", "D", "COP") + rows):
        assert closes(path) == closes(path, ticker="BOGOTA") == BOGOTA
        assert closes(path, ticker="X") == on_days("X", *ONE)
        assert "cannot be applied" in refusal(path, ticker="PFAVAL").cause
        assert not read(path)["prices"].notes


@pytest.mark.parametrize("headings", ["Date;PX_LAST;PX_OPEN;PX_VOLUME", "Date;Close;Open;Volume"])
@pytest.mark.parametrize("ticker", [None, "BOGOTA"])
@pytest.mark.parametrize(
    ("preamble", "cause"),
    [
        (("BOGOTA CB Equity", "D", "USD"), "not closes in pesos"),
        (("BOGOTA CB Equity", "M", "COP"), "not daily"),
        (("ROBLE US Equity", "D", ""), "not a share of the BVC"),
    ],
)
def test_the_preamble_is_believed(tmp_path, headings, ticker, preamble, cause):
    path = write(tmp_path, PREAMBLE.format(*preamble) + table(headings, ONE, ONE, ONE))
    assert cause in refusal(path, ticker=ticker).cause


def test_a_currency_is_no_share(tmp_path):
    path = write(tmp_path, "Security;USDCOP Curncy\n" + table("Date;PX_LAST", ONE), "BOGOTA.csv")
    assert "which series" in refusal(path).cause
    assert "not a share" in refusal(path, ticker="BOGOTA").cause


@pytest.mark.parametrize(
    "headings",
    [
        ";BOGOTA CB Equity;;ROBLE CB Equity;\nDates;PX_CLOSE_1D;PX_LAST;PX_LAST;PX_OPEN",
        "Start Date;2/13/2024\n\n;BOGOTA CB Equity;;Roble;\n;Open;Last Price;Last Price;Open\n"
        "Dates;PX_OPEN;PX_LAST;PX_LAST;PX_OPEN",
        ";BOGOTA CB Equity;BOGOTA CB Equity;ROBLE CB Equity;ROBLE CB Equity\n"
        ";PX_OPEN;PX_LAST;PX_LAST;PX_OPEN",
        "ticker;BOGOTA;BOGOTA;ROBLE;ROBLE\nfield;open;last_price;last_price;open\ndate;;;;",
        ";BOGOTA CB Equity;;ROBLE CB Equity;\n;Open;Last Price;Last Price;Open\nDate;;;;",
        ";PX_OPEN;PX_LAST;PX_LAST;PX_OPEN\nDates;BOGOTA;BOGOTA;ROBLE;ROBLE",
        "Date;BOGOTA PX_CLOSE_1D;BOGOTA PX_LAST;ROBLE PX_LAST;ROBLE PX_OPEN",
        "Date;BOGOTA CB Equity - Mid Price;BOGOTA CB Equity - Last Price;"
        "ROBLE CB Equity - Last Price (R1);ROBLE CB Equity - Bid Price",
        "Date;('BOGOTA CB Equity', 'PX_MID');('BOGOTA CB Equity', 'PX_LAST');"
        "('ROBLE CB Equity', 'PX_LAST');('ROBLE CB Equity', 'PX_BID')",
        "Fecha;Cierre ajust p/ var cap En moneda orig BOGOTA;"
        "Cierre no ajust p/ var cap En moneda orig BOGOTA;"
        "Cierre no ajust p/ var cap En moneda orig ROBLE;Apertura ROBLE",
    ],
)
def test_securities_side_by_side(tmp_path, headings):
    for path in forms(tmp_path, table(headings, NOISE, ONE, OTHER, NOISE)):
        assert closes(path) == closes(path, ticker="ROBLE") == BOTH
        assert "cannot be applied" in refusal(path, ticker="X").cause


@pytest.mark.parametrize(
    "headings",
    [
        "BOGOTA CB Equity;;;ROBLE CB Equity;\nDate;PX_LAST;;Date;PX_LAST",
        "Security;BOGOTA CB Equity;;Security;ROBLE CB Equity\nDate;PX_LAST;;Date.1;PX_LAST.1",
        ";BOGOTA CB Equity;;;ROBLE CB Equity\n;PX_LAST;;;PX_LAST",
        "BOGOTA CB Equity;;;ROBLE CB Equity;\nDate;Close;;Date;Close",
    ],
)
def test_each_security_keeps_its_own_dates(tmp_path, headings):
    rows = (
        "\n2024-02-13;7100;;2024-02-14;905\n2024-02-14;7160;;2024-02-15;915\n2024-02-15;7240;;;\n"
    )
    for path in forms(tmp_path, headings + rows):
        assert closes(path) == BOGOTA | on_days("ROBLE", None, 905, 915)


@pytest.mark.parametrize(
    "headings",
    [
        "Dates;PX_LAST;PX_LAST",
        ";BOGOTA CB Equity;\nDates;PX_LAST;PX_LAST",
        ";BOGOTA CB Equity;ROBLE CB Equity\nDates;PX_LAST;PX_OPEN",
    ],
)
@pytest.mark.parametrize("ticker", [None, "BOGOTA"])
def test_a_close_with_no_name_or_a_name_with_no_close_is_refused(tmp_path, headings, ticker):
    assert refusal(write(tmp_path, table(headings, ONE, OTHER)), ticker=ticker)


def test_other_markets_and_empty_columns_are_left_out_with_a_note(tmp_path):
    names = ";BOGOTA CB Equity;USDCOP Curncy;ROBLE US Equity;CEIBA CB Equity\nDates"
    content = table(names + ";PX_LAST" * 4, ONE, NOISE, OTHER, ["#N/A Invalid Security"] * 3)
    path = write(tmp_path, content)
    assert closes(path) == BOGOTA
    notes = " ".join(read(path)["prices"].notes)
    assert "USDCOP Curncy, ROBLE US Equity" in notes and "CEIBA CB Equity has no closes" in notes


def test_shares_beside_a_known_series(tmp_path):
    rows = "".join(f"2024-02-{day:02};{7100 + day};14.5\n" for day in range(1, 30))
    path = write(tmp_path, ";BOGOTA CB Equity;VIX Index\nDates;PX_LAST;PX_LAST\n" + rows)
    assert closes(path) == on_days("BOGOTA", *range(7101, 7130), start=1)
    assert read(path)["macro"].rows["value"].to_pylist() == [14.5]


@pytest.mark.parametrize("headings", ["Date;Security;PX_LAST", "Date;Instrument;Price Close"])
def test_a_column_of_securities(tmp_path, headings):
    content = table(headings, ["BOGOTA CB Equity"] * 3, ONE)
    content += table("", ["ROBLE CB Equity"] * 3, OTHER) + table("", ["COP="] * 3, NOISE)
    assert closes(write(tmp_path, content)) == BOTH
    path = write(tmp_path, content.replace(headings.split(";")[1], "Cuál"))
    assert "two closes" in refusal(path, ticker="BOGOTA").cause


def test_a_sheet_for_each_security(tmp_path):
    def rows(values):
        return [line.split(";") for line in table("Date;PX_LAST", values).splitlines()]

    path = write(tmp_path, xlsx(**{"BOGOTA": rows(ONE), "ROBLE CB Equity": rows(OTHER)}))
    assert closes(path) == BOTH
    assert "cannot be applied" in refusal(path, ticker="X").cause


def test_days_that_the_terminal_filled_in_give_no_close(tmp_path):
    # The 17th and 18th are a weekend.
    values = [7100, "#N/A N/A", 7100, 7160, 7160, 7160, 7160]
    path = write(tmp_path, table("Date;PX_LAST", values))
    assert closes(path, ticker="A") == on_days("A", 7100, None, 7100, 7160, None, None, 7160)
    volumes = [5, "#N/A N/A", "#N/A N/A", 5, 0, 0, 5]
    path = write(tmp_path, table("Date;PX_LAST;PX_VOLUME", values, volumes))
    assert closes(path, ticker="A") == on_days("A", 7100, None, None, 7160, None, None, 7160)


def test_a_parquet_file_from_pandas(tmp_path):
    days = pd.date_range("2024-02-13", periods=3, name="date")
    frame = pd.DataFrame({"PX_LAST": [7100, None, 7240], "PX_BID": NOISE}, days)
    frame.to_parquet(tmp_path / "file.parquet")
    assert closes(tmp_path / "file.parquet", ticker="A") == on_days("A", 7100, None, 7240)


def test_a_line_with_an_unquoted_decimal_comma_is_refused(tmp_path):
    content = "Date,PX_OPEN,PX_LAST\n2024-02-13,7000,7100\n2024-02-14,7000,5,7160\n"
    assert refusal(write(tmp_path, content), ticker="A").place == "line 3"


@pytest.mark.parametrize(
    "headings", ["P,PO,VO", "IQ_CLOSEPRICE,IQ_VOLUME,IQ_HIGHPRICE", "P_PRICE,P_VOLUME,P_PRICE_HIGH"]
)
def test_other_vendors_fields_are_no_shares(tmp_path, headings):
    path = write(tmp_path, f"Date,{headings}\n2024-02-13,7100,50,7200\n2024-02-14,7160,55,7200\n")
    assert refusal(path).remedy
