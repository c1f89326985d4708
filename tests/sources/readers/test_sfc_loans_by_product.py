from importlib.resources import files

import pandas as pd
import pytest

from tests.sources.files import delimited, read, refusal, write

KEYS = ["tipo_entidad", "codigo_entidad", "fecha_corte", "unicap", "renglon"]
API = KEYS + [f"_{number}_saldo" for number in range(1, 27)]
# Each column holds its own power of two, so a sum shows which columns went into it.
FIGURES = [2**number for number in range(1, 27)]


def row(product, code=7, line=5, day="2024-01-31T00:00:00.000"):
    return [1, code, day, product, line, *FIGURES]


def book(folder, rows, headings=API, **settings):
    (extract,) = read(write(folder, delimited([headings, *rows])), **settings).values()
    return {(r["bank"], r["modality"]): r for r in extract.rows.to_pylist()}, extract.notes


def columns(*numbers):
    return sum(2**number for number in numbers)


def test_products_add_up_to_modalities_with_their_own_arrears(tmp_path):
    found, notes = book(tmp_path, [row(p) for p in range(1, 33)] + [row(2, line=10), row(2)])
    assert not notes
    for modality, products, ages in [
        ("consumer", 8, (3, 4, 8, 9)),
        ("micro", 2, (3, 4, 6, 7)),
        ("commercial", 10, (5, 8, 12, 14)),
        ("housing", 12, (11, 12, 13, 15)),
    ]:
        parts = [(1,), ages, (20, 22, 24, 26), (18,), (20,), (22,), (24,), (26,)]
        expected = [products * columns(*numbers) for numbers in parts]
        assert list(found["1007", modality].values())[3:-2] == expected


def test_two_total_rows_that_are_spelled_differently_are_never_added(tmp_path):
    headings, totals = [*API, "desc_renglon"], [[*row(p), "MICRO TOTAL"] for p in (7, 8)]
    found, _ = book(tmp_path, [*totals, [*row(7), "RENGLON 5"]], headings)
    assert found["1007", "micro"]["gross"] == 2 * columns(1)
    other = [[*row(7, code=1), "MICRO TOTAL"], [*row(7, code=1)[:-1], 5, "RENGLON 5"]]
    (extract,) = read(write(tmp_path, delimited([headings, *totals, *other]))).values()
    assert extract.rows["bank"].to_pylist() == ["1007"]
    assert [held.subject for held in extract.held_back] == ["1001"]


def test_the_portals_form(tmp_path):
    headings = [key.upper() for key in KEYS] + [f"({n}) Vigente" for n in range(1, 27)]
    rows = [[1, 7, "31/01/2015", p, 5, "32.878.868.825,55", *["0"] * 25] for p in (7, 8)]
    (micro,) = book(tmp_path, rows, headings)[0].values()
    assert (str(micro["month"]), micro["gross"]) == ("2015-01-01", 65_757_737_651.10)


def test_a_bank_may_offer_only_some_products(tmp_path):
    found, notes = book(tmp_path, [row(7), row(8, code=1)])
    assert (set(found), notes) == ({("1007", "micro"), ("1001", "micro")}, ())


def test_a_month_with_only_some_products_is_left_out_unless_vouched_for(tmp_path):
    rows = [row(7), row(8), row(1), row(7, code=1, day="2024-02-29")]
    found, notes = book(tmp_path, rows)
    assert set(found) == {("1007", "micro")}
    assert "credit cards (2)" in notes[0]
    assert "entity 1001 in 2024-02" in notes[1]
    assert len(book(tmp_path, rows, whole_product_files=["*.csv"])[0]) == 3


def test_a_file_that_stops_at_the_apis_limit_is_left_out(tmp_path):
    found, notes = book(tmp_path, [row(7), row(8)] + [row(2, line=10)] * 998)
    assert not found
    assert "limit on rows" in notes[0]


def test_an_unknown_product_holds_its_bank_back_until_it_is_mapped(tmp_path):
    rows = [row(7), row(8), row(7, code=1), row(33, code=1)]
    found, notes = book(tmp_path, rows)
    assert set(found) == {("1007", "micro")}
    assert "product 33" in notes[0]
    assert book(tmp_path, rows, products={"33": "micro"})[0]["1001", "micro"]["gross"] == 4


@pytest.mark.parametrize(("current", "past_due"), [(90, 20), (80, None)])
def test_a_blank_is_zero_only_if_the_rest_adds_up(tmp_path, current, past_due):
    rows = [[*row(product)[:5], 100, current, 10, *[""] * 23] for product in (7, 8)]
    assert book(tmp_path, rows)[0]["1007", "micro"]["past_due"] == past_due


def test_a_missing_arrears_column_is_refused(tmp_path):
    assert "(9)" in refusal(write(tmp_path, delimited([API[:13], row(7)[:13]]))).cause


def test_the_sample_is_one_product_and_does_not_pass_as_consumer_loans(shared):
    path = shared / "samples/rvii-eis8_api_first1000.csv"
    (extract,) = read(path).values()
    assert len(extract.rows) == 0
    assert "only part of the modality" in extract.notes[0]
    rows = read(path, whole_product_files=["*"])["loan_book"].rows.to_pandas()
    raw = pd.read_csv(path)
    current = (rows["gross"] - rows["past_due"]).sum()
    assert current == pytest.approx(raw["_2_vigente"].sum(), rel=1e-9)
    assert rows.set_index("place").loc["line 2", "rated_a"] == 32_878_868_825.55


def test_modalities_are_those_of_the_published_list(shared):
    listed = pd.read_csv(shared / "reference/rvii-eis8_products.csv").dropna()
    ours = pd.read_csv(files("solidez.sources.readers") / "sfc_products.csv")
    names = {"Con": "consumer", "Mic": "micro", "Hip": "housing", "Com": "commercial"}
    expected = set(zip(listed["unicap"], listed["modalidad"].str[:3].map(names), strict=True))
    assert set(zip(ours["product"], ours["modality"], strict=True)) == expected
