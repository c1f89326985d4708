import numpy as np
import pandas as pd
import pytest

from solidez.demo.macro import macro
from solidez.demo.system import CRASH_MONTH
from solidez.tables.sources import SERIES


@pytest.fixture(scope="module")
def series():
    return macro().pivot(index="month", columns="series", values="value")


def test_every_series_covers_twenty_years_and_gdp_is_quarterly(series):
    assert series.count().to_dict() == dict.fromkeys(SERIES, 240) | {"gdp_real": 80}
    assert set(series["gdp_real"].dropna().index.month) == {3, 6, 9, 12}


def test_unemployment_peaks_in_january_and_activity_in_december(series):
    by_month = series.groupby(series.index.month).mean()
    assert by_month["unemployment_13_cities"].idxmax() == 1
    assert by_month["ise"].idxmax() == 12


@pytest.mark.parametrize("name", ["vix", "cds", "tes_10y"])
def test_financial_series_peak_in_the_crisis(series, name):
    recent = series.loc["2018":, name]
    assert CRASH_MONTH <= recent.idxmax() <= pd.Timestamp("2023-10")
    assert recent.max() > 1.3 * recent.median()


def test_activity_and_jobs_fall_only_after_the_market(series):
    growth = np.log(series["ise"]).diff(12)
    assert growth[CRASH_MONTH] > 0 > growth["2023-07-01"]
    rise = series["unemployment"].diff(12)
    assert rise[CRASH_MONTH] < 1 and rise["2023-07-01"] > 3
