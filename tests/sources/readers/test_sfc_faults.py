"""One entity's conflicts and bad cells, and restated rows, in each of the SFC's formats."""

from datetime import date, datetime
from pathlib import Path

import pytest

from tests.sources.files import delimited, read, refusal, write, xlsx
from tests.sources.readers.test_sfc_accounts import HEADINGS, WHOLE, lines
from tests.sources.readers.test_sfc_indicators import workbook

CASES = Path(__file__).parents[2] / "cases/inputs"
KEYS = ["tipo_entidad", "codigo_entidad", "fecha_corte"]
EARLY, LATE = "2025-02-10T09:00:00.000Z", "2025-02-10T09:00:00.500Z"
# The headings after the keys, the cells before the amount, those after it, and where it goes.
FORMATS = {
    "accounts": (["cuenta", "valor"], [100000], [], "total_assets"),
    "solvency": (["renglon", "valor"], [20], [], "technical_capital"),
    "product": (
        ["unicap", "renglon", *(f"_{n}_saldo" for n in range(1, 16))],
        [7, 5],
        [0] * 14,
        "gross",
    ),
    "entity": (["modalidad", "saldo bruto", "saldo mora"], ["Consumo"], [0], "gross"),
}


@pytest.fixture(params=FORMATS)
def given(request, tmp_path):
    headings, before, after, column = FORMATS[request.param]

    def amounts(*rows, stamps=()):
        """From rows of an entity's code, an amount, and a cell for each of `stamps`."""
        body = [[1, c, "2024-12-31", *before, value, *after, *more] for c, value, *more in rows]
        path = write(tmp_path, delimited([[*KEYS, *headings, *stamps], *body]))
        (extract,) = read(path, whole_product_files=["*"]).values()
        return {row["bank"]: row[column] for row in extract.rows.to_pylist()}, extract

    return amounts


def test_one_entity_restated():
    (extract,) = read(CASES / "11_one_entity_restated.csv").values()
    (row,), (held,) = extract.rows.to_pylist(), extract.held_back
    assert (row["bank"], row["technical_capital"]) == ("1001", 18000)
    assert (held.month, held.subject, held.rule) == (date(2024, 12, 1), "4026", "unique_key")
    assert held.error.place == "line 8"
    assert "line 7" in held.error.cause
    assert (extract.notes, extract.issued) == ((), None)


def test_two_values_hold_back_their_entity_alone(given):
    found, extract = given((1, 50), (1, 50), (2, 60), (2, 61))
    assert found == {"1001": 50}
    assert [(held.subject, held.error.place) for held in extract.held_back] == [("1002", "line 5")]


def test_a_bad_cell_holds_back_its_entity_alone(given):
    found, extract = given((1, 50), (2, "#REF!"), (3, "#REF!"), (0, "total"))
    assert found == {"1001": 50}
    faults = [(held.subject, held.error.place, held.error.value) for held in extract.held_back]
    assert faults == [("1002", "line 3", "#REF!"), ("1003", "line 4", "#REF!")]


@pytest.mark.parametrize(
    ("early", "late"),
    [
        (EARLY, LATE),
        ("2025-02-10T09:00:00Z", "2025-02-10T05:00:00-05:00"),
        ("31/01/2025 11:00", "10/02/2025 9:00"),
    ],
)
def test_the_later_row_wins(given, early, late):
    rows = [(1, 50, late), (1, 51, early), (2, "x", early), (2, 61, late)]
    found, extract = given(*rows, stamps=[":created_at"])
    assert (found, extract.held_back) == ({"1001": 50, "1002": 61}, ())
    assert extract.issued == date(2025, 2, 10)


@pytest.mark.parametrize("stamp", [LATE, "", "soon"])
def test_an_equal_or_unknown_stamp_settles_nothing(given, stamp):
    found, extract = given((1, 50, EARLY), (2, 60, LATE), (2, 61, stamp), stamps=[":created_at"])
    assert (found, len(extract.held_back)) == ({"1001": 50}, 1)


def test_the_latest_stamp_of_any_row_dates_the_file(given):
    rows = [(1, 50, EARLY, EARLY), (0, 50, EARLY, "2025-04-02T10:00:00.000Z")]
    assert given(*rows, stamps=[":created_at", ":updated_at"])[1].issued == date(2025, 4, 2)


def test_stamps_that_excel_holds_as_dates(tmp_path):
    rows = [[1, 7, date(2024, 12, 31), 20, hour, datetime(2025, 2, 3, hour)] for hour in (11, 9)]
    path = write(tmp_path, xlsx(A=[[*KEYS, "renglon", "valor", ":created_at"], *rows]))
    assert read(path)["balance_sheets"].rows["technical_capital"].to_pylist() == [11]


