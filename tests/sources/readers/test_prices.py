import tomllib
from datetime import date
from pathlib import Path

import pytest

from solidez.core.errors import InputError
from tests.sources.files import column, read, refusal, write, xlsx

CASES = Path(__file__).parents[2] / "cases" / "inputs"
BVC = "Fecha;Nemotécnico;Precio cierre;Precio máximo;Precio promedio ponderado;Cantidad\n"


def closes(path, **options):
    rows = read(path, **options)["prices"].rows.to_pylist()
    found = {(row["ticker"], row["date"]): row["close"] for row in rows}
    assert len(found) == len(rows)
    return found


def test_bvc_days_with_no_close_are_left_out(tmp_path):
    rows = (
        "2025-03-17;AAA ;41,200.00;41,300.00;41,150.25;900.00\n2025-03-18;AAA;;;;\n;;;;;\n"
        "2025-03-19;AAA;0.00;;;0.00\n2025-03-20;AAA;0.00;;;5.00\n"
    )
    # A zero on a day of trading stays, for validation to reject.
    assert closes(write(tmp_path, BVC + rows)) == {
        ("AAA", date(2025, 3, 17)): 41200,
        ("AAA", date(2025, 3, 20)): 0,
    }


def test_a_bvc_index_needs_its_ticker(tmp_path):
    path = write(tmp_path, "Fecha;Valor hoy;Valor ayer\n2024/03/05;1,301.25;1,299.50\n")
    assert closes(path, ticker="COLCAP") == {("COLCAP", date(2024, 3, 5)): 1301.25}
    assert "[[prices]]" in refusal(path).remedy


def test_yahoo_gives_the_close_as_traded(tmp_path):
    content = "Date,Open,Close,Adj Close,Volume\n2024-03-05 23:00:00-05:00,9,{},8.123,7\n"
    path = write(tmp_path, content.format(10.5))
    assert closes(path, ticker="A") == {("A", date(2024, 3, 5)): 10.5}
    assert not read(path, ticker="A")["prices"].notes
    (note,) = read(write(tmp_path, content.format(10.5123)), ticker="A")["prices"].notes
    assert "dividends" in note


def test_weekly_closes_are_refused_on_any_weekday(tmp_path):
    rows = "".join(f"2024-03-{day:02},9,10,7\n" for day in (4, 11, 18, 25))
    path = write(tmp_path, "Date,Open,Close,Volume\n" + rows)
    assert "weekly" in refusal(path, ticker="A").cause


def test_one_column_per_ticker(tmp_path):
    path = write(tmp_path, "fecha;bogota;bbb\n14/03/2024;10,5;\n15/03/2024;11;20\n")
    assert closes(path) == {
        ("BOGOTA", date(2024, 3, 14)): 10.5,
        ("BOGOTA", date(2024, 3, 15)): 11,
        ("BBB", date(2024, 3, 15)): 20,
    }
    assert "two columns" in refusal(write(tmp_path, "Date,AA,AA\n2024-03-14,1,2\n")).cause


@pytest.mark.parametrize("headings", ["DATE,OPEN,HIGH,LOW,CLOSE", "DATE,VIXCLS,TRM,AA,BB"])
def test_other_daily_figures_are_not_taken_for_tickers(tmp_path, headings):
    assert refusal(write(tmp_path, f"{headings}\n2024-03-14,1,2,3,4\n"))


def test_the_bvc_closes_equal_those_of_investing(shared):
    bvc = closes(shared / "samples/bvc_legacy_BCOLOMBIA_2013_2019.xls")
    path = shared / "real/inbox/market/investing_en_BCOLOMBIA_CIBEST.csv"
    assert len(bvc) == 1705
    assert bvc.items() <= closes(path, ticker="BCOLOMBIA").items()


def test_the_two_sources_of_the_colcap_differ_as_is_known(shared):
    banrep = closes(shared / "samples/banrep_COLCAP.xlsx")
    other = closes(shared / "real/inbox/market/investing_en_COLCAP.csv", ticker="COLCAP")
    assert sum(day.year == 2019 for _, day in other.keys() - banrep.keys()) == 16
    assert sum(abs(banrep[k] / other[k] - 1) > 0.005 for k in banrep.keys() & other.keys()) == 13


