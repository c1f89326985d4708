import csv

import pytest

from solidez.core.entities import entity_id
from solidez.core.names import entity_names, listed_name, short_name


def test_the_list_names_what_the_files_do_not():
    names = entity_names({"1007": "BANCOLOMBIA (matriz)", "1001": " ", "1002": "1002"}, ["1007"])
    assert [names[bank] for bank in ("1007", "1001", "1002", "22003", "22008")] == [
        "BANCOLOMBIA (matriz)",
        "Banco de Bogotá",
        "Banco Popular",
        "Financiera de Desarrollo Nacional",
        "Fondo Nacional del Ahorro",
    ]


@pytest.mark.parametrize(
    ("bank", "legal", "short"),
    [
        ("1042", '"Banco Colpatria", "Scotiabank"', "Scotiabank Colpatria"),
        ("1042", "Davibank S.A. O Davibank.", "Davibank"),
        ("1064", 'Banco J.P. Morgan Colombia S.A., (La "Sociedad")', "Banco J.P. Morgan"),
        ("1001", "BANCO DE BOGOTA S.A.", "Banco de Bogotá"),
        ("1053", "Banco Renombrado S.A. O Renombrado", "Banco Renombrado"),
        ("4199", '"Nueva Compañía De Financiamiento" Y/O "Otra"', "Nueva"),
        ("4199", "Compañía de Financiamiento Sol SA", "Compañía de Financiamiento Sol"),
    ],
)
def test_a_legal_name_is_shortened(bank, legal, short):
    assert short_name(bank, legal) == short


def test_a_legal_formula_is_not_shown_but_a_users_own_name_is_left_alone():
    given = {"1051": '"Bancien S.A." Y/O "Ban100"', "mine": 'Banco "Uno", S.A.'}
    names = entity_names(given, given)
    assert (names["1051"], names["mine"]) == ("Ban100", given["mine"])


@pytest.mark.parametrize(
    "own", [["demo01", "7", "1", "1-7"], ["1001", "1002", "1003"], [*map(str, range(1001, 1021))]]
)
def test_a_users_own_ids_get_no_name(own):
    assert entity_names({}, own).keys().isdisjoint(own)


def test_a_recalled_code_needs_the_files_name():
    assert "22002" not in entity_names({}, ["22002"])
    assert short_name("22002", "FINANCIERA DE DESARROLLO TERRITORIAL S.A.") == "Findeter"


def test_every_name_on_the_portal_is_known(shared):
    with (shared / "reference/entity_codes.csv").open(encoding="utf-8") as file:
        _, *rows = csv.reader(file)
    assert rows
    assert [r for r in rows if not listed_name(entity_id(int(r[0]), int(r[1])), r[2])] == []
