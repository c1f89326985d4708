"""What a message suggests, once pasted, reads the file and gives the right series."""

import ast
import gzip
import re
import tomllib
from datetime import date

import pytest

from solidez.sources.readers.series_presets import known_names
from solidez.tables.sources import SERIES
from tests.sources.files import column, delimited, read, refusal, write, xlsx

OWN = None
MONTHS = ["2022-01", "2022-02", "2022-03"]
NAMES = ["Ene", "Feb", "Mar"]


def down(heading, values):
    return [["Fecha", heading], *zip(MONTHS, values, strict=True)]


def beside_another(heading, values):
    return [["Fecha", "Otra cosa", heading], *zip(MONTHS, [7, 8, 9], values, strict=True)]


def with_units(heading, values):
    days = ["31/01/2022", "28/02/2022", "31/03/2022"]
    return [["Fecha", heading], ["dd/mm/aaaa", "Unidades"], *zip(days, values, strict=True)]


def under_titles(heading, values):
    return [["Copia de trabajo, no borrar"], ["Hecho por Ana, lunes"], [], *down(heading, values)]


def titled(heading, values):
    return [[heading], [], *down("Valor", values)]


def by_year_and_month(heading, values):
    return [["Año", "Mes", heading], *zip([2022, "", ""], NAMES, values, strict=True)]


def along(heading, values):
    return [["Concepto", 2022, "", ""], ["", *NAMES], ["Otra cosa", 7, 8, 9], [heading, *values]]


def grid(heading, values):
    return [[heading], ["Mes", 2021, 2022], *zip(NAMES, ["", "", ""], values, strict=True)]


def in_spanish(rows):
    return [[str(c).replace(".", ",") if isinstance(c, float) else c for c in row] for row in rows]


SHAPES = [down, beside_another, with_units, under_titles, titled, by_year_and_month, along, grid]
FORMS = {
    "a.csv": delimited,
    "b [1].csv": lambda rows: delimited(in_spanish(rows), ";"),
    "c.csv.gz": lambda rows: gzip.compress(delimited(rows, "\t").encode()),
    "d.xlsx": lambda rows: xlsx(Portada=[["Contenido"]], **{"Hoja 2 ": rows}),
}
SUBJECTS = [
    ("Tasa de política decidida en junta", "policy_rate", [4.25, 4.5, 4.75]),
    ("Tasa de desempleo (%)", "unemployment", [11.5, 12.5, 13.5]),
    ("IPC total", "cpi", [120.5, 121.5, 122.5]),
    ("Ventas reales", "sales_index", [98.25, 99.25, 100.25]),
]


def pasted(error):
    """The settings at the end of a message, from their first line on."""
    message = str(error)
    return tomllib.loads(message[message.index("\n[[") :])


def followed(path):
    """The name and values that the file gives with the printed settings."""
    error = refusal(path)
    if "--ticker" in error.remedy:
        assert set(column(path, "ticker", ticker="ROBLE")) == {"ROBLE"}
    rows = read(path, **pasted(error))["macro"].rows.to_pylist()
    (name,) = {row["series"] for row in rows}
    return name if name in SERIES else OWN, [row["value"] for row in rows]


@pytest.mark.parametrize("file", FORMS)
@pytest.mark.parametrize("shape", SHAPES)
def test_a_series_that_an_analysis_uses_is_offered_by_its_name(tmp_path, shape, file):
    for heading, name, values in SUBJECTS:
        path = write(tmp_path, FORMS[file](shape(heading, values)), file)
        assert followed(path) == (name, values)


@pytest.mark.parametrize("file", FORMS)
@pytest.mark.parametrize("shape", SHAPES)
def test_any_other_series_is_offered_under_a_name_of_its_own(tmp_path, shape, file):
    values = [1.25, 2.25, 3.25]
    path = write(tmp_path, FORMS[file](shape('Mi "serie"\u00a0de A\\B', values)), file)
    assert followed(path) == (OWN, [7, 8, 9] if shape in (beside_another, along) else values)


def test_every_series_of_an_analysis_can_be_offered():
    assert set(known_names()) == set(SERIES)


