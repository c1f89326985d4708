import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import integrate, stats
from scipy.special import expit, logit

from solidez.models.credit_losses.backtest import monthly_record
from solidez.models.credit_losses.distributions import LossSimulation
from solidez.models.credit_losses.error import skewed
from solidez.models.credit_losses.moves import RatioChanges
from solidez.models.credit_losses.rule import ChargeRule
from solidez.models.credit_losses.settings import CreditLossSettings
from solidez.tables.credit_losses import CREDIT_LOSS_BACKTEST, CREDIT_LOSS_OUTCOMES, CREDIT_LOSSES
from tests.models.capital.frames import MONTH, sheets
from tests.models.credit_losses.world import KAPPA, LAMBDA, as_stored, losses_of, world
from tests.report.fixtures import frame_of

GROSS, PAST_DUE = np.array([0, 1000.0, 0, 0]), np.array([0, 50.0, 0, 0])
EARLIER = pd.Timestamp("2019-12-01")


def charges(system_move, error, bank="a", provisions=np.nan, skew_floor=1e6):
    moves = RatioChanges(np.full((1, 4), system_move), np.zeros(40), np.zeros(40))
    settings = CreditLossSettings(draws=200_000, skew_floor=skew_floor)
    simulation = LossSimulation(moves, ChargeRule(KAPPA, LAMBDA), MONTH, settings, 1)
    lender = {"bank": bank, "own_charge": 7, "error": error, "provisions": provisions}
    return simulation.charges(lender, GROSS, PAST_DUE, 0.1)


def test_with_still_arrears_and_no_skew_the_charge_is_a_students_t():
    assert stats.kstest(charges(0, 3), stats.t(4, loc=7 + 50, scale=3).cdf).pvalue > 0.01


def test_a_large_charge_is_as_likely_to_halve_as_to_double_and_keeps_its_mean():
    drawn = charges(0, 30, skew_floor=1e-6)
    low, middle, high = np.quantile(drawn, [0.05, 0.5, 0.95])
    assert middle / low == approx(high / middle, rel=0.02)
    assert drawn.min() > 0 > charges(0, 30).min()
    assert drawn.mean() == approx(charges(0, 30).mean())


def test_the_skew_is_a_symmetric_error_on_the_asinh_scale():
    even = np.array([-90.0, -10, 30, 70, 150])
    expected = 5 * np.sinh(np.arcsinh(30 / 5) + np.arcsinh((even - 30) / np.hypot(30, 5)))
    assert skewed(even, np.nan, 5) == approx(30 * expected / expected.mean())


def test_no_draw_releases_more_than_the_provisions_held():
    assert charges(0, 300, provisions=20, skew_floor=0.05).min() == -20


def test_a_move_costs_the_rule_on_the_years_mean_arrears():
    def past_due(time):
        return 1000 * expit(logit(0.05) + 0.6 * time)

    expected = 7 + integrate.quad(past_due, 0, 1)[0] + 0.3 * (past_due(1) - 50)
    assert charges(0.6, 0) == approx(expected, rel=1e-4)


def test_two_lenders_errors_share_a_part():
    # Kendall's tau of a normal copula, which signs keep whatever each is divided by.
    agree = np.mean((charges(0, 1, "a") > 57) == (charges(0, 1, "b") > 57))
    assert 2 * agree - 1 == approx(2 / np.pi * np.arcsin(0.25), abs=0.01)


def test_a_lender_draws_on_those_of_its_own_size():
    strays = np.r_[np.tile([-1.0, 1.0], 60), np.tile([-0.1, 0.1], 60)]
    moves = RatioChanges(np.zeros((1, 4)), strays, np.log(np.repeat([0.001, 0.2], 120)))
    widest = [moves.peers(share, CreditLossSettings()).max() for share in (0, 0.002, 0.3)]
    assert widest == approx([1, 1, 0.1])


