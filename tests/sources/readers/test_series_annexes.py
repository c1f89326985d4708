"""DANE's annexes of GDP and the ISE. The figures are invented."""

from datetime import date
from pathlib import Path

import pytest

from tests.sources.files import column, delimited, read, refusal, write, xlsx

CASE = Path(__file__).parents[2] / "cases/field/08_dane_gdp_annex.xlsx"
GDP, ISE = "Producto Interno Bruto", "Indicador de Seguimiento a la Economía"
VOLUME, CURRENT = "Series encadenadas de volumen con año de referencia 2015", "A precios corrientes"
ORIGINAL, ADJUSTED = "Datos originales", "Datos ajustados por efecto estacional y calendario"
PESOS, GROWTH = "Miles de millones de pesos", "Tasa de crecimiento trimestral"
RIGHT = [201_000.5, 202_000.5, 203_000.5, 204_000.5]
WRONG = [191_000.5, 212_000.5, 193_000.5, 214_000.5]
COVER = [[f"{GDP} desde el enfoque de la producción"], ["Cuadro 1", ORIGINAL]]


def block(titles, values, label=GDP, periods=("III", "IV", "I", "II"), industries=1):
    """A block with DANE's links at its right, a row of value added, and its notes."""
    links = ["Índice", GROWTH, "Tasa de crecimiento año corrido", PESOS]
    return [
        [f"{label} ({'PIB' if label == GDP else 'ISE'})"],
        *([title, *[""] * 7, link] for title, link in zip(titles, links, strict=False)),
        ["2023 - 2024pr segundo trimestre"],
        ["Clasificación", "Secciones CIIU Rev. 4 A.C.", "Concepto", "2023p", "", "2024pr"],
        ["", "", "", *periods],
        [],
        *[["I", "I", "Alojamiento", *(value / 7 for value in values)]] * industries,
        ["B.1b", "", "Valor agregado bruto", *(value * 0.9 for value in values)],
        ["B.1b", "", label, *values],
        ["Fuente: DANE, PIB_T"],
        ["Nota: el total anual es el de los datos originales"],
        ["prpreliminar"],
        ["Actualizado el 15 de agosto de 2024"],
        [],
    ]


def sheet(adjustment, values, prices=VOLUME, **options):
    growth = block([prices, adjustment, GROWTH], [0.5, 0.6, 0.7, 0.8], **options)
    return [*block([prices, adjustment, PESOS], values, **options), *growth]


def annex(folder, *sheets):
    tables = {f"Cuadro {number}": rows for number, rows in enumerate(sheets, 1)}
    return write(folder, xlsx(Índice=COVER, **tables), "anexo.xlsx")


def named(name="gdp_real", **keys):
    return {"series": [{"name": name, "file": "*", **keys}]}


@pytest.mark.parametrize("settings", [{}, named(), named(label=GDP)])
def test_the_case_gives_the_adjusted_sheet(settings):
    extract = read(CASE, **settings)["macro"]
    last = extract.rows.to_pylist()[-1]
    assert (last["series"], last["month"], last["value"]) == (
        "gdp_real",
        date(2019, 12, 1),
        209104.5,
    )
    assert "Cuadro 4" in extract.format and extract.notes == ()


ANNEXES = {
    "production": [*[sheet(ORIGINAL, WRONG)] * 3, *[sheet(ADJUSTED, RIGHT)] * 3],
    "expenditure": [
        sheet(ORIGINAL, WRONG),
        sheet(ADJUSTED, RIGHT),
        block([VOLUME, ADJUSTED, PESOS], WRONG, "Gasto de consumo final")[1:],
    ],
    "current prices first": [sheet(ADJUSTED, WRONG, CURRENT), sheet(ADJUSTED, RIGHT)],
    "growth first": [
        block([VOLUME, ADJUSTED, GROWTH], [1, 2, 3, 4]) + block([PESOS], RIGHT),
    ],
    "shares first": [
        block([VOLUME, ADJUSTED, "Participación porcentual"], [100] * 4) + sheet(ADJUSTED, RIGHT)
    ],
    "all in one sheet": [sheet(ORIGINAL, WRONG) + sheet(ADJUSTED, RIGHT)],
    "other words": [
        sheet("Serie sin ajuste estacional", WRONG, "Precios constantes de 2015"),
        sheet("Series desestacionalizadas", RIGHT, "Precios constantes de 2015"),
    ],
    "a total far down": [sheet(ADJUSTED, RIGHT, industries=110)],
    "marked quarters": [sheet(ADJUSTED, RIGHT, periods=("III", "IVp", "I pr", "II*"))],
}


