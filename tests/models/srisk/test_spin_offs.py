import pandas as pd
import pytest

from solidez.models.srisk.listings import Exchange
from solidez.models.srisk.lrmes import monthly_lrmes
from solidez.models.srisk.settings import SriskSettings
from solidez.models.srisk.spin_offs import with_spin_offs
from tests.models.srisk.processes import (
    MONTH,
    NO_ACTIONS,
    action_rows,
    market_prices,
    price_rows,
    share_rows,
)

SETTINGS = SriskSettings()
SHARES = share_rows(("2019-01-01", "AAA", "1", 10))
EVENT = pd.DataFrame({"month": [MONTH], "bank": "1", "reorganisation": "spin_off"})


def test_a_spin_off_gives_the_lrmes_of_its_recorded_action():
    prices, day = market_prices().copy(), "2020-06-24"
    prices.loc[(prices["ticker"] == "AAA") & (prices["date"] >= day), "close"] *= 0.75
    action = action_rows((day, "AAA", float("nan")))
    recorded = monthly_lrmes(prices, SHARES, action, MONTH, SETTINGS, 1)
    found = monthly_lrmes(prices, SHARES, NO_ACTIONS, MONTH, SETTINGS, 1, EVENT)
    assert found.lrmes["status"].tolist() == ["ok"]
    assert found.lrmes.equals(recorded.lrmes)


@pytest.mark.parametrize(
    ("closes", "actions", "events"),
    [
        ([100, 95, 96], NO_ACTIONS, EVENT),
        ([100, 70, 71], action_rows(("2020-06-29", "AAA", 1.0)), EVENT),
        ([100, 70, 71], NO_ACTIONS, EVENT.assign(month=pd.Timestamp("2020-05"))),
        ([100, 70, 71], NO_ACTIONS, EVENT.assign(reorganisation="merger")),
    ],
)
def test_any_other_fall_is_kept(closes, actions, events):
    exchange = Exchange(price_rows("AAA", closes), SHARES, MONTH, SETTINGS)
    assert with_spin_offs(actions, events, exchange, SETTINGS).equals(actions)
