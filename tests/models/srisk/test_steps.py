import pandas as pd

from assets.srisk import lrmes, srisk
from solidez.pipeline.step import MonthData
from solidez.settings import Settings
from solidez.tables import sources
from solidez.tables.conform import conform
from solidez.tables.srisk import SRISK
from tests.models.srisk.processes import MONTH, NO_ACTIONS, market_prices, share_rows


def test_the_steps_chain_through_the_tables_that_they_declare():
    frames = {
        sources.PRICES: market_prices(),
        sources.SHARES: share_rows(("2020-01-01", "AAA", "1", 10)),
        sources.CORPORATE_ACTIONS: NO_ACTIONS,
        sources.REORGANISATIONS: pd.DataFrame(columns=sources.REORGANISATIONS.names),
        sources.BALANCE_SHEETS: pd.DataFrame([{"month": MONTH, "bank": "1", "liabilities": 1e9}]),
    }
    for step in (lrmes, srisk):
        visible = {window.table: frames[window.table] for window in step.reads}
        written = step.compute(MonthData(MONTH, Settings(), visible))
        assert tuple(written) == step.writes
        for table, rows in written.items():
            frames[table] = conform(table, rows, MONTH).to_pandas(date_as_object=False)
    assert frames[SRISK]["bank"].tolist() == ["1", "system"] * 2
    assert (frames[SRISK]["srisk"] > 0).all()
