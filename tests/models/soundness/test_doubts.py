import pandas as pd
import pytest

from solidez.models.reorganisations import with_known
from solidez.models.soundness.doubts import unexplained_jumps
from tests.models.capital.frames import MONTH, sheets

EARLIER, LATER = "2024-09", "2024-12"


@pytest.mark.parametrize(
    ("history", "doubted"),
    [
        ({EARLIER: {}, LATER: {"equity": 61}}, []),
        ({EARLIER: {}, LATER: {"equity": 34, "total_assets": 501}}, [LATER]),
        ({EARLIER: {}, LATER: {"total_assets": 2100}}, [LATER]),
        ({EARLIER: {}, LATER: {"equity": 250}}, [LATER]),
        ({EARLIER: {"paid_in_capital": 50}, LATER: {"equity": 250, "paid_in_capital": 180}}, []),
        # Only the loss since the earlier balance sheet explains a fall.
        ({EARLIER: {"net_income": -10}, LATER: {"equity": 20, "net_income": -110}}, []),
        ({EARLIER: {"net_income": -100}, LATER: {"equity": 20, "net_income": -110}}, [LATER]),
        ({"2023-12": {"net_income": -100}, LATER: {"equity": 20, "net_income": -110}}, []),
        ({"2023-12": {"net_income": -100}, LATER: {"equity": 20}}, []),
        ({EARLIER: {}, LATER: {"equity": -5}}, []),
        # A new lender.
        ({EARLIER: {"equity": 900}, LATER: {"equity": 3000, "total_assets": 7000}}, []),
        ({EARLIER: {"equity": 900}, LATER: {"equity": 9500, "total_assets": 11000}}, [LATER]),
        ({"2015-12": {}, LATER: {"equity": 360, "total_assets": 3000}}, []),
        # The next balance sheet confirms the jump, undoes it, or does neither.
        ({"2024-06": {}, EARLIER: {"equity": 30}, LATER: {"equity": 31}}, [EARLIER]),
        ({"2024-06": {}, EARLIER: {"equity": 30}, LATER: {}}, [EARLIER]),
        ({"2024-06": {}, EARLIER: {"equity": 30}, LATER: {"equity": 5}}, [EARLIER, LATER]),
    ],
)
def test_which_balance_sheets_are_doubtful(history, doubted):
    rows = sheets(*(row | {"month": pd.Timestamp(month)} for month, row in history.items()))
    jumps = unexplained_jumps(rows, with_known(None, MONTH), 2, 2).dropna(how="all")
    assert [f"{month:%Y-%m}" for month, _ in jumps.index] == doubted
