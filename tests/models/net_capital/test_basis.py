"""A reorganisation, or a switch to the group's liabilities, is no economic change."""

import pandas as pd
import pytest

from solidez.models.net_capital.changes import NET, SERIES, monthly_changes
from solidez.models.net_capital.decomposition import EFFECTS
from solidez.models.net_capital.settings import NetCapitalSettings
from solidez.tables.sources import BALANCE_SHEETS, MACRO
from solidez.tables.srisk import SRISK
from tests.models.net_capital.histories import MONTHS, levels, macro_rows, srisk_rows

JAN, FEB, MAR, APR = MONTHS[:4]


def history(*positions, **columns):
    """One bank's (equity, market value, liabilities used) by month, and other columns of it."""
    rows = [(m, "a", b, w, 0.0, d) for m, (b, w, d) in zip(MONTHS, positions, strict=False)]
    frames = srisk_rows(rows) | macro_rows(cpi=100.0)
    frames[SRISK] = frames[SRISK].assign(**{name: own * 2 for name, own in columns.items()})
    return frames


def switch(*kinds):
    frames = history(
        *((100, 100, 1000 + 100 * t + 500 * (kind == "group")) for t, kind in enumerate(kinds)),
        liabilities_of=list(kinds),
    )
    frames[BALANCE_SHEETS]["liabilities"] = [1000 + 100 * t for t in range(len(kinds))] * 2
    return frames


SPIN_OFF = history(
    *((100, 100, 1000), (110, 110, 1000), (50, 50, 1000), (70, 70, 1000)),
    last_reorganisation=[pd.NaT, pd.NaT, MAR, MAR],
)


@pytest.mark.parametrize(
    ("kinds", "coverage"),
    [("bank bank group", -50), ("group bank bank", 50), ("group bank group", 0)],
)
def test_only_the_growth_of_liabilities_is_their_effect(kinds, coverage):
    rows = levels(switch(*kinds.split()), MAR)["net_capital_decomposition"]
    assert rows["liabilities_effect"].tolist() == pytest.approx([-20, -20])
    assert rows["coverage_effect"].tolist() == pytest.approx([coverage] * 2)
    assert rows["change"].tolist() == pytest.approx([coverage - 20] * 2)


def test_a_spin_off_is_no_loss_of_equity():
    """Equity gains 10 before it and 20 after it, and loses 60 in it."""
    rows = levels(SPIN_OFF, APR)["net_capital_decomposition"]
    for row in rows.to_dict("records"):
        assert [row[name] for name in EFFECTS] == pytest.approx([0.9 * 30, 0, 0, 0, 0])
        assert row["coverage_effect"] == pytest.approx(-0.9 * 60)
    assert "reorganisation of 2015-03" in rows["note"]["a"]


@pytest.mark.parametrize(
    ("frames", "expected"),
    [
        (switch("bank", "bank", "group", "group"), [-10 / 1000, -10 / 1700]),
        (SPIN_OFF, [9 / 1000, 18 / 1000]),
    ],
)
def test_the_var_gets_no_shock_from_either(frames, expected):
    net = frames[SRISK].assign(net_capital=-frames[SRISK]["shortfall"])
    others = {name: pd.Series(index=MONTHS[:0], dtype=float) for name in SERIES}
    changes = monthly_changes(net, others, frames[MACRO], APR, NetCapitalSettings()).frame[NET]
    assert changes.dropna().to_dict() == pytest.approx(dict(zip((FEB, APR), expected, strict=True)))


def test_a_system_with_no_srisk_has_no_decomposition():
    frames = switch("bank", "bank")
    frames[SRISK].loc[3, "status"] = "reorganised"
    for rows in levels(frames, FEB).values():
        assert rows["status"].tolist() == ["ok", "reorganised"]


def test_no_share_of_a_sum_of_groups_and_banks():
    frames = switch("bank", "group")
    frames[SRISK].loc[3, "liabilities_of"] = "mixed"
    assert levels(frames, FEB)["net_capital"]["srisk_share"].isna().all()
