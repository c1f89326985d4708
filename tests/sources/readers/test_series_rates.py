"""Known rates under their publishers' headings, with units and footnotes."""

from datetime import date
from pathlib import Path

import pytest

from tests.sources.files import delimited, read, refusal, write, xlsx
from tests.sources.readers.test_series_known import found

CASES = Path(__file__).parents[2] / "cases/field"


def table(top, *cells):
    return [*top, ["31/01/2022", *cells], ["28/02/2022", *cells]]


def test_the_policy_rate_with_a_percent_sign():
    extract = read(CASES / "07_policy_rate_percent_sign.csv")["macro"]
    rows = [(row["series"], row["month"], row["value"]) for row in extract.rows.to_pylist()]
    assert rows == [("policy_rate", date(2019, 1, 1), 8.5), ("policy_rate", date(2019, 2, 1), 8.25)]
    assert extract.notes == ()


@pytest.mark.parametrize("value", ["9,25", "9,25%", "9.25 %"])
@pytest.mark.parametrize(
    ("heading", "name"),
    [
        ("Tasa de intervención de política monetaria (%)", "policy_rate"),
        ("Tasa de política monetaria % E.A.", "policy_rate"),
        ("Tasa de política monetaria (en porcentaje) 1/", "policy_rate"),
        ("Tasa de política monetaria (%)(Dato fin de mes)", "policy_rate"),
        ("Tasa de política monetaria, mensual (%)", "policy_rate"),
        ("Tasa de intervención del Banco de la República", "policy_rate"),
        ("TPM (%)", "policy_rate"),
        ("Monetary policy rate (%)", "policy_rate"),
        ("Tasa de desempleo - total nacional (%)", "unemployment"),
        ("Tasa de desocupación (TD), 13 ciudades (%)", "unemployment_13_cities"),
        ("Crédito de consumo, Tasa de interés (% efectivo anual)", "rate_households"),
        ("Tasa de interés de créditos de consumo (%)", "rate_households"),
        ("Tasa de colocación total¹ (%)", "rate_firms"),
        ("Tasa cero cupón TES pesos a 10 años (%)", "tes_10y"),
    ],
)
def test_a_unit_or_a_footnote_does_not_hide_a_rate(tmp_path, heading, name, value):
    path = write(tmp_path, delimited(table([["Fecha (dd/mm/aaaa)", heading]], value), ";"))
    assert found(path) == {name: 9.25}


def test_an_index_may_state_its_base(tmp_path):
    heading = "Índice de Precios al Consumidor (diciembre 2018 = 100)"
    assert found(write(tmp_path, delimited(table([["Fecha", heading]], 120.5)))) == {"cpi": 120.5}


def test_the_central_bank_s_titles_and_definition(tmp_path):
    top = [
        ["Tasa de intervención de política monetaria"],
        ["1.2. Serie histórica diaria"],
        ["Información disponible a partir del 13 de abril de 1998."],
        [
            "La tasa de intervención es la tasa mínima que el Banco de la República cobra a las "
            "entidades financieras por la liquidez que les suministra."
        ],
        ["Fecha (dd/mm/aaaa)", "Tasa de intervención de política monetaria (%)"],
    ]
    assert found(write(tmp_path, xlsx(Sheet1=table(top, 4.5)))) == {"policy_rate": 4.5}


def test_a_heading_in_two_cells(tmp_path):
    rates = ["Tasa de ocupación (%)", "Tasa de desempleo (%)"]
    top = [["", "Total nacional", "", "13 áreas metropolitanas", ""], ["Año-Mes", *rates, *rates]]
    path = write(tmp_path, xlsx(Sheet1=table(top, 56, 11.5, 58, 12.5)))
    assert found(path) == {"unemployment": 11.5, "unemployment_13_cities": 12.5}
    top = [["", "Créditos de consumo", ""], ["Fecha", "Monto", "Tasa %"]]
    assert found(write(tmp_path, xlsx(A=table(top, 40, 17.5)))) == {"rate_households": 17.5}


@pytest.mark.parametrize(
    ("file", "heading"),
    [
        ("a.csv", "Índice de Precios al Consumidor (%)"),
        ("a.csv", "Tasa de política monetaria real (%)"),
        ("a.csv", "Tasa de política monetaria (variación %)"),
        ("a.csv", "Tasa de política monetaria de Chile (%)"),
        ("chile.csv", "Tasa de política monetaria (%)"),
        ("a.csv", "Tasa de interés de colocación Banco de la República (%)"),
        ("a.csv", "Tasa de usura de consumo (%)"),
        ("a.csv", "Tasa cero cupón TES UVR a 10 años (%)"),
        ("a.csv", "Tasa de desempleo - total nacional, mujeres (%)"),
    ],
)
def test_another_series_is_neither_read_nor_offered_as_a_known_one(tmp_path, file, heading):
    remedy = refusal(write(tmp_path, delimited(table([["Fecha", heading]], 35.5)), file)).remedy
    known = ("cpi", "policy_rate", "rate_firms", "rate_households", "tes_10y", "unemployment")
    assert not any(f'name = "{name}"' in remedy for name in known)
