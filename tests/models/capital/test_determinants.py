import numpy as np
import pandas as pd
import pytest
from pytest import approx

from solidez.demo.accounts import balance_sheets, loan_book
from solidez.models.capital.determinants import estimate_determinants, quarterly_panel
from solidez.models.capital.fgls import fit_fgls
from solidez.models.capital.margin import intermediation_margin
from solidez.models.capital.settings import CapitalSettings, DeterminantsSettings
from solidez.tables.capital import CAPITAL_DETERMINANTS, CAPITAL_REGRESSIONS
from solidez.tables.sources import MACRO
from solidez.tables.status import NoResult
from tests.models.capital.frames import NO_LGD, book, sheets, stored, typed

PLANTED = np.array([0.3, -0.5, 0.2])


def unbalanced(count, length):
    """Banks that enter late and skip quarters, in shuffled rows."""
    rng = np.random.default_rng(4)
    errors = rng.normal(size=(count, length)) * rng.uniform(0.02, 0.2, (count, 1))
    errors[:, 0] /= 0.8
    for t in range(1, length):
        errors[:, t] += 0.6 * errors[:, t - 1]
    seen = (np.arange(length) >= rng.integers(0, length // 2, (count, 1))) & (
        rng.random(errors.shape) > 0.15
    )
    banks, periods = rng.permutation(np.argwhere(seen)).T
    x = rng.normal(size=(len(banks), 3))
    return x @ PLANTED + errors[banks, periods], x, banks, periods


def test_fgls_is_dense_gls_with_the_covariance_written_out():
    y, x, banks, periods = unbalanced(6, 24)
    fit = fit_fgls(y, x, banks, periods)
    omega = (banks[:, None] == banks) * fit.rho ** np.abs(periods[:, None] - periods)
    precision = np.linalg.inv(omega * fit.variances[banks] / (1 - fit.rho**2))
    information = x.T @ precision @ x
    dense = np.linalg.solve(information, x.T @ precision @ y)
    assert fit.coefficients == approx(dense, rel=1e-9)
    assert fit.covariance == approx(np.linalg.inv(information), rel=1e-8)
    assert fit.wald == approx(dense @ information @ dense, rel=1e-9)


def test_fgls_recovers_planted_coefficients():
    fit = fit_fgls(*unbalanced(60, 80))
    assert (np.abs(fit.coefficients - PLANTED) < 3 * fit.std_errors).all()
    assert fit.std_errors.max() < 0.002
    assert fit.rho == approx(0.6, abs=0.04)


def test_collinear_regressors_or_an_exact_fit_give_a_status():
    y, x, banks, periods = unbalanced(6, 24)
    with pytest.raises(NoResult, match="collinear"):
        fit_fgls(y, x[:, [0, 1, 1]], banks, periods)
    with pytest.raises(NoResult, match="exactly"):
        fit_fgls(x @ PLANTED, x, banks, periods)


def test_the_margin_is_annualised_whether_or_not_books_close_in_june():
    covered = {"a": (3, 6, 9, 12), "b": (3, 6, 3, 6), "c": (None, None, None, 12)}
    rows = sheets(
        *(
            {"bank": bank, "month": pd.Timestamp(2016, 3 * quarter, 1), "performing_loans": 600}
            | {"interest_income": 6 * months, "interest_expense": 4.4 * months}
            for bank, lengths in covered.items()
            for quarter, months in enumerate(lengths, start=1)
            if months
        )
    )
    assert intermediation_margin(rows).tolist() == approx([0.06] * 8 + [np.nan], nan_ok=True)


def test_eight_specifications_have_the_terms_of_table_4():
    months = pd.date_range("2014-03", "2024-12", freq="3MS")
    level = 100 * np.exp(np.random.default_rng(1).normal(0.01, 0.01, len(months)).cumsum())
    macro = typed(MACRO, {"month": months, "series": "gdp_real", "value": level})
    panel = quarterly_panel(balance_sheets(), loan_book(), NO_LGD, macro, CapitalSettings())
    settings = DeterminantsSettings(
        high_solvency_banks=("demo12",), mergers={"demo01": "2019-01", "demo02": "2030-01"}
    )
    result = estimate_determinants(panel, settings)
    fits = stored(CAPITAL_REGRESSIONS, result.regressions)
    assert fits["observations"].tolist() == [14 * 36] * 8
    terms = stored(CAPITAL_DETERMINANTS, result.coefficients).reset_index()
    found = terms.groupby("term")["specification"].agg(list)
    assert found["risky_ratio_squared"] == [1, 2, 5, 6]
    assert found["past_due_ratio"] == [3, 4, 7, 8]
    assert found["gdp_growth"] == [5, 6, 7, 8]
    assert found["d_demo01"] == [2, 4, 6, 8]
    assert len(found["d_high_solvency"]) == 8
    assert "d_demo02" not in found


@pytest.mark.parametrize("bank", ["a", "system"])
def test_a_panel_too_short_gives_a_status(bank):
    accounts = sheets({"bank": bank})
    panel = quarterly_panel(accounts, book(), NO_LGD, typed(MACRO, []), CapitalSettings())
    fits = estimate_determinants(panel, DeterminantsSettings()).regressions
    assert stored(CAPITAL_REGRESSIONS, fits)["status"].tolist() == ["too_little_history"] * 8
