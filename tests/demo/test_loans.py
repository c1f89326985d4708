import numpy as np
import pandas as pd
import pytest

from solidez.demo.economy import drivers
from solidez.demo.loans import loans

# Table 3 of González, Mendoza and Piñeros (2010): commercial, then where microcredit differs.
LGD = {
    "unsecured": 0.55,
    "inadmissible": 0.55,
    "real_estate": 0.40,
    "receivables": 0.45,
    "other_collateral": 0.50,
    "other_leasing": 0.45,
    "real_estate_leasing": 0.35,
    "financial_collateral": 0.12,
}
MICRO_LGD = LGD | {"unsecured": 0.65, "inadmissible": 0.60}
COHORT_ENDS = pd.date_range("2021-12", "2024-12", freq="6MS")


@pytest.fixture(scope="module")
def records():
    return loans()


@pytest.fixture(scope="module")
def cohorts(records):
    start = records.assign(month=records["month"] + pd.DateOffset(years=1))
    pairs = start.merge(records, on=["month", "bank", "loan_id", "modality"], suffixes=("", "_end"))
    worst_performing = np.where(pairs["modality"] == "micro", "A", "B")
    pairs["defaulted"] = pairs["rating_end"] > worst_performing
    return pairs[pairs["rating"] <= worst_performing]


def expected_and_unexpected_loss(cohort, lgd):
    balance, defaulted = cohort["balance"].to_numpy(), cohort["defaulted"].to_numpy()
    n0 = 2.576**2 * defaulted.var() / 0.01**2
    size = int(np.ceil(n0 / (1 + (n0 - 1) / len(cohort))))
    drawn = np.random.default_rng(0).integers(len(cohort), size=(2000, size))
    rate = (balance * defaulted)[drawn].sum(axis=1) / balance[drawn].sum(axis=1)
    loss = rate * np.average(cohort["guarantee"].map(lgd), weights=balance)
    return loss.mean(), np.quantile(loss, 0.99) - loss.mean()


def test_nine_snapshots_cover_every_bank(records):
    by_month = records.groupby("month")
    assert by_month["bank"].nunique().tolist() == [14] * 9
    assert by_month.size().between(38_000, 43_000).all()


def test_loans_amortise_leave_and_arrive(records, cohorts):
    assert (cohorts["balance_end"] <= cohorts["balance"]).all()
    assert (cohorts["balance_end"] < cohorts["balance"]).mean() > 0.9
    assert (cohorts.groupby("month").size() / 40_000).between(0.6, 0.85).all()


def test_commercial_loans_are_heavy_tailed_and_microcredit_is_capped(records):
    sizes = records[records["month"] == "2020-12-01"].groupby("modality")["balance"]
    variation = sizes.std() / sizes.mean()
    assert variation["commercial"] > 5 and variation["micro"] < 1.2
    micro = records[records["modality"] == "micro"]
    real = micro["balance"] / micro["month"].map(drivers()["cpi"] / 100)
    assert real.max() <= 25 * 877_803 + 1


def test_defaults_follow_the_cycle_and_each_banks_arrears(cohorts):
    commercial = cohorts[cohorts["modality"] == "commercial"]
    by_month = commercial.groupby("month")["defaulted"].mean()
    assert by_month["2023-12-01"] > 1.5 * by_month["2021-12-01"]
    by_bank = commercial.groupby("bank")["defaulted"].mean()
    assert by_bank["demo08"] > by_bank["demo06"]


@pytest.mark.parametrize("month", COHORT_ENDS, ids=str)
def test_microcredit_loses_more_on_average_and_commercial_credit_in_the_tail(cohorts, month):
    cohort = dict(list(cohorts[cohorts["month"] == month].groupby("modality")))
    micro = expected_and_unexpected_loss(cohort["micro"], MICRO_LGD)
    commercial = expected_and_unexpected_loss(cohort["commercial"], LGD)
    assert micro[0] > commercial[0]
    assert commercial[1] > micro[1]
