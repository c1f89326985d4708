import pytest

from tests.sources.files import delimited, read, write

HEADINGS = ["tipo_entidad", "codigo_entidad", "fecha", "renglon", "concepto", "valor"]
# 150 / (700 + 100/9 (9 + 18)) is 15%.
LINES = {20: 150, 25: 700, 30: 100, 32: 200, 60: 15, 55: 12}
COLUMNS = ("technical_capital", "rwa_credit", "market_var", "operational_var", "total_assets")


def rows(lines, *more):
    return [[1, 7, "2024-12-31T00:00:00.000", n, "X", value, *more] for n, value in lines.items()]


def solvency(folder, body, headings=HEADINGS):
    (extract,) = read(write(folder, delimited([headings, *body]))).values()
    return [[r[name] for name in COLUMNS] for r in extract.rows.to_pylist()], extract.notes


def test_weighted_amounts_become_values_at_risk(tmp_path):
    assert solvency(tmp_path, rows(LINES)) == ([[150, 700, 9, 18, None]], ())


def test_other_capture_units_and_columns_are_ignored(tmp_path):
    body = rows({20: 1}, 13, 5) + rows({20: 2}, 14, 4) + rows(LINES, 14, 5)
    found, _ = solvency(tmp_path, body, [*HEADINGS, "UNICAP", "COLUMNA"])
    assert found == [[150, 700, 9, 18, None]]


@pytest.mark.parametrize("change", [{30: 9, 32: 18}, {60: 0.15}, {20: 150_000}])
def test_figures_that_do_not_give_the_published_ratio_are_left_out(tmp_path, change):
    found, (note,) = solvency(tmp_path, rows(LINES | change))
    assert not found
    assert "entity 1007 in 2024-12 is left out" in note


def test_an_absent_line_stays_empty(tmp_path):
    found, (note,) = solvency(tmp_path, rows({20: 150, 60: 15}))
    assert found == [[150, None, None, None, None]]
    assert "not checked" in note


def test_a_file_with_no_wanted_line_says_so(tmp_path):
    found, (note,) = solvency(tmp_path, rows({55: 12}))
    assert not found
    assert "none of the rows" in note