def test_the_system_is_the_sum_and_the_stored_distribution_is_the_summarised_one():
    rows, stored = losses_of(*world(noise=0.002))
    rows = rows.set_index("bank")
    pesos = rows["expected_loss"] * rows["exposure"]
    assert pesos["system"] == approx(pesos.drop("system").sum())
    quantiles = stored.pivot(index="bank", columns="probability", values="loss")
    assert quantiles[[0.05, 0.5, 0.99]].to_numpy() == approx(
        rows.loc[quantiles.index, ["q05", "q50", "value_at_risk"]].to_numpy()
    )
    assert (rows["expected_shortfall"] > rows["value_at_risk"]).all()


def test_no_lender_loses_more_than_its_loans():
    accounts, loans = world(noise=0.002)
    last = (accounts["bank"] == "b00") & (accounts["month"] == MONTH)
    book = loans.loc[(loans["bank"] == "b00") & (loans["month"] == MONTH), "gross"].sum()
    accounts.loc[last, "provision_charge"] = 0.95 * book
    rows, stored = losses_of(accounts, loans)
    worst = rows.set_index("bank").loc["b00"]
    assert worst[["value_at_risk", "expected_shortfall"]].tolist() == approx([1, 1])
    assert worst["q05"] < worst["expected_loss"] < 1
    assert stored["loss"].max() == approx(1)


def test_later_data_and_the_order_of_rows_change_nothing():
    accounts, loans = world(noise=0.002)
    known = [rows[rows["month"] <= EARLIER] for rows in (accounts, loans)]
    accounts.loc[accounts["month"] > EARLIER, "provision_charge"] *= 3
    loans.loc[loans["month"] > EARLIER, "past_due"] *= 2
    shuffled = [rows.sample(frac=1, random_state=1) for rows in (accounts, loans)]
    for cut, whole in zip(losses_of(*known, EARLIER), losses_of(*shuffled, EARLIER), strict=True):
        assert (cut["status"] == "ok").all()
        pd.testing.assert_frame_equal(cut, whole, rtol=1e-10)


def test_a_short_loan_book_or_too_few_charges_give_a_status():
    accounts, loans = world()
    short = losses_of(accounts, loans[loans["month"] >= "2022-01"])[0]
    assert set(short["status"]) == {"too_little_history"}
    few = losses_of(accounts[accounts["bank"] < "b03"], loans)[0].set_index("bank")["status"]
    assert few[["b00", "b05", "system"]].tolist() == ["ok", "missing_input", "incomplete"]


def test_the_bands_hold_nine_years_in_ten_where_the_model_is_true():
    accounts, loans = world(banks=30, noise=0.002)
    origins = pd.date_range("2012-12", "2023-12", freq="12MS")
    symmetric = CreditLossSettings(draws=4_000, skew_floor=1e6)  # As this world's errors are.
    made = pd.concat([losses_of(accounts, loans, origin, symmetric)[0] for origin in origins])
    banks = monthly_record(made, accounts, MONTH)[0].set_index("scope").loc["banks"]
    assert banks["cases"] == 360
    assert 0.85 < banks["coverage"] < 0.95


@pytest.mark.parametrize(("default_rule", "cases"), [(False, 2), (True, 0)])
def test_the_record_by_hand_and_none_on_the_default_rule(default_rule, cases):
    band = {"expected_loss": 0.03, "q05": 0.01, "q95": 0.05, "last_loss": 0.02, "exposure": 1000}
    band |= {"month": pd.Timestamp("2023-12-01"), "default_rule": default_rule}
    made = [band | {"bank": "a"}, band | {"bank": "b"}, band | {"bank": "system", "exposure": 2000}]
    accounts = sheets({"provision_charge": 20}, {"bank": "b", "provision_charge": 70})
    record, outcomes = monthly_record(frame_of(CREDIT_LOSSES, made), accounts, MONTH)
    record = as_stored(CREDIT_LOSS_BACKTEST, record).set_index("scope")
    outcomes = as_stored(CREDIT_LOSS_OUTCOMES, outcomes)
    assert outcomes["outcome"].tolist() == approx([0.02, 0.07, 0.045] * bool(cases))
    if default_rule:
        assert set(record["status"]) == {"too_little_history"}
    else:
        figures = record.loc["banks", ["cases", "coverage", "mean_width", "mae", "naive_mae"]]
        assert figures.tolist() == approx([cases, 0.5, 0.04, 0.025, 0.025])
