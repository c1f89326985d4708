from tests.sources.files import read
from tests.sources.readers.test_sfc_accounts import WHOLE, cuif, lines


def test_a_legal_name_is_shortened_and_gives_way_to_other_files(tmp_path):
    rows = [[*row[:2], "BANCO DE BOGOTA S.A.", *row[3:]] for row in lines(WHOLE, code=1)]
    sheets = read(cuif(tmp_path, rows))["balance_sheets"]
    assert sheets.rows["name"].to_pylist() == ["Banco de Bogotá"]
    assert "name" in sheets.derived
