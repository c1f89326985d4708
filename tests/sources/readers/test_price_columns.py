"""Tables that look like a column of closes for each ticker, and are or are not."""

import tomllib

import pytest

from tests.sources.files import read, refusal, write, xlsx
from tests.sources.readers.test_prices import YAHOO, closes, on_days, table

ONE, OTHER = [7100, 7160, 7240], [910, 905, 915]
BOTH = on_days("BOGOTA", *ONE) | on_days("OCCIDENTE", *OTHER)
NAMES = table("Fecha;Banco de Bogotá;Banco de Occidente", ONE, OTHER)
TICKERS = table("Fecha;BOGOTA;OCCIDENTE", ONE, OTHER)
ENTRY = [{"file": "*", "ticker": "BOGOTA"}]


@pytest.mark.parametrize(
    "title",
    [
        "Depósitos diarios (miles de millones de pesos)",
        "Tasas de captación (% E.A.)",
        "Acciones en circulación (millones)",
        "Precios en dólares",
        "Precios de cierre, base 100",
    ],
)
@pytest.mark.parametrize("entries", [[], ENTRY])
def test_another_unit_is_refused(tmp_path, title, entries):
    for content in (f"{title}\n{NAMES}", f"{NAMES}Nota: {title}\n"):
        assert title in refusal(write(tmp_path, content), prices=entries).cause


def test_dollars_under_unknown_tickers_are_refused(tmp_path):
    content = "Precios en USD\n" + table("Fecha;ROBLE;CEIBA", [45, 46, 45], [34, 35, 34])
    assert "USD" in refusal(write(tmp_path, content)).cause


@pytest.mark.parametrize(
    ("title", "name"),
    [
        ("Capitalización bursátil", "precios.csv"),
        ("Saldos al cierre", "file.csv"),
        ("Cajeros por banco", "file.csv"),
        ("Informe diario", "volumen_acciones.csv"),
        ("Precios de cierre", "bancos_usd.csv"),
    ],
)
def test_another_measure_asks_for_an_entry_that_works(tmp_path, title, name):
    path = write(tmp_path, f"{title}\n{NAMES}", name)
    error = refusal(path)
    assert title in error.cause or name in error.cause
    entry = tomllib.loads(error.remedy[error.remedy.index("\n[[prices]]") :])
    assert closes(path, **entry) == BOTH


@pytest.mark.parametrize(
    "title",
    [
        "Precios de cierre de acciones (COP)",
        "Fuente: Bolsa de Valores de Colombia",
        "Superintendencia Financiera - Dirección de Riesgo de Liquidez",
        "Corte: 15 de febrero de 2024",
        "Informe diario de riesgos",
        "Precios sin ajuste por dividendos (dd/mm/aaaa)",
    ],
)
@pytest.mark.parametrize("rows", [NAMES, TICKERS], ids=["names", "tickers"])
def test_a_harmless_title_passes(tmp_path, title, rows):
    assert closes(write(tmp_path, f"{title}\n{rows}Nota: una cayó 25% en 2022\n")) == BOTH


def test_a_sheet_of_other_figures_is_skipped_with_a_warning(tmp_path):
    rows = [line.split(";") for line in NAMES.splitlines()]
    path = write(tmp_path, xlsx(Precios=rows, Volumen=rows), "precios_y_volumen.xlsx")
    assert closes(path) == BOTH
    assert "'Volumen' was not read" in read(path)["prices"].notes[0]


def test_the_city_is_not_the_bank(tmp_path):
    assert "which series" in refusal(write(tmp_path, table("Fecha;Bogotá;Tunja", ONE, OTHER))).cause
    path = write(tmp_path, table("Fecha;Bogotá;PFAVAL", ONE, OTHER))
    assert closes(path) == on_days("BOGOTA", *ONE) | on_days("PFAVAL", *OTHER)


@pytest.mark.parametrize(
    ("heading", "values", "cause"),
    [
        ("BCOLOMBIA", [90_000, 30_000] * 5, "volumes"),
        ("Bancolombia", [11.1, 11.2, 11.3], "never been near"),
        ("BOGOTA.CL", [31.1, 31.2, 31.3], "not pesos"),
        ("Banco Popular", [21_000, 21_100, 21_200], "never been near"),
        ("PFAVAL", ["446%", "447%", "448%"], "percentages"),
    ],
)
def test_a_known_heading_does_not_vouch_for_its_values(tmp_path, heading, values, cause):
    assert cause in refusal(write(tmp_path, table(f"Fecha;{heading}", values))).cause