def test_the_spin_off_is_not_adjusted_in_the_prices(shared):
    found = closes(shared / "real/inbox/market/investing_en_BOGOTA.csv", ticker="B")
    days = sorted(key for key in found if date(2022, 3, 1) <= key[1] <= date(2022, 4, 30))
    worst = min(found[days[i + 1]] / found[days[i]] - 1 for i in range(len(days) - 1))
    assert worst == pytest.approx(-0.25, abs=0.005)


def test_the_other_real_samples(shared):
    wide = shared / "samples/course_PFBCOLOM_2008_2019.csv"
    assert set(column(wide, "ticker")) == {"ECO", "PFBCOLOM", "ISA"}
    assert min(column(wide, "date")) == date(2008, 1, 11)
    days = column(shared / "samples/yahoo_BOGOTA_CL_history.csv", "date", ticker="BOGOTA")
    # Of its 253 days, 11 have no volume and the close of the day before.
    assert (len(days), days[0], days[-1]) == (242, date(2023, 12, 27), date(2024, 12, 27))


def on_days(ticker, *values, start=13):
    return {(ticker, date(2024, 2, start + i)): v for i, v in enumerate(values) if v is not None}


def table(headings, *columns):
    rows = (";".join(map(str, row)) for row in zip(*columns, strict=True))
    return f"{headings}\n" + "".join(f"2024-02-{13 + i};{row}\n" for i, row in enumerate(rows))


def test_a_bvc_day_with_no_trade_gives_no_row():
    extract = read(CASES / "02b_bvc_untraded_close.csv")["prices"]
    assert closes(CASES / "02b_bvc_untraded_close.csv") == on_days("ROBLE", 7100, None, 7240)
    assert (extract.issued, extract.notes) == (date(2024, 2, 15), ())


def test_untraded_days_in_the_old_bvc_download(tmp_path):
    headings = "fecha;Nemotecnico;Cantidad;Precio Cierre;Precio Mayor"
    rows = table(headings, "AAAAA", [0, 5, 0, 0, 5], [70, 70, 70, 69, 69], [0, 70, 70, 0, 69])
    assert closes(write(tmp_path, rows)) == on_days("A", None, 70, None, None, 69)
    index = table(headings, "III", [0, 0, 0], [900, 900, 910], [0, 0, 0])
    assert closes(write(tmp_path, index)) == on_days("I", 900, 900, 910)


@pytest.mark.parametrize(
    ("volumes", "expected"),
    [([5, 0, 0, 5], (70, None, 71, 71)), ([0, 0, 0, 0], (70, 70, 71, 71))],
    ids=["share", "index"],
)
def test_yahoo_leaves_out_a_close_carried_with_no_volume(tmp_path, volumes, expected):
    rows = table("Date;Open;Close;Volume", [70] * 4, [70, 70, 71, 71], volumes)
    assert closes(write(tmp_path, rows), ticker="A") == on_days("A", *expected)


def test_yfinance_names_its_ticker_unless_the_user_does():
    path = CASES / "03_yfinance_one_ticker.csv"
    assert closes(path) == on_days("ROBLE", 7100, 7160, 7240)
    assert closes(path, prices=[{"file": "03*", "ticker": "X"}]) == on_days("X", 7100, 7160, 7240)
    assert read(path)["prices"].issued == date(2024, 2, 15)


@pytest.mark.parametrize(
    ("headings", "row"),
    [
        (
            "Price,Adj Close,Adj Close,Close,Close\nTicker,A.CL,B.CL,A.CL,B.CL\nDate,,,,",
            "1,2,70,90",
        ),
        ("Ticker,A.CL,A.CL,B.CL,B.CL\nPrice,Close,Volume,Close,Volume\nDate,,,,", "70,5,90,5"),
        ("Ticker,A.CL,,B.CL,\nPrice,Open,Close,Open,Close\nDate,,,,", "1,70,2,90"),
        ("Price,Close,,Open,\nTicker,A.CL,B.CL,A.CL,B.CL\nDate,,,,", "70,90,1,2"),
        (",Close,Close\n,A.CL,B.CL\nDate,,", "70,90"),
        (
            "Date,Close,Close,Open,Open,Volume,Volume\n,A.CL,B.CL,A.CL,B.CL,A.CL,B.CL",
            "70,90,1,2,3,4",
        ),
        ("Price,Close,Close,Close\nTicker,A.CL,COP=X,B.CL\nDate,,,", "70,3900,90"),
    ],
)
def test_yfinance_with_several_tickers(tmp_path, headings, row):
    path = write(tmp_path, f"{headings}\n2024-02-13,{row}\n")
    assert closes(path) == closes(path, ticker="B") == on_days("A", 70) | on_days("B", 90)
    assert "cannot be applied" in refusal(path, ticker="X").cause


