import numpy as np
import pandas as pd
import pytest

from solidez.models.riskmap.seasonal import seasonally_adjusted
from solidez.models.riskmap.series import sector_book, variable_levels
from solidez.models.riskmap.settings import Variable
from tests.models.riskmap.economy import MONTH, SECTOR, SETTINGS, economy, mapped


def book(*rows):
    frame = pd.DataFrame(rows, columns=["month", "bank", "gross", "past_due"])
    return frame.assign(month=pd.to_datetime(frame["month"]), modality="consumer")


def test_no_change_is_taken_from_given_totals_to_sums():
    rows = book(
        ("2020-01", "system", 100, 5),
        ("2020-01", "1007", 200, 20),
        ("2020-02", "1007", 220, 22),
        ("2020-02", "22001", 900, 900),
    )
    last = sector_book(rows, SECTOR).iloc[-1]
    assert last[["ratio", "logit_change", "gross_change"]].tolist() == pytest.approx(
        [0.1, 0, np.log(1.1)]
    )


def test_a_month_that_lacks_a_large_lender_has_no_ratio():
    rows = book(("2020-01", "a", 100, 5), ("2020-01", "b", 100, 9), ("2020-02", "a", 100, 5))
    assert sector_book(rows, SECTOR).iloc[-1][["ratio", "logit_change"]].isna().all()


@pytest.mark.parametrize("merged", [False, True])
def test_neither_a_missing_report_nor_a_merger_is_a_change_in_credit(merged):
    """Every book grows by 1% and keeps its ratio. The last lender's is lacking, or is in a's."""
    january = {"a": (300, 9), "b": (300, 15), "c": (300, 12), "d": (100, 30)}
    february = {"a": (400, 39) if merged else (300, 9), "b": (300, 15), "c": (300, 12)}
    rows = book(
        *(("2020-01", bank, *loans) for bank, loans in january.items()),
        *(("2020-02", bank, *1.01 * np.array(loans)) for bank, loans in february.items()),
    )
    last = sector_book(rows, SECTOR).iloc[-1]
    assert last[["logit_change", "gross_change"]].tolist() == pytest.approx([0, np.log(1.01)])
    assert last["matched"] != merged


def test_a_missing_report_leaves_the_map_as_it_was_and_is_noted():
    loans, macro = economy()
    parts = pd.concat([loans.assign(bank=bank) for bank in "abcdefgh"], ignore_index=True)
    whole, holed = (mapped(rows, macro)["risk_map"] for rows in (parts, parts.drop(238)))
    assert holed["damage_mean"].tolist() == pytest.approx(whole["damage_mean"].tolist())
    assert holed["note"].str.contains("leave the sums in 2019-11 to 2019-12").all()


def test_real_terms_and_yearly_changes():
    loans, macro = economy()
    jobs = macro[macro["series"] == "jobs"]
    prices = jobs["value"].to_numpy()
    inputs = (sector_book(loans, SECTOR), jobs.assign(series="cpi"), MONTH, SETTINGS)
    real = variable_levels(Variable(series="loans", transform="log", real=True), *inputs)
    yearly = variable_levels(Variable(series="cpi", transform="yearly_change"), *inputs)
    assert real.to_numpy() == pytest.approx(100 * np.log(1e12 * prices[-1] / prices))
    assert yearly.to_numpy() == pytest.approx(100 * (prices[12:] / prices[:-12] - 1))


@pytest.mark.parametrize("unit", [1, 1e9])
def test_a_planted_season_is_removed(unit):
    trend = np.random.default_rng(2).normal(0.2, 0.5, 180).cumsum()
    season = np.tile([9, 5, 0, -1, -2, 0, 1, -3, -4, -2, -2, -1], 15)
    error = seasonally_adjusted(unit * (trend + season)) / unit - trend
    assert np.abs(error).max() < 0.5
