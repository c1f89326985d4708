import pandas as pd
import pyarrow as pa
import pytest

from solidez.demo import accounts, loans, macro, market
from solidez.demo.project import write_demo
from solidez.settings import load_settings
from solidez.sources.reading import open_source
from solidez.tables.sources import (
    BALANCE_SHEETS,
    CORPORATE_ACTIONS,
    LOAN_BOOK,
    LOANS,
    MACRO,
    PRICES,
    SHARES,
)

FRAMES = {
    BALANCE_SHEETS: accounts.balance_sheets,
    LOAN_BOOK: accounts.loan_book,
    LOANS: loans.loans,
    MACRO: macro.macro,
    PRICES: market.prices,
    SHARES: market.shares,
    CORPORATE_ACTIONS: market.corporate_actions,
}


@pytest.mark.slow
def test_the_readers_give_back_every_row_without_a_warning(tmp_path):
    write_demo(tmp_path)
    settings = load_settings(tmp_path / "solidez.toml")
    read = {}
    for path in (tmp_path / "inbox").rglob("*.*"):
        with open_source(path, settings) as (extract,):
            assert extract.notes == (), path.name
            read.setdefault(extract.table, []).append(pa.table(extract.rows))
    for table, frame in FRAMES.items():
        key = list(table.key)
        expected = frame().sort_values(key, ignore_index=True)
        rows = pa.concat_tables(read[table]).to_pandas(date_as_object=False)
        rows = rows.sort_values(key, ignore_index=True)[expected.columns]
        pd.testing.assert_frame_equal(rows, expected, check_dtype=False, rtol=1e-15)
