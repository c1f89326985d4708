"""What a known heading does not settle, and what a title may not overrule."""

import pytest

from tests.sources.files import column, delimited, read, refusal, write, xlsx
from tests.sources.readers.test_series_known import found, pasted

CPI = "Índice de Precios al Consumidor"
RATE = "Tasa de política monetaria"
JOBLESS = "Tasa de desempleo - total nacional"


def named(name, **fields):
    return {"series": [{"name": name, "file": "*", **fields}]}


def table(top, *cells):
    return [*top, ["2022-01", *cells], ["2022-02", *cells]]


@pytest.mark.parametrize(
    ("top", "said", "offered"),
    [
        ([["", JOBLESS], ["Fecha", "Mujeres", "Total"]], "'Mujeres', 'Total'", 25.5),
        ([["", "Perú", "Colombia"], ["Fecha", RATE, RATE]], "several columns", 25.5),
        ([["", "Perú"], ["Fecha", "Otra", RATE]], "'Perú'", 25.5),
        ([["", "VIX Index"], ["Dates", "PX_OPEN", "PX_LAST"]], "'PX_OPEN'", 25.5),
        ([["Security", "VIX Index"], ["Date", "Open", "Last Price"]], "'Open'", 25.5),
        ([["Date", "COLOM CDS"], ["", "PX_BID", "PX_LAST"]], "'PX_BID'", 25.5),
    ],
)
def test_a_heading_over_several_columns_asks_which(tmp_path, top, said, offered):
    path = write(tmp_path, xlsx(Hoja1=table(top, 24.5, 25.5)))
    error = refusal(path)
    assert said in error.cause
    assert list(found(path, **pasted(error)).values()) == [offered]


def test_an_entry_with_no_label_does_not_guess_either(tmp_path):
    rows = table([["", JOBLESS], ["Fecha", "Mujeres", "Total"]], 14.5, 10.5)
    assert "several" in refusal(write(tmp_path, xlsx(A=rows)), **named("unemployment")).cause


@pytest.mark.parametrize(
    ("sheet", "rows", "said"),
    [
        ("Hoja1", table([["División: Transporte"], ["Fecha", CPI]], 120.5), "Transporte"),
        ("Hoja1", table([["Banco Central del Perú", "2022"], ["Fecha", CPI]], 120.5), "Perú"),
        ("Hoja1", table([["Ciudad", "Pasto"], ["Fecha", CPI]], 120.5), "Pasto"),
        ("Hoja1", table([["Fecha", "Ciudad", CPI]], "Pasto", 120.5), "column 'Ciudad'"),
        ("Pasto", table([["Fecha", CPI]], 120.5), "sheet's name"),
    ],
)
def test_words_that_may_narrow_a_series_ask_and_an_entry_answers(tmp_path, sheet, rows, said):
    path = write(tmp_path, xlsx(**{sheet: rows}))
    error = refusal(path)
    assert said in error.cause
    assert list(found(path, **pasted(error)).values()) == [120.5]
    assert found(path, **named("cpi")) == {"cpi": 120.5}


@pytest.mark.parametrize(
    "title",
    [
        "Banco de la República - Colombia",
        "DANE: IPC, total nacional. Base diciembre de 2018 = 100",
        "Informe mensual de indicadores económicos",
        "Generado el 3 de marzo de 2022, 10:15 a. m.",
        "Monthly report",
    ],
)
def test_words_that_say_nothing_more_do_not_ask(tmp_path, title):
    rows = table([[title], [], ["Fecha", "Ámbito", CPI]], "Nacional", 120.5)
    path = write(tmp_path, xlsx(Datos=rows))
    assert (found(path), read(path)["macro"].notes) == ({"cpi": 120.5}, ())


def test_a_sheet_s_name_may_narrow_the_file_s(tmp_path):
    rows = table([["Fecha", "Índice"]], 120.5)
    assert found(write(tmp_path, xlsx(IPC=rows), "IPC.xlsx")) == {"cpi": 120.5}
    assert "which series" in refusal(write(tmp_path, xlsx(Pasto=rows), "IPC.xlsx")).cause


def test_what_is_in_doubt_beside_what_is_not_gives_a_warning(tmp_path):
    sheets = {"Nacional": table([["Fecha", CPI]], 120.5), "Pasto": table([["Fecha", CPI]], 125.5)}
    columns = table([["", "Colombia", "Perú"], ["Fecha", CPI, RATE]], 120.5, 7.5)
    for content in (xlsx(**sheets), xlsx(Hoja1=columns)):
        extract = read(write(tmp_path, content))["macro"]
        assert extract.rows["value"].to_pylist() == [120.5, 120.5]
        assert "a heading names the series" in extract.notes[0]