@pytest.mark.parametrize(
    ("heading", "close", "warned"),
    [("A.CL", 7100.1234, True), ("A.CL", 7100.5, False), ("AA", 7100.1234, False)],
)
def test_yahoos_adjusted_closes_give_a_warning(tmp_path, heading, close, warned):
    notes = read(write(tmp_path, table(f"Date;{heading}", [close])))["prices"].notes
    assert ["dividends" in note for note in notes] == [True] * warned


def test_a_plain_word_in_a_files_name_is_no_ticker(tmp_path):
    content = YAHOO.format(240)
    error = refusal(write(tmp_path, content, "Popular Stock Price History.csv"))
    assert "which ticker" in error.cause
    for name in ("Banco Popular.csv", "popular.cl.csv", "investing_en_POPULAR.csv"):
        assert closes(write(tmp_path, content, name)) == on_days("POPULAR", 240)


@pytest.mark.parametrize(
    ("first", "values", "entries"),
    [
        ("ROBLE", ONE, []),
        ("BBVACOL", [240, 241, 242], []),
        ("ROBLE", [4.5, 4.6, 4.7], [{"file": "*", "ticker": "ROBLE"}]),
    ],
)
def test_a_cheap_share_may_be_adjusted(tmp_path, first, values, entries):
    cheap = [12.0859, 12.3757, 12.4925]
    path = write(tmp_path, table(f"Date;{first};CEIBA", values, cheap))
    assert closes(path, prices=entries) == on_days(first, *values) | on_days("CEIBA", *cheap)


def test_a_yield_beside_a_share_is_still_left_out(tmp_path):
    yields = [9.0851, 9.1752, 9.1253]
    path = write(tmp_path, table("Date;PFAVAL;YTM;TFIT16240724;Largo", OTHER, *[yields] * 3))
    assert closes(path) == on_days("PFAVAL", *OTHER)


@pytest.mark.parametrize("entries", [[], ENTRY])
def test_yfinances_table_of_closes_alone(tmp_path, entries):
    content = table("Ticker;BOGOTA.CL;OCCIDENTE.CL\nDate;;", ONE, OTHER)
    assert closes(write(tmp_path, content), prices=entries) == BOTH
    rows = [line.split(";") for line in content.splitlines()]
    assert closes(write(tmp_path, xlsx(Hoja1=rows)), prices=entries) == BOTH


@pytest.mark.parametrize(
    "form", ["BOGOTA.CL.{}", "{}_BOGOTA.CL", "('{}', 'BOGOTA.CL')", "BOGOTA {}"]
)
@pytest.mark.parametrize("entries", [[], ENTRY])
def test_only_the_close_is_read_of_a_tickers_fields(tmp_path, form, entries):
    fields = ["Open", "High", "Low", "Adj Close", "Turnover", "Close", "Volume"]
    headings = ";".join(["Date", *map(form.format, fields)])
    path = write(tmp_path, table(headings, *[OTHER] * 5, [7100, 7100, 7240], [500, 0, 500]))
    assert closes(path, prices=entries) == on_days("BOGOTA", 7100, None, 7240)
    assert not read(path, prices=entries)["prices"].notes


@pytest.mark.parametrize("heading", ["High_BOGOTA.CL", "BOGOTA.CL.Volume", "Volume"])
def test_another_field_is_never_a_close(tmp_path, heading):
    path = write(tmp_path, table(f"Date;{heading}", ONE))
    assert refusal(path)
    assert "not that of a close" in refusal(path, prices=ENTRY).cause
    path = write(tmp_path, table(f"Date;{heading};PFAVAL", ONE, OTHER))
    assert closes(path) == on_days("PFAVAL", *OTHER)


def test_the_bvcs_short_headings(tmp_path):
    headings = "FECHA;NEMO;CANTIDAD;PRECIOCIERRE;PRECIOMAX;PRECIOPROM"
    traded = [7100, 0, 7240]
    path = write(tmp_path, table(headings, "AAA", [5, 0, 5], [7100, 7100, 7240], traded, traded))
    assert closes(path) == on_days("A", 7100, None, 7240)