def test_a_column_for_each_symbol_keeps_its_suffix(tmp_path):
    path = write(tmp_path, "Date,A.CL,B.CL\n2024-02-13,70,90\n")
    assert closes(path) == on_days("A.CL", 70) | on_days("B.CL", 90)


def test_yfinance_without_the_close_of_a_share_is_refused(tmp_path):
    content = "Price,{}\nTicker,{}\nDate,\n2024-02-13,4.2\n"
    assert "no Close" in refusal(write(tmp_path, content.format("Adj Close", "A.CL"))).cause
    path = write(tmp_path, content.format("Close", "^TNX"))
    assert refusal(path)
    assert "yield" in refusal(path, ticker="A").cause


def test_long_and_accented_headings():
    found = closes(CASES / "04_long_or_accented_heading.xlsx")
    first = {ticker: close for (ticker, day), close in found.items() if day == date(2024, 2, 13)}
    assert len(found) == 9
    assert first == {"ROBLE": 7100, "BANCODELCEIBALPF": 2300, "ENERGÍASUR": 910}


@pytest.mark.parametrize(
    ("headings", "tickers"),
    [
        ("Banco del Roble;Energía Sur", ["BANCO DEL ROBLE", "ENERGÍA SUR"]),
        ("ROBLE CB Equity;COLCAP Index", ["ROBLE", "COLCAP"]),
        ("BCOLO CB Equity;PFDAVVND CB Equity", ["BCOLOMBIA", "PFDAVVNDA"]),
        ("Banco de Bogotá;Índice COLCAP", ["BOGOTA", "COLCAP"]),
        ("Cierre ROBLE;Cierre CEIBA", ["ROBLE", "CEIBA"]),
    ],
)
def test_other_ways_to_head_a_ticker(tmp_path, headings, tickers):
    path = write(tmp_path, table(f"Fecha;{headings}", [7100, 7160], [910, 905]))
    assert closes(path) == on_days(tickers[0], 7100, 7160) | on_days(tickers[1], 910, 905)


def test_bloomberg_names_the_security_above_its_field(tmp_path):
    rows = [["", "ROBLE CB Equity"], ["", "Last Price"], ["Dates", "PX_LAST"]]
    rows += [[date(2024, 2, 13), 7100], [date(2024, 2, 14), "#N/A N/A"]]
    assert closes(write(tmp_path, xlsx(Hoja1=rows))) == on_days("ROBLE", 7100)


@pytest.mark.parametrize(
    "content",
    [
        (CASES / "07_yield_taken_for_a_share.csv").read_text(),
        table("Fecha;XYZ", [6.41, 6.38, 6.52]),
        table("Fecha;ROBLE;CEIBA", [0.56, -0.12, 1.3], [-0.5, 0.2, 0.3]),
        table("Fecha;ROBLE", ["56%", "57%", "58%"]),
        table("Fecha;Retorno BOGOTA", [56, 57, 58]),
        table("Fecha;DEPÓSITOS;CARTERA", [7100, 7160], [910, 905]),
        table("Fecha;ROBLE;CEIBA", [7.1e12, 7.2e12], [9.1e11, 9.2e11]),
        table("Fecha;Una cosa;Otra cosa", [3901.25, 3911.47], [4201.12, 4188.9]),
        table("Dates;USDCOP Curncy;VIX Index", [3900, 3910], [31, 32]),
        "FECHA;BOGOTA;PASTO\n2024-01-31;130;140\n2024-02-29;131;141\n",
    ],
)
def test_other_figures_by_day_are_not_prices(tmp_path, content):
    try:
        assert "prices" not in read(write(tmp_path, content))
    except InputError as error:
        assert "price" not in error.cause


