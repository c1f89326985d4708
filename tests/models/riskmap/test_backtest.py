import pandas as pd
import pytest

from solidez.models.riskmap.backtest import monthly_backtest
from solidez.tables.conform import conform
from solidez.tables.riskmap import RISK_BACKTEST
from tests.models.riskmap.economy import SETTINGS


def test_outcomes_are_counted_against_the_bands_of_a_year_before():
    months = pd.date_range("2020-01-01", periods=17, freq="MS")
    book = pd.DataFrame({"month": months, "bank": "system", "modality": "consumer", "gross": 100.0})
    book["past_due"] = [5.0] * 12 + [1, 5, 9, 7, 50]
    bands = pd.DataFrame({"month": months, "sector": "households", "method": "held", "step": 12})
    bands = bands.assign(q05=0.02, q25=0.04, q50=0.05, q75=0.06, q95=0.08, status="ok")
    rows = conform(RISK_BACKTEST, monthly_backtest(bands, book, months[15], SETTINGS), months[15])
    rows = rows.to_pandas().set_index(["sector", "method", "band"])
    figures = ["forecasts", "below", "above", "coverage", "median_error", "ratio", "high"]
    assert rows.loc[("households", "held", 0.9), figures].tolist() == pytest.approx(
        [4, 1, 1, 0.5, 0.025, 0.07, 0.08]
    )
    assert rows.loc[("households", "held", 0.5), "coverage"] == 0.25
    assert rows.loc[("firms", "held", 0.9), "status"] == "too_little_history"
