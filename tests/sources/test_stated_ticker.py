"""A ticker that the user gives is applied or refused, and the advice of a refusal works."""

import re
import tomllib
import zipfile

import pandas as pd
import pytest

from dagster_project.commands.inspect import print_rows
from solidez.core.errors import SolidezError
from tests.sources.files import read, refusal, write
from tests.sources.readers.test_field_columns import BOGOTA, FIELD, NOISE, ONE, OTHER
from tests.sources.readers.test_prices import closes, on_days, table

SHARES = "date,ticker,bank,shares\n2024-01-01,BOGOTA,1001,500\n"
INVESTING = "Date;Price;Open;High;Low;Vol.;Change %"


def pasted(message):
    """The entry at the end of a message, with its placeholder filled in."""
    return message[message.index("\n[[") :].replace("TICKER", "BOGOTA")


@pytest.mark.parametrize(
    "content",
    [
        SHARES,
        "month,series,value\n2024-01,vix,14\n",
        table("date;ticker;close", ["ROBLE"] * 3, ONE),
        table("Fecha;Nemotécnico;Precio cierre;Precio máximo", ["ROBLE"] * 3, ONE, ONE),
        table("Fecha;ROBLE;CEIBA", ONE, OTHER),
        table("Fecha;PFAVAL", OTHER),
        table("Fecha;Índice COLCAP", OTHER),
        table("Fecha;Índice;Variación", OTHER, [1, 2, 3]),
        table("Price;Close\nTicker;PFAVAL.CL\nDate;", OTHER),
    ],
)
@pytest.mark.parametrize(
    "given", [{"ticker": "BOGOTA"}, {"prices": [{"file": "*", "ticker": "BOGOTA"}]}]
)
def test_a_ticker_that_cannot_be_applied_is_an_error(tmp_path, content, given):
    assert "BOGOTA cannot be applied" in refusal(write(tmp_path, content), **given).cause


def test_a_large_file_is_checked_too(tmp_path, monkeypatch):
    monkeypatch.setattr("solidez.sources.layout.parquet.BATCH_ROWS", 2)
    path, days = tmp_path / "file.parquet", [day for _, day in BOGOTA]
    pd.DataFrame({"date": days, "ticker": "BOGOTA", "close": ONE}).to_parquet(path)
    assert closes(path, ticker="BOGOTA") == BOGOTA
    assert "cannot be applied" in refusal(path, ticker="ROBLE").cause


def test_a_share_may_take_its_later_ticker(tmp_path):
    path = write(tmp_path, table("Fecha;BCOLOMBIA", ONE))
    assert closes(path, ticker="CIBEST") == on_days("CIBEST", *ONE)


def test_an_archives_ticker_is_for_its_prices(tmp_path):
    path = tmp_path / "both.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("a.csv", table("Date;Close", ONE))
        archive.writestr("shares.csv", SHARES)
    assert set(read(path, ticker="BOGOTA")) == {"prices", "shares"}
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("b.csv", table("Date;Close", OTHER))
    assert "different closes" in refusal(path, ticker="BOGOTA").cause


ASKING = [
    table("Date;PX_LAST;PX_VOLUME", ONE, OTHER),
    table("Date;Open;Close;Volume", NOISE, ONE, OTHER),
    table(INVESTING, ONE, *[NOISE] * 5),
    table("Fecha;Valor hoy;Valor ayer", ONE, NOISE),
    table("Date;Close", ONE),
    "Saldos\n" + table("Fecha;Banco de Bogotá", ONE),
    "Saldos\n" + table("Fecha;TRM;Banco de Bogotá", NOISE, ONE),
]


@pytest.mark.parametrize("content", ASKING)
def test_the_printed_entry_reads_the_file(tmp_path, monkeypatch, capsys, content):
    path = write(tmp_path, content, "mi archivo [1].csv")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(SolidezError) as caught:
        print_rows(path, None, None, None, None)
    write(tmp_path, pasted(str(caught.value)), "solidez.toml")
    print_rows(path, None, None, None, None)
    rows = [line.split(",") for line in capsys.readouterr().out.splitlines()[1:]]
    assert [(ticker, float(close)) for _, ticker, close in rows] == [("BOGOTA", c) for c in ONE]


@pytest.mark.parametrize(
    "content",
    [
        *ASKING[:5],
        table("Dates;PX_LAST", ONE),
        table("Periodo(MMM DD, AAAA);Mi acción", ONE),
        table("Cuándo;Cierre", ONE),
        table("Cuándo;Mi acción", ONE),
        table("Fecha;Mi acción\ndd/mm/aaaa;COP", ONE),
        table("Fecha;Mi acción;Variación (%)", ONE, [0.1, -0.2, 0.3]),
        table("Date;Open;High;Low;Close", *[NOISE] * 3, ONE),
        table("Price;Close\nTicker;^ORO\nDate;", ONE),
    ],
)
def test_the_suggested_option_reads_the_file(tmp_path, content):
    path = write(tmp_path, content)
    assert "--ticker" in refusal(path).remedy
    assert closes(path, ticker="BOGOTA") == BOGOTA


@pytest.mark.parametrize("dates", ["Date", "Dates"])
def test_the_entry_that_names_the_closes_reads_the_file(tmp_path, dates):
    path = write(tmp_path, table(f"{dates};UNO;DOS", NOISE, [7100, "#N/A N/A", 7240]))
    entry = pasted(refusal(path, ticker="BOGOTA").remedy).replace("HEADING", "DOS")
    found = closes(path, ticker="BOGOTA", **tomllib.loads(entry))
    assert found == on_days("BOGOTA", 7100, None, 7240)


@pytest.mark.parametrize(
    "row", ["01/02/2024;7100\n02/02/2024;7160", "2024-02-01;7.100\n2024-02-02;7.160"]
)
@pytest.mark.parametrize("headings", ["Date;PX_LAST", "Periodo;Índice COLCAP"])
def test_the_suggested_notation_reads_the_file(tmp_path, headings, row):
    path = write(tmp_path, f"{headings}\n{row}\n")
    key = re.search(r'(\w+) = "', refusal(path, ticker="A").remedy)[1]
    entry = {"file": path.name, key: {"date_order": "dmy", "decimal": ","}[key]}
    assert closes(path, ticker="A", files=[entry]) == on_days("A", 7100, 7160, start=1)


def test_the_case_asks_for_an_entry_that_works():
    path = FIELD / "01_bloomberg_fields.csv"
    entry = tomllib.loads(pasted(refusal(path).remedy))
    assert closes(path, **entry) == closes(path, ticker="BOGOTA")
    assert {ticker for ticker, _ in closes(path, **entry)} == {"BOGOTA"}


def test_no_ticker_is_asked_for_where_none_can_be_given(tmp_path):
    content = table("Price;Close;Close\nTicker;COP=X;EUR=X\nDate;;", ONE, OTHER)
    assert "[[prices]]\n" not in refusal(write(tmp_path, content), ticker="A").remedy
