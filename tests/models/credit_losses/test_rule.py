import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx
from scipy import stats

from solidez.core.entities import MODALITIES
from solidez.models.credit_losses.error import fit_error
from tests.models.capital.frames import MONTH, book, sheets
from tests.models.credit_losses.world import KAPPA, LAMBDA, rule_of, world

TERMS = [*MODALITIES, "on_change"]
YEAR_AGO, SEPTEMBER = pd.Timestamp("2023-12-01"), pd.Timestamp("2024-09-01")
CONSUMER = {"modality": "consumer", "gross": 1000}


def lender(accounts, loans, month=MONTH, bank="a"):
    return rule_of(accounts, loans, month)[1].set_index("bank").loc[bank]


def test_it_recovers_the_rule_that_made_the_charges():
    rule, lenders = rule_of(*world())
    assert rule[TERMS].iloc[0].tolist() == approx([*KAPPA, LAMBDA])
    assert rule["lender_years"].item() == 12 * 19
    assert lenders["own_charge"].abs().max() < 1


def test_it_agrees_with_statsmodels_where_no_sign_binds():
    accounts, loans = world(noise=0.001)
    past_due = loans.pivot(index="month", columns=["bank", "modality"], values="past_due")
    means = past_due.rolling(13).mean().stack("bank")
    rises = past_due.diff(12).stack("bank").sum(axis=1)
    years = accounts.set_index(["month", "bank"])
    terms = means.assign(on_change=rises).loc[years.index, TERMS]
    fitted = sm.WLS(years["provision_charge"], terms, weights=1 / years["gross_loans"]).fit()
    assert rule_of(accounts, loans)[0][TERMS].iloc[0].tolist() == approx(fitted.params.tolist())


def test_no_coefficient_is_negative():
    accounts, loans = world()
    housing = loans[loans["modality"] == "housing"].set_index(["month", "bank"])["past_due"]
    accounts["provision_charge"] -= (
        2 * housing[pd.MultiIndex.from_frame(accounts[["month", "bank"]])].to_numpy()
    )
    assert rule_of(accounts, loans)[0]["housing"].item() == 0


def test_with_no_years_to_fit_on_the_defaults_apply():
    loans = book(CONSUMER | {"month": YEAR_AGO, "past_due": 40}, CONSUMER | {"past_due": 60})
    accounts = sheets({"provision_charge": 70, "net_income": 20, "income_tax": 5})
    rule, lenders = rule_of(accounts, loans)
    assert rule["default_rule"].item()
    assert "default coefficients" in rule["note"].item()
    assert lenders["own_charge"].item() == approx(0.7 * (70 - 1.18 * 50 - 0.31 * 20))
    assert lenders["income"].item() == 95


def test_a_year_to_date_is_annualised_with_a_note():
    now = CONSUMER | {"month": SEPTEMBER, "past_due": 60}
    loans = book(CONSUMER | {"month": YEAR_AGO, "past_due": 45}, now)
    row = lender(sheets({"month": SEPTEMBER, "provision_charge": 60}), loans, SEPTEMBER)
    assert row["last_charge"] == approx(80)
    assert row["own_charge"] == approx(0.7 * (80 - 1.18 * 52.5 - 0.31 * 20))
    assert "annualised from 9 months" in row["note"]


def test_the_start_weighs_the_last_quarter_and_income_follows_the_result():
    loans = book(*(CONSUMER | {"month": m, "past_due": 50} for m in (YEAR_AGO, SEPTEMBER, MONTH)))
    accounts = sheets(
        {"month": SEPTEMBER, "provision_charge": 185, "net_income": -110, "income_tax": 0},
        {"provision_charge": 200, "net_income": -100, "income_tax": 0, "provisions": 80},
    )
    row = lender(accounts, loans)
    own = 0.7 * (0.67 * 4 * 15 + 0.33 * 200 - 1.18 * 50)
    assert row["own_charge"] == approx(own)
    assert row["starting_income"] - (own + 1.18 * 50) == approx(0.67 * 4 * 10 - 0.33 * 100)
    assert row[["last_charge", "income", "provisions"]].tolist() == [200, 100, 80]


def test_a_release_early_in_the_year_does_not_make_the_last_quarter_unusual():
    # The rule explains every quarter's charge, and all of the fall in arrears came by March.
    months = pd.date_range(YEAR_AGO, MONTH, freq="MS")
    loans = book(*(CONSUMER | {"month": m, "past_due": 50 + 130 * (m == YEAR_AGO)} for m in months))
    year, quarter = 1.18 * 60 - 0.31 * 130, 1.18 * 50 / 4
    accounts = sheets(
        {"month": SEPTEMBER, "provision_charge": year - quarter}, {"provision_charge": year}
    )
    assert lender(accounts, loans)["own_charge"] == approx(0, abs=1e-9)


def test_older_accounts_serve_for_two_years_with_a_wider_error():
    months = ["2023-12", "2024-12", "2025-12", "2027-01"]
    loans = book(*(CONSUMER | {"month": pd.Timestamp(month)} for month in months))
    fresh, older, too_old = (
        lender(sheets({"provision_charge": 70}), loans, pd.Timestamp(m)) for m in months[1:]
    )
    assert older["error"] == approx(2**0.5 * fresh["error"])
    assert "those of 2024-12" in older["note"]
    assert too_old["status"] == "missing_input"


def test_a_new_lenders_few_months_do_not_pass_for_a_year():
    other = [{"bank": "old", "month": YEAR_AGO}, {"bank": "old"}]
    row = lender(sheets({"provision_charge": 5}), book(CONSUMER | {"past_due": 60}, *other))
    assert row["own_charge"] == 0
    assert "new lender" in row["note"]


def test_a_gap_a_year_ago_does_not_make_a_lender_new():
    known = {"2023-11": 40, "2024-03": 45, "2024-12": 60}
    own = (CONSUMER | {"month": pd.Timestamp(m), "past_due": n} for m, n in known.items())
    row = lender(sheets({"provision_charge": 5}), book(*own, {"bank": "old", "month": YEAR_AGO}))
    assert not row["new_lender"]
    assert row["own_charge"] == approx(0.7 * (5 - 1.18 * 52.5 - 0.31 * 15 * 12 / 9))


def test_a_year_in_which_a_lender_sold_its_loans_is_not_fitted():
    accounts, loans = world()
    loans.loc[(loans["bank"] == "b00") & (loans["month"] == MONTH), ["gross", "past_due"]] /= 2
    rule = rule_of(accounts.assign(gross_loans=np.nan), loans)[0]
    assert rule[TERMS].iloc[0].tolist() == approx([*KAPPA, LAMBDA])
    assert rule["lender_years"].item() == 12 * 19 - 1


@pytest.mark.parametrize("stated", [None, 2000])
def test_a_book_that_lacks_a_kind_of_loan_gives_no_figure(stated):
    loans = book({"month": YEAR_AGO}, CONSUMER | {"month": YEAR_AGO}, CONSUMER)
    row = lender(sheets({"provision_charge": 70, "gross_loans": stated}), loans)
    assert row["status"] == "incomplete"


def test_the_error_agrees_with_scipy_and_finds_how_it_falls_with_size():
    random = np.random.default_rng(3)
    errors, sizes = 0.3 * random.standard_t(4, 5_000), np.exp(random.normal(0, 2, 5_000))
    expected = stats.t.fit(errors, fdf=4, floc=0)[2]
    assert fit_error(errors, np.ones_like(sizes), 4)[0] == approx(expected, rel=1e-3)
    assert fit_error(errors * sizes**-0.2, sizes, 4) == approx((0.3, 0.2), abs=0.015)
