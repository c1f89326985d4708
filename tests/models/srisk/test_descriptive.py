import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.tsa.stattools import acf

from solidez.models.srisk.descriptive import return_correlations, return_statistics
from solidez.models.srisk.returns import PairedReturns
from tests.models.srisk.processes import dcc_shocks, gjr_returns

DATES = pd.bdate_range("2020-01-01", periods=600)
MARKET, BANK = (gjr_returns(z) for z in dcc_shocks(600))


def test_the_statistics_are_those_of_scipy_and_statsmodels():
    x = np.r_[np.zeros(50), BANK[50:]] / 100
    _, row = return_statistics(PairedReturns("A", DATES, MARKET, 100 * x), "COLCAP")
    expected = {
        "price_changes": 550,
        "std_deviation": stats.tstd(x),
        "skewness": stats.skew(x),
        "kurtosis": stats.kurtosis(x, fisher=False),
        "percentile_5": stats.scoreatpercentile(x, 5),
        "autocorrelation_5": acf(x)[5],
        "squares_autocorrelation_10": acf(x**2)[10],
    }
    assert {name: row[name] for name in expected} == pytest.approx(expected)


def test_a_share_that_misses_days_is_compared_over_the_same_spans():
    thin = PairedReturns("B", DATES[1::2], MARKET[1::2], BANK[::2] + BANK[1::2])
    banks = {"1": PairedReturns("A", DATES, MARKET, BANK), "2": thin}
    with_index, _, between = return_correlations(banks, "COLCAP")
    assert with_index["correlation"] == pytest.approx(stats.pearsonr(MARKET, BANK).statistic)
    assert between["correlation"] == pytest.approx(1)


def test_a_constant_series_has_a_status():
    flat = PairedReturns("A", DATES, MARKET, np.zeros(600))
    assert list(return_statistics(flat, "COLCAP"))[1]["status"] == "constant_series"
    assert next(return_correlations({"1": flat}, "COLCAP"))["status"] == "constant_series"
