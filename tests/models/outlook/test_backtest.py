"""Two forecasts of each kind, made in 2018 and scored by hand."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal
from scipy.special import logit

from solidez.models.outlook.backtest import Forecasts, monthly_records
from solidez.models.outlook.settings import OutlookSettings
from solidez.tables.conform import conform
from solidez.tables.outlook import RISK_OUTLOOK, RISK_OUTLOOK_LENDERS, RISK_SENSITIVITY
from solidez.tables.riskmap import RISK_BANDS
from tests.models.outlook.months import book_of, merger
from tests.models.riskmap.economy import MONTH, SETTINGS
from tests.report.fixtures import frame_of

MONTHS = pd.date_range("2018-01", "2020-06", freq="MS")
RATIOS = pd.Series(0.04, MONTHS).mask(MONTHS >= "2019-11", 0.05).mask(MONTHS >= "2019-12", 0.08)
BOOK = pd.concat([book_of(logit(RATIOS)), book_of(logit(RATIOS / 2), "a")])
ORIGINS = pd.to_datetime(["2018-11", "2018-12", "2019-01"])


def stored(table, months=ORIGINS, **figures):
    return frame_of(table, [{"month": m, "sector": "households", **figures} for m in months])


# A move of 3 is 2 more than usual, which this coefficient turns into a ratio of 6%.
SHOCK = {"shock": "interest_rate", "series": "rate", "adverse": True, "usual_change": 1}
SHOCK |= {"latest_change": 3, "coefficient": (logit(0.06) - logit(0.04)) / 2}
MADE = {
    "outlook": stored(RISK_OUTLOOK, forecast=0.06, q05=0.045, q95=0.07),
    "lenders": stored(RISK_OUTLOOK_LENDERS, bank="a", ratio=0.02, forecast=0.03, q05=0, q95=0.05),
    "bands": stored(
        RISK_BANDS, method="held", step=12, q05=0.01, q25=0.02, q50=0.03, q75=0.1, q95=0.2
    ),
    "sensitivity": stored(RISK_SENSITIVITY, [*ORIGINS, *MONTHS[-8:]], **SHOCK),
}


def records(book=BOOK, events=None, **made):
    settings = OutlookSettings(backtest_min_months=2)
    tables = monthly_records(Forecasts(**MADE | made), book, MONTH, SETTINGS, settings, events)
    _, *scored = (conform(table, rows, MONTH).to_pandas() for table, rows in tables.items())
    rows = pd.concat([each.rename(columns={"shock": "model"}) for each in scored])
    return rows[rows["sector"] == "households"].set_index("model")


@pytest.mark.parametrize(
    ("model", "figures"),
    [
        ("outlook", [0.015, 0.025, 0.5]),
        ("lenders", [0.0075, 0.0125, 1]),
        ("map_held", [0.035, 0.025, 1]),
        ("interest_rate", [0.015, 0.025, np.nan]),
    ],
)
def test_each_forecast_is_set_beside_no_change(model, figures):
    row = records().loc[model]
    found = row[["cases", "mae", "naive_mae", "coverage"]].tolist()
    assert found == pytest.approx([2, *figures], nan_ok=True)


def test_years_lost_and_records_too_short():
    rows = records()
    assert rows["lost_years"].dropna().to_dict() == {"map_held": "2018"}
    assert rows.index[rows["status"] == "too_little_history"].tolist() == ["map_simulated", "jobs"]


def test_deleting_later_data_changes_nothing():
    known = {name: rows[rows["month"] <= MONTH] for name, rows in MADE.items()}
    assert_frame_equal(records(BOOK[BOOK["month"] <= MONTH], **known), records(), check_exact=True)


def test_a_change_in_who_is_counted_is_no_error():
    """The given totals end, and the lenders' sum that follows has half their ratio."""
    lender = book_of(logit(RATIOS) - 0.7, "a")
    rows = records(pd.concat([book_of(logit(RATIOS[:"2019-06"])), lender]))
    assert rows.loc["outlook", "mae"] == pytest.approx(0.015)


def test_a_sensitivity_is_not_scored_on_another_series_move():
    rows = MADE["sensitivity"]
    switched = rows.assign(series=rows["series"].where(rows["month"] < MONTH, "policy_rate"))
    assert records(sensitivity=switched).loc["interest_rate", "status"] == "too_little_history"


def test_a_sensitivity_is_scored_even_if_its_sign_is_wrong_a_year_later():
    rows = MADE["sensitivity"]
    turned = rows.assign(status=rows["status"].where(rows["month"] < "2019-06", "wrong_sign"))
    assert records(sensitivity=turned).loc["interest_rate", "mae"] == pytest.approx(0.015)


@pytest.mark.parametrize(
    ("month", "bank", "status"),
    [("2018-11", "a", "ok"), ("2019-12", "a", "too_little_history"), ("2019-06", "b", "ok")],
)
def test_no_lender_is_scored_across_its_own_merger(month, bank, status):
    assert records(events=merger(month, bank)).loc["lenders", "status"] == status
