import pandas as pd
import pytest

from solidez.tables.conform import DeclarationError, conform
from solidez.tables.declaration import BANK, fraction, result_table

TABLE = result_table("shares", "", [BANK], [fraction("share", "")])
MAY = pd.Timestamp("2024-05-01")


def test_a_row_with_a_status_has_nulls_and_the_others_are_ok():
    rows = pd.DataFrame([{"bank": "a", "share": 0.5}, {"bank": "b", "status": "missing_input"}])
    stored = conform(TABLE, rows, MAY).to_pydict()
    assert (stored["share"], stored["status"]) == ([0.5, None], ["ok", "missing_input"])


def test_no_rows_still_have_the_declared_types():
    assert conform(TABLE, pd.DataFrame(), MAY).schema == TABLE.arrow_schema


@pytest.mark.parametrize(
    ("columns", "fault"),
    [
        ({"bank": ["a"], "share": [float("nan")]}, "missing"),
        ({"bank": ["a"], "share": [float("inf")]}, "infinite"),
        ({"bank": ["a"], "share": [1.5]}, "above"),
        ({"bank": ["a"], "share": [-0.5]}, "below"),
        ({"bank": ["a", "a"], "share": [0.5, 0.5]}, "repeats"),
        ({"bank": ["a"], "share": [0.5], "shrae": [0.5]}, "no column"),
    ],
)
def test_a_result_that_breaks_its_declaration_is_not_stored(columns, fault):
    with pytest.raises(DeclarationError, match=fault):
        conform(TABLE, pd.DataFrame(columns), MAY)
