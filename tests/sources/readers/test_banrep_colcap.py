"""Banco de la República's exports of the COLCAP, with invented closes."""

from datetime import date

import pytest

from tests.sources.files import column, read, refusal, write, xlsx
from tests.sources.readers.test_field_columns import FIELD
from tests.sources.readers.test_prices import closes, on_days, table

LEVELS = [1501.25, 1508.4, 1497.15]
COLCAP = on_days("COLCAP", *LEVELS)


@pytest.mark.parametrize("name", ["02_suameca_colcap.csv", "03_colcap.csv"])
@pytest.mark.parametrize("ticker", [None, "COLCAP"])
def test_the_cases_give_the_closes_of_the_control(name, ticker):
    found = closes(FIELD / name, ticker=ticker)
    assert found == closes(FIELD / "02_control_fecha.csv")
    assert (len(found), *list(found.values())[::11]) == (12, 1501.25, 1528.75)
    assert not read(FIELD / name, ticker=ticker)["prices"].notes


@pytest.mark.parametrize(
    "dates",
    ["Periodo(MMM DD, AAAA)", "Periodo", "Fecha (dd/mm/aaaa)", "Fecha(aaaa-mm-dd)", "DateTime", ""],
)
@pytest.mark.parametrize(
    "heading",
    [
        "Índice COLCAP",
        "Índice MSCI COLCAP(Dato diario)",
        "Valor COLCAP",
        "Índice de mercado accionario, COLCAP",
        "Índice de capitalización bursátil (COLCAP)",
        "COLCAP",
    ],
)
def test_any_heading_of_the_dates_and_of_the_index(tmp_path, dates, heading):
    path = write(tmp_path, table(f"{dates};{heading}", LEVELS))
    assert closes(path) == closes(path, ticker="COLCAP") == COLCAP


def test_suamecas_workbook(tmp_path):
    data = [
        ["Fecha", "Índice COLCAP(Dato fin de mes)", "Índice COLCAP(Dato diario)"],
        ["dd/mm/aaaa", "Índice", "Índice"],
        ["01/02/2024", "-", "1.501,25"],
        ["02/02/2024", "-", "1.508,40"],
        ["03/02/2024", "-", "-"],
        [],
        ["Descargado de sistema del Banco de la República lunes, 5 de febrero de 2024"],
    ]
    about = [["Nombre de la serie", "Unidad de medida"], ["Índice COLCAP", "Índice"]]
    path = write(tmp_path, xlsx(Datos=data, Información=about))
    assert closes(path) == on_days("COLCAP", 1501.25, 1508.4, start=1)
    assert closes(path, ticker="COLCAP") == closes(path)
    assert not read(path)["prices"].notes


def test_the_index_beside_other_series(tmp_path):
    headings = "Periodo(MMM DD, AAAA);Tasa de política monetaria;Índice COLCAP;Otra cosa"
    rows = "".join(f"\n2024/02/{day:02};9,25;{1500 + day};5" for day in range(1, 30))
    path = write(tmp_path, headings + rows)
    assert closes(path) == on_days("COLCAP", *range(1501, 1530), start=1)
    assert read(path)["macro"].rows["value"].to_pylist() == [9.25]
    assert "Otra cosa" in read(path)["prices"].notes[0]


@pytest.mark.parametrize(
    "name", ["colcap.csv", "Índice COLCAP (2).csv", "banrep_COLCAP.csv", "1.1.COLCAP_Serie IQY.csv"]
)
@pytest.mark.parametrize(
    "headings",
    [
        "Fecha;Índice",
        "Periodo;Valor",
        "Date;Close",
        "Fecha;Último",
        "Fecha;Valor;Variación anual %",
    ],
)
def test_the_files_name_identifies_the_index(tmp_path, name, headings):
    content = table(headings, *[LEVELS, [1, 2, 3]][: headings.count(";")])
    path = write(tmp_path, content, name)
    assert closes(path) == COLCAP
    assert "file's name" in read(path)["prices"].format
    assert closes(write(tmp_path, content), ticker="COLCAP") == COLCAP


def test_a_title_or_the_sheets_name_identifies_the_index(tmp_path):
    content = table("Fecha;Índice", LEVELS)
    assert closes(write(tmp_path, f"Banco de la República\nÍndice COLCAP\n{content}")) == COLCAP
    rows = [line.split(";") for line in content.splitlines()]
    assert closes(write(tmp_path, xlsx(COLCAP=rows))) == COLCAP


def test_remarks_around_the_index_are_harmless(tmp_path):
    content = table("Fecha;Índice;Nota", LEVELS, ["", "revisado", ""])
    for above in ("sep=;", "Serie histórica\nExportado por;Ana"):
        assert closes(write(tmp_path, f"{above}\n{content}", "colcap.csv")) == COLCAP
        assert closes(write(tmp_path, f"{above}\n{content}"), ticker="COLCAP") == COLCAP


def test_the_heading_settles_the_order_of_a_few_days(tmp_path):
    content = "Fecha ({});Índice\n01/02/2024;1501.25\n02/02/2024;1508.4\n"
    path = write(tmp_path, content.format("dd/mm/aaaa"), "colcap.csv")
    assert column(path, "date") == [date(2024, 2, 1), date(2024, 2, 2)]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("indice.csv", table("Fecha;Índice", LEVELS)),
        ("icolcap.csv", table("Fecha;Índice", LEVELS)),
        ("BOGOTA.csv", table("Fecha;Valor", LEVELS)),
        ("volumen_colcap.csv", table("Fecha;Valor", LEVELS)),
        ("colcap.csv", table("Fecha;Índice", [131.2, 131.9, 132.4])),
        ("colcap.csv", table("Fecha;Valor;Otra cosa", LEVELS, LEVELS)),
        ("colcap.csv", "Índice COLEQTY\n" + table("Fecha;Índice", LEVELS)),
        ("file.csv", table("Fecha;Índice COLCAP, variación anual", LEVELS)),
        ("file.csv", table("Fecha;Índice COLCAP(Dato fin de mes)", LEVELS)),
        ("file.csv", "Periodo(MMM, AAAA);Índice COLCAP\n2024/01/31;1501\n2024/02/29;1508\n"),
        ("colcap.csv", "Fecha;Índice\n2024/01/31;1501\n2024/02/29;1508\n2024/03/31;1497\n"),
    ],
)
def test_other_figures_are_not_the_indexs_daily_closes(tmp_path, name, content):
    assert refusal(write(tmp_path, content, name))