@pytest.mark.parametrize(
    ("file", "rows", "name"),
    [
        ("desempleo_2022.csv", down("Porcentaje (%)", [9.5] * 3), "unemployment"),
        ("cds_colombia.csv", down("Valor", [90.5] * 3), "cds"),
        ("IPP copia de Ana.csv", down("Índice", [150.5] * 3), "ppi"),
        ("IPC_IPP.csv", down("Índice", [150.5] * 3), OWN),
        ("IPC_salud.csv", down("Índice", [150.5] * 3), OWN),
        ("cds_brasil.csv", down("CDS", [90.5] * 3), OWN),
        ("a.csv", down("IPC educación", [120.5] * 3), OWN),
        ("a.csv", down("IPC (%)", [5.5] * 3), OWN),
        ("a.csv", down("PIB nominal", [3e5] * 3), OWN),
        ("a.csv", down("PIB real", [3e5] * 3), "gdp_real"),
        ("a.csv", down("policy_rate", [4.5] * 3), "policy_rate"),
        ("a.csv", down("Desempleo 13 ciudades", [9.5] * 3), "unemployment_13_cities"),
        ("a.csv", [["Proyecciones"], *down("Tasa de política monetaria", [4.5] * 3)], OWN),
    ],
)
def test_the_name_follows_the_words_around_the_figures(tmp_path, file, rows, name):
    assert followed(write(tmp_path, delimited(rows), file)) == (name, [rows[-1][1]] * 3)


def test_a_workbook_s_known_series_are_all_offered(tmp_path):
    sheets = {"A": down("Otra cosa", [1, 2, 3]), "B": down("Desempleo", [9] * 3)}
    path = write(tmp_path, xlsx(**sheets, C=down("IPP", [150] * 3)))
    assert set(column(path, "series", **pasted(refusal(path)))) == {"unemployment", "ppi"}


def test_what_else_is_in_doubt_is_asked_in_the_same_message(tmp_path):
    path = write(tmp_path, "Fecha;Desempleo\n05/01/2022;11.125\n05/02/2022;12.125\n")
    assert "Check `date_order`" in refusal(path).remedy
    assert followed(path) == ("unemployment", [11.125, 12.125])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("Fecha,Desempleo\n2022-01,0.115\n2022-02,0.125\n", "fractions"),
        ("Fecha,Mi serie\n2020-12,1\n2021-12,2\n2022-12,3\n", "more than a quarter apart"),
        ("Fecha,Mi serie\n2022-01,1\n2022-02,dos\n2022-03,3\n", "not a number"),
        ("Fecha,Sexo,TPM\n2022-01,Uno,4\n2022-01,Dos,5\n2022-02,Uno,4\n", "several values"),
    ],
)
def test_where_no_entry_would_work_the_cause_is_given_instead(tmp_path, content, cause):
    error = refusal(write(tmp_path, content))
    assert cause in error.cause and "\n[[" not in error.remedy


def test_a_ticker_is_suggested_only_where_it_works(tmp_path):
    rows = [["Fecha", "Mi papel"], *([date(2024, 2, day), 7000 + day] for day in (13, 14, 15))]
    path = write(tmp_path, delimited(rows))
    assert "--ticker" in refusal(path).remedy
    assert column(path, "close", ticker="ROBLE") == [7013, 7014, 7015]
    assert "ticker" not in refusal(write(tmp_path, delimited(along("A", [1, 2, 3])))).remedy


@pytest.mark.parametrize(
    ("entry", "key", "options"),
    [
        ({"sheet": "B"}, "label", ["Nacional", "Urbana"]),
        ({"sheet": "B", "label": "Nada"}, "label", ["Nacional", "Urbana"]),
        ({"sheet": "Z", "label": "Nacional"}, "sheet", ["B"]),
    ],
)
def test_each_label_or_sheet_that_is_listed_reads(tmp_path, entry, key, options):
    top = [["Fecha", "Personas", "Nacional", "Urbana"], ["dd/mm/aaaa", "miles", "%", "%"]]
    rows = [*top, *([month, 2500, 9.5, 10.5] for month in MONTHS)]
    path = write(tmp_path, xlsx(A=[["Contenido"]], B=rows))
    entry = {"name": "unemployment", "file": "*", **entry}
    listed = ast.literal_eval(f"[{refusal(path, series=[entry]).remedy.split('one of ')[1][:-1]}]")
    assert listed == options
    assert all(column(path, "value", series=[entry | {key: option}]) for option in listed)


@pytest.mark.parametrize("rows", ["05/01/2022;1\n05/02/2022;2", "2022-01;1.125\n2022-02;2.125"])
def test_each_choice_of_layout_that_is_listed_is_taken(tmp_path, rows):
    path = write(tmp_path, f"Fecha;A\n{rows}\n")
    series = [{"name": "x", "file": "*"}]
    key, choice = re.search(r'(\w+) = "(.+?)"', refusal(path, series=series).remedy).groups()
    assert len(column(path, "value", series=series, files=[{"file": path.name, key: choice}])) == 2