@pytest.mark.parametrize("kind", ANNEXES)
def test_the_titles_choose_the_sheet_and_the_block(tmp_path, kind):
    path = annex(tmp_path, *ANNEXES[kind])
    extract = read(path)["macro"]
    assert extract.rows["value"].to_pylist() == RIGHT
    assert [month.month for month in extract.rows["month"].to_pylist()] == [9, 12, 3, 6]
    assert (extract.notes, extract.issued) == ((), date(2024, 8, 15))
    assert column(path, "value", **named(label=GDP)) == RIGHT


def test_one_sheet_saved_as_csv(tmp_path):
    assert column(write(tmp_path, delimited(sheet(ADJUSTED, RIGHT), ";")), "value") == RIGHT


def test_a_column_for_the_whole_year_is_left_out(tmp_path):
    rows = block(
        [VOLUME, ADJUSTED, PESOS], [1e5, 4e5, 1.1e5, 1.2e5], periods=("IV", "Anual", "I", "II")
    )
    assert column(annex(tmp_path, rows), "value") == [1e5, 1.1e5, 1.2e5]


def test_the_ise_is_found_in_any_sheet(tmp_path):
    def index(adjustment, values):
        titles = ["Índices con año de referencia 2015", adjustment]
        return block(titles, values, ISE, ("Noviembre", "Diciembre", "Enero", "Febrero"))

    right = [121.5, 122.5, 123.5, 124.5]
    others = [index(title, [110] * 4) for title in (ORIGINAL, "Componente tendencia-ciclo")]
    path = annex(tmp_path, *others, index(ADJUSTED, right))
    assert column(path, "value") == column(path, "value", **named("ise", label=ISE)) == right
    assert ORIGINAL in refusal(annex(tmp_path, *others)).cause


@pytest.mark.parametrize(
    ("sheets", "said"),
    [
        ([sheet(ORIGINAL, WRONG, CURRENT), sheet(ADJUSTED, WRONG, CURRENT)], CURRENT),
        ([sheet(ORIGINAL, WRONG)], ORIGINAL),
        ([block([VOLUME, ADJUSTED, GROWTH], [1, 2, 3, 4])], GROWTH),
        ([sheet(ADJUSTED, RIGHT), sheet(ADJUSTED, WRONG)], "differ in 2023-09"),
    ],
)
def test_an_annex_without_the_series_is_refused_with_no_entry(tmp_path, sheets, said):
    error = refusal(annex(tmp_path, *sheets))
    assert said in error.cause and "[[series]]" not in error.remedy


def test_a_city_s_product_is_not_the_country_s(tmp_path):
    path = annex(tmp_path, block([VOLUME, ADJUSTED, "Bogotá D.C."], WRONG))
    assert 'name = "gdp_real"' not in refusal(path).remedy


def test_an_entry_cannot_make_current_prices_real(tmp_path):
    path = annex(tmp_path, sheet(ADJUSTED, WRONG, CURRENT))
    assert "constant prices" in refusal(path, **named(label=GDP)).cause
    assert column(path, "value", **named("gdp_nominal", label=GDP)) == WRONG


def test_an_entry_for_the_original_sheet_is_told_so():
    (note,) = read(CASE, **named(sheet="Cuadro 1", label=GDP))["macro"].notes
    assert "not the seasonally adjusted" in note


def test_another_table_beside_an_annex_s_sheet_is_read_too(tmp_path):
    rows = [["month", "bank", "total_assets", "liabilities", "equity"], ["2022-01", "a", 3, 2, 1]]
    path = write(tmp_path, xlsx(Bancos=rows, PIB=sheet(ADJUSTED, RIGHT)))
    assert set(read(path)) == {"macro", "balance_sheets"}
