import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solidez.models.net_capital.decomposition import EFFECTS, Position, decompose
from solidez.tables.srisk import SRISK
from tests.models.net_capital.histories import MONTHS, K, levels, macro_rows, srisk_rows

JAN, FEB, MAR = MONTHS[:3]
BANKS = [
    (JAN, "a", 100, 200, 0.2, 1000),
    (JAN, "gone", 50, 60, 0.5, 100),
    (FEB, "a", 110, 150, 0.3, 1100),
    (FEB, "new", 10, 20, 0.1, 300),
    (MAR, "a", 120, 100, 0.5, 1200),
    (MAR, "new", 10, 10, 0.0, 340),
]
DOUBLING = pd.Series([100.0, 150, 200], MONTHS[:3])
positions = st.builds(
    Position, st.floats(1, 100), st.floats(0.1, 4), st.floats(-0.2, 1), st.floats(0, 1000)
)


@given(positions, positions)
def test_the_effects_are_the_terms_of_the_product_and_sum_to_the_change(base, now):
    (b, q, loss, _), (db, dq, dl, dd) = base, np.subtract(now, base)
    cross = db * dq * (1 - loss) - db * q * dl - b * dq * dl - db * dq * dl
    terms = 0.9 * np.array([db * q * (1 - loss), b * dq * (1 - loss), -b * q * dl, -dd / 9, cross])
    found = decompose(base, now, 0.1)
    assert [found[name] for name in EFFECTS] == pytest.approx(terms, abs=1e-10)
    assert sum(found[name] for name in EFFECTS) == pytest.approx(found["change"], abs=1e-12)


def test_levels_shares_and_real_terms():
    rows = levels(srisk_rows(BANKS) | macro_rows(cpi=DOUBLING), MAR)["net_capital"]
    assert rows["net_capital"].tolist() == pytest.approx([-75, -25, -100])
    assert rows["srisk_share"].tolist() == pytest.approx([0.75, 0.25, 1])
    assert rows["real_srisk"].tolist() == pytest.approx([37.5, 12.5, 50])
    assert rows["break_even_k"].tolist() == pytest.approx([50 / 1250, 10 / 350, 60 / 1600])


def test_no_share_of_a_zero_srisk():
    rows = levels(srisk_rows(BANKS) | macro_rows(cpi=DOUBLING), JAN)["net_capital"]
    assert rows["srisk_share"].isna().all()


def test_the_system_sums_to_its_real_change_when_banks_join_and_leave():
    frames = srisk_rows(BANKS) | macro_rows(cpi=DOUBLING)
    system = levels(frames, MAR)["net_capital_decomposition"].loc["system"]
    assert system["change"] == pytest.approx(-100 / 2 - (44 + 17))
    assert system["coverage_effect"] == pytest.approx((0.9 * 18 - K * 300) / 1.5 - 17)
    assert system[[*EFFECTS, "coverage_effect"]].sum() == pytest.approx(system["change"])
    assert "No longer has gone" in system["note"]


def test_the_preferred_index_is_used_only_if_it_has_both_months():
    for months, name in [(3, "cpi_ex_food"), (2, "cpi")]:
        frames = srisk_rows(BANKS) | macro_rows(cpi=DOUBLING, cpi_ex_food=DOUBLING[:months])
        assert set(levels(frames, MAR)["net_capital"]["deflator"]) == {name}


@pytest.mark.parametrize(("cpi", "settings"), [(np.nan, {}), (100.0, {"price_month": "2016-01"})])
def test_no_deflator_is_said_and_a_later_one_is_not_used(cpi, settings):
    tables = levels(srisk_rows(BANKS) | macro_rows(cpi=cpi), MAR, **settings)
    assert tables["net_capital"]["real_net_capital"].isna().all()
    assert all(rows["note"].str.contains("No deflator").all() for rows in tables.values())
    assert tables["net_capital_decomposition"].loc["a", "change"] == pytest.approx(-75 - 44)


def test_statuses():
    frames = srisk_rows([*BANKS, (MAR, "broke", -5, 1, 0.5, 100)]) | macro_rows(cpi=100.0)
    frames[SRISK].loc[frames[SRISK]["bank"] == "new", "status"] = "explosive"
    tables = levels(frames, MAR)
    assert np.isnan(tables["net_capital"].loc["new", "net_capital"])
    statuses = tables["net_capital_decomposition"]["status"].tolist()
    assert statuses == ["ok", "infeasible", "explosive", "ok"]
    early = levels(frames, JAN, base_month="2015-03")["net_capital_decomposition"]
    assert early["status"].tolist() == ["too_little_history", "too_little_history", "incomplete"]