def test_a_series_beside_known_shares_is_left_out(tmp_path):
    path = write(tmp_path, table("Fecha;COLCAP;TRM;XYZ", [910, 905], [3900, 3910], [6.415, 6.4]))
    assert closes(path) == on_days("COLCAP", 910, 905)
    assert "TRM, XYZ" in read(path)["prices"].notes[0]


def test_a_share_of_a_few_pesos_is_read_if_it_is_known_or_stated(tmp_path):
    cheap = [4.5, 4.6, 4.55]
    assert closes(write(tmp_path, table("Fecha;FABRICATO", cheap))) == on_days("FABRICATO", *cheap)
    assert closes(write(tmp_path, table("Fecha;XYZ", cheap)), ticker="A") == on_days("A", *cheap)
    assert "yield" in refusal(CASES / "07_yield_taken_for_a_share.csv", ticker="A").cause


@pytest.mark.parametrize(
    ("ticker", "values", "cause"),
    [
        ("A", [0.56, -0.12, 1.3], "returns"),
        ("A", [0.064, 0.063, 0.065], "rates"),
        ("BCOLOMBIA", [32.1, 32.5, 31.9], "dollars"),
        ("COLCAP", [6.41, 6.38, 6.52], "yields"),
    ],
)
def test_impossible_closes_are_refused_whoever_names_them(tmp_path, ticker, values, cause):
    path = write(tmp_path, table("date;ticker;close", [ticker] * 3, values))
    assert cause in refusal(path).cause


YAHOO = "Date,Open,Close,Volume\n2024-02-13,1,{},5\n"


@pytest.mark.parametrize(
    ("name", "ticker"),
    [
        ("investing_en_BCOLOMBIA_CIBEST.csv", "BCOLOMBIA"),
        ("COLCAP Historical Data (2).csv", "COLCAP"),
        ("Datos históricos COLCAP.csv", "COLCAP"),
        ("MSCI_COLCAP_ene2024.csv", "COLCAP"),
        ("BOGOTA.CL.csv", "BOGOTA"),
        ("Banco De Bogota Stock Price History.csv", "BOGOTA"),
        ("Banco Davivienda Pref Stock Price History.csv", "PFDAVVNDA"),
        ("Grupo Cibest Stock Price History.csv", "CIBEST"),
        ("pfbcolom.csv", "PFBCOLOM"),
    ],
)
def test_the_files_name_gives_a_known_ticker(tmp_path, name, ticker):
    path = write(tmp_path, YAHOO.format(2000), name)
    assert closes(path) == on_days(ticker, 2000)
    assert "file's name" in read(path)["prices"].format
    assert closes(path, prices=[{"file": "*", "ticker": "X"}]) == on_days("X", 2000)


@pytest.mark.parametrize(
    ("name", "close"),
    [
        ("ICOLCAP.CL.csv", 2000),
        ("iShares COLCAP Stock Price History.csv", 2000),
        ("Bancolombia Stock Price History.csv", 30000),
        ("Grupo Energia Bogota Stock Price History.csv", 2000),
        ("Grupo Cibest ADR Stock Price History.csv", 2000),
        ("BOGOTA_COLCAP.csv", 2000),
        ("BCOLOMBIA.csv", 32),
        ("COLCAP [1].csv", 13000),
    ],
)
def test_any_other_name_asks_for_an_entry_that_works(tmp_path, name, close):
    path = write(tmp_path, YAHOO.format(close), name)
    remedy = refusal(path).remedy
    entry = tomllib.loads(remedy[remedy.index("\n[[prices]]") :])
    assert closes(path, **entry) == on_days("TICKER", close)


def test_the_real_exports_need_no_settings(shared):
    entries = tomllib.loads((shared / "real/solidez.toml").read_text("utf-8"))["prices"]
    paths = sorted((shared / "real/inbox/market").glob("investing*"))
    assert len(paths) == 4
    for path in paths:
        assert closes(path) == closes(path, prices=entries)