@pytest.mark.parametrize(("column", "cell"), [(4, "activo"), (4, ""), (5, "x"), (6, "?"), (7, 1)])
def test_accounts_are_held_back_from_both_tables_in_that_month_alone(tmp_path, column, cell):
    (odd,) = lines({100000: 9000})
    odd[column] = cell
    rows = [*lines(WHOLE), odd, *lines(WHOLE, code=1), *lines(WHOLE, day="2024-04-30")]
    found = read(write(tmp_path, delimited([HEADINGS.split(), *rows])))
    assert len(found) == 2
    for extract in found.values():
        assert [(h.month.month, h.subject) for h in extract.held_back] == [(3, "1007")]
        kept = {(row["month"].month, row["bank"]) for row in extract.rows.to_pylist()}
        assert kept == {(3, "1001"), (4, "1007")}
        assert not [note for note in extract.notes if "1007 in 2024-03" in note]


def test_a_held_back_entity_does_not_hide_an_account_or_a_row_limit(tmp_path):
    rows = lines(WHOLE | {111000: 4}) + lines({111000: 5}) + lines(WHOLE | {110500: 3}, code=1)

    def cash(rows):
        path = write(tmp_path, delimited([HEADINGS.split(), *rows]))
        return read(path, accounts={"cash": [110500, 111000]})["balance_sheets"].rows["cash"]

    assert cash(rows).to_pylist() == [3]
    assert cash(rows + lines({111000: 5}) * (1000 - len(rows))).to_pylist() == [None]


def test_a_held_back_entitys_products_show_that_the_file_is_whole(tmp_path):
    headings, _, after, _ = FORMATS["product"]
    rows = [[1, c, "2024-12-31", p, 5, v, *after] for c, p, v in [(1, 7, 5), (2, 8, 6), (2, 8, 7)]]
    (extract,) = read(write(tmp_path, delimited([KEYS + headings, *rows]))).values()
    assert (extract.rows["gross"].to_pylist(), extract.notes) == ([5], ())


@pytest.mark.parametrize("modality", ["Leasing", ""])
def test_an_unknown_modality_holds_back_its_entity(tmp_path, modality):
    rows = [
        [1, c, "2024-12-31", m, 5, 0] for c, m in [(1, "Consumo"), (2, "Consumo"), (2, modality)]
    ]
    (extract,) = read(write(tmp_path, delimited([KEYS + FORMATS["entity"][0], *rows]))).values()
    assert extract.rows["bank"].to_pylist() == ["1001"]
    assert extract.held_back[0].error.place == "line 4"


@pytest.mark.parametrize("cells", [[2500, 2600, 2700], [2500, "x", 2600]])
def test_a_table_by_bank_holds_back_a_column_that_repeats_or_cannot_be_read(tmp_path, cells):
    headings = ["RUBRO", "AÑOMES", "7 - BANCOLOMBIA", *["4 - 26 - Tuya"] * 2]
    (extract,) = read(write(tmp_path, delimited([headings, [100000, 202403, *cells]]))).values()
    assert extract.rows["bank"].to_pylist() == ["1007"]
    assert [held.subject for held in extract.held_back] == ["4026"]


def test_the_workbook_is_dated_and_holds_back_a_column_with_a_bad_cell(tmp_path):
    rows = workbook()
    rows[6][5] = "ocho"
    for extract in read(write(tmp_path, xlsx(Hoja=rows))).values():
        assert set(extract.rows["bank"].to_pylist()) == {"system"}
        assert [held.subject for held in extract.held_back] == ["4007"]
        assert extract.issued == date(2025, 2, 4)


def test_a_row_of_no_known_entity_or_month_refuses_the_file(tmp_path):
    for odd in ([1, "x", "2024-12-31", 20, 5], [1, 2, "2024-13-31", 20, 5]):
        rows = [[*KEYS, "renglon", "valor"], [1, 1, "2024-12-31", 20, 5], odd]
        assert refusal(write(tmp_path, delimited(rows))).place == "line 3"


@pytest.mark.parametrize(
    ("footer", "issued"),
    [
        ("Generado el 05/03/2025", date(2025, 3, 5)),
        ("Fuente: SFC. Fecha de descarga: 5 de marzo de 2025", date(2025, 3, 5)),
        ("Filtros aplicados: fechacorte antes del 1/06/2025", date(2024, 12, 31)),
    ],
)
def test_loans_by_entity_are_dated_by_their_footer_or_last_cut_off(tmp_path, footer, issued):
    rows = [[1, 7, day, "Consumo", 5, 0] for day in ("2024-11-30", "2024-12-31")]
    path = write(tmp_path, xlsx(A=[KEYS + FORMATS["entity"][0], *rows, [], [footer]]))
    assert read(path)["loan_book"].issued == issued