@pytest.mark.parametrize(
    ("headings", "tickers"),
    [
        (["Índice COLCAP", RATE], {"COLCAP"}),
        (["BCOLOMBIA", "COLCAP", "VIX Index"], {"BCOLOMBIA", "COLCAP"}),
        (["ROBLE", "CEIBAL", "TES_10y"], {"ROBLE", "CEIBAL"}),
    ],
)
def test_prices_beside_a_series_are_read_too(tmp_path, headings, tickers):
    days = [day for day in range(1, 29) if day % 7 not in (6, 0)]
    rows = [[f"2021-02-{day:02}", *[1300 + day] * len(tickers), 12.5] for day in days]
    tables = read(write(tmp_path, delimited([["Fecha", *headings], *rows])))
    assert tables["macro"].rows["value"].to_pylist() == [12.5]
    prices = tables["prices"].rows
    assert (set(prices["ticker"].to_pylist()), prices.num_rows) == (tickers, 20 * len(tickers))
    assert tables["macro"].notes == tables["prices"].notes == ()


def test_a_security_s_column_that_is_not_read_gives_a_warning(tmp_path):
    path = write(tmp_path, f"Año,Mes,COLCAP,{RATE}\n2022,1,1300,4.5\n2022,2,1310,4.5\n")
    (note,) = read(path)["macro"].notes
    assert "COLCAP" in note


@pytest.mark.parametrize(
    ("name", "heading", "value"),
    [("gdp_real", "Variación absoluta del PIB", 2500), ("sales_index", "Variación anual", 60)],
)
def test_a_column_s_own_heading_decides_however_high_its_values(tmp_path, name, heading, value):
    path = write(tmp_path, delimited(table([["Fecha", heading]], value)))
    assert f"change: the file says {heading!r}" in refusal(path, **named(name)).cause


@pytest.mark.parametrize("title", ["Crecimiento y empleo", "Modelo VAR", "Ver variaciones"])
def test_a_title_alone_refuses_no_rate(tmp_path, title):
    path = write(tmp_path, xlsx(A=table([[title], ["Fecha", "TD"]], 10.5)))
    assert found(path, **named("unemployment")) == {"unemployment": 10.5}


def test_a_date_s_format_may_head_the_dates(tmp_path):
    path = write(tmp_path, "dd/mm/aaaa,COP/AAA,COP/BBB\n31/01/2022,4.5,7\n28/02/2022,4.5,7\n")
    error = refusal(path)
    assert "'COP/AAA', 'COP/BBB'" in error.cause
    assert list(found(path, **pasted(error)).values()) == [4.5]


@pytest.mark.parametrize(
    "content",
    [
        "Año;Número de mes;Nombre del mes;A\n2022;12;Dic;1\n2023;1;Enero;2\n2023;2;Febrero;3\n",
        "Año;Nombre mes;Mes;A\n2022;Dic;12;1\n2023;Ene;1;2\n2023;Feb;2;3\n",
        "Año;Periodo;A\n2022;12;1\n2023;1;2\n2023;2;3\n",
    ],
)
def test_other_headings_of_the_month(tmp_path, content):
    months = column(write(tmp_path, content), "month", **named("x"))
    assert [f"{month:%Y-%m}" for month in months] == ["2022-12", "2023-01", "2023-02"]


def test_periods_that_may_be_quarters_ask(tmp_path):
    path = write(tmp_path, "Año;Periodo;A\n2022;3;1\n2022;4;2\n2023;1;3\n")
    assert "Mes or Trimestre" in refusal(path, **named("x")).remedy


@pytest.mark.parametrize("months", [("1", "2"), ("Enero", "Febrero")])
def test_the_plain_layout_may_have_a_column_of_years(tmp_path, months):
    rows = [[2022, month, *each] for month in months for each in (("cpi", 120), ("vix", 20))]
    rows = read(write(tmp_path, delimited([["anio", "mes", "serie", "valor"], *rows])))[
        "macro"
    ].rows
    assert {(f"{r['month']:%Y-%m}", r["series"], r["value"]) for r in rows.to_pylist()} == {
        (month, *each) for month in ("2022-01", "2022-02") for each in (("cpi", 120), ("vix", 20))
    }
