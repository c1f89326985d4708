import numpy as np
import pandas as pd
import pytest
from scipy.stats import pearsonr

from solidez.models.net_capital.changes import series_changes
from solidez.models.srisk.listings import Listing
from solidez.tables.sources import BALANCE_SHEETS, MACRO, PRICES
from solidez.tables.srisk import SRISK
from tests.models.net_capital.histories import MONTHS, macro_rows, planted, relations


def by_series(tables, name="net_capital_correlations"):
    return tables[name].set_index("series")


@pytest.mark.slow
def test_the_planted_direction_is_recovered():
    tables = relations(planted())
    p_values = tables["net_capital_granger"].set_index(["cause", "effect"])["p_value"]
    assert p_values["net_capital", "ise"] < 1e-6
    assert p_values["ise", "net_capital"] > 0.05
    responses = tables["net_capital_responses"].set_index(["shock", "variable", "horizon"])
    assert responses.loc[("net_capital", "ise", 0), "response"] == 0
    assert 0 < responses.loc[("net_capital", "ise", 1), "lower"] < 0.01
    assert responses.loc[("net_capital", "ise", 1), "upper"] > 0.007


def test_correlation_and_component_of_two_series():
    frames = planted()
    tables = relations(frames)
    net = -np.diff(frames[SRISK].query("bank == 'a'")["shortfall"])
    market = np.diff(frames[PRICES]["close"])
    found = by_series(tables).loc["market", ["correlation", "p_value"]]
    assert found.tolist() == pytest.approx(list(pearsonr(net, market)), rel=1e-8, abs=0)
    vix = np.diff(frames[MACRO].query("series == 'vix'")["value"])
    component = by_series(tables, "financial_component")
    assert component.loc[["vix", "market"], "loading"].tolist() == pytest.approx(
        [0.5**0.5, -(0.5**0.5)]
    )
    assert component.loc["vix", "explained"] == pytest.approx((1 - pearsonr(vix, market)[0]) / 2)
    assert component.loc["cds", "status"] == "missing_input"


def test_quarterly_gdp_does_not_replace_the_ise_in_the_monthly_var():
    frames = planted()
    macro = frames[MACRO].replace({"series": {"ise": "gdp_real"}})
    frames[MACRO] = macro[(macro["series"] != "gdp_real") | (macro["month"].dt.month % 3 == 0)]
    row = relations(frames)["net_capital_var"].iloc[0]
    assert row["status"] == "ok" and row["variables"].endswith("net_capital, financial")
    assert "ise" not in row["variables"] and "Leaves out ise" in row["note"]


def test_a_bank_that_joins_is_not_a_shock():
    correlation = by_series(relations(planted(entrant=True))).loc["market", "correlation"]
    alone = by_series(relations(planted())).loc["market", "correlation"]
    assert correlation == pytest.approx(alone, abs=0.08)


def test_loan_growth_is_that_of_the_banks_present_in_both_months():
    frames = planted(entrant=True)
    sheets = frames[BALANCE_SHEETS] = frames[BALANCE_SHEETS].query("bank != 'system'").copy()
    sheets["gross_loans"] = 100 + np.sin(sheets["month"].dt.month)
    found = by_series(relations(frames)).loc["gross_loans"]
    alone = by_series(relations(frames | {BALANCE_SHEETS: sheets.query("bank == 'a'")}))
    assert found["observations"] == 95
    assert found["correlation"] == pytest.approx(alone.loc["gross_loans", "correlation"])


def test_later_data_and_row_order_change_nothing():
    frames, month = planted(), MONTHS[60]
    cut = {t: rows[rows[t.time_column] <= month][::-1] for t, rows in frames.items()}
    whole = relations(frames, month)
    for name, rows in relations(cut, month).items():
        assert (rows["status"] == "ok").any()
        pd.testing.assert_frame_equal(rows, whole[name], check_exact=True)


def test_a_seasonal_pattern_changes_nothing():
    frames = planted()
    plain, macro = relations(frames), frames[MACRO]
    macro.loc[(macro["series"] == "ise") & (macro["month"].dt.month == 12), "value"] *= 1.2
    name = "net_capital_granger"
    pd.testing.assert_frame_equal(relations(frames)[name], plain[name])


def test_a_missing_month_costs_two_changes_and_their_lags():
    frames = planted()
    frames[SRISK] = frames[SRISK][frames[SRISK]["month"] != MONTHS[50]]
    summary = relations(frames)["net_capital_var"].iloc[0]
    assert summary["observations"] == 95 - 3 - 2 - 3
    assert "2 months within the sample" in summary["note"]


def test_scattered_months_give_too_little_history_everywhere():
    frames = planted()
    frames[SRISK] = frames[SRISK][frames[SRISK]["month"].dt.month == 12]
    tables = relations(frames)
    assert by_series(tables).loc["vix", "status"] == "too_little_history"
    del tables["net_capital_correlations"]
    assert all(rows["status"].tolist() == ["too_little_history"] for rows in tables.values())


def test_constant_and_discontinued_series_are_left_out_and_named():
    frames = planted()
    macro = frames[MACRO]
    macro.loc[macro["series"] == "unemployment", "value"] = 10.0
    frames[MACRO] = macro[(macro["series"] != "vix") | (macro["month"] < "2022-01")]
    tables = relations(frames)
    assert by_series(tables).loc["unemployment", "status"] == "constant_series"
    summary = tables["net_capital_var"].iloc[0]
    assert summary["variables"] == "ise, net_capital, financial"
    assert "vix: it ends in 2021-12" in summary["note"]


def test_with_no_other_series_there_is_no_var():
    frames = planted()
    tables = relations(frames | {MACRO: frames[MACRO][:0], PRICES: frames[PRICES][:0]})
    assert all(set(rows["status"]) == {"missing_input"} for rows in tables.values())


def test_an_unstable_var_has_no_responses():
    frames = planted()
    frames[MACRO].loc[frames[MACRO]["series"] == "vix", "value"] += 1.1 ** np.arange(96)
    tables = relations(frames, financial_series=("vix",))
    assert tables["net_capital_responses"]["status"].tolist() == ["explosive"]


def changes_of(closes, seams=(), **macro):
    days = MONTHS[: len(closes)].to_numpy().astype("datetime64[D]")
    index = Listing("COLCAP", days, np.array(closes, float), days[list(seams)])
    no_sheets = pd.DataFrame(columns=BALANCE_SHEETS.names)
    return series_changes(macro_rows(cpi=100.0, **macro)[MACRO], index, no_sheets)


def test_a_spliced_index_changes_in_the_points_of_its_latest_ticker():
    market = changes_of([9000, 10000, 1000, 1050, 1070], seams=[2])["market"]
    assert market.tolist() == pytest.approx([np.nan, 100, np.nan, np.nan, 20], nan_ok=True)


def test_gross_loans_given_as_a_macro_series_change_in_logs():
    loans = changes_of([1000], gross_loans=1e14 * np.exp(0.01 * np.arange(len(MONTHS))))
    assert loans["gross_loans"].dropna().to_numpy() == pytest.approx(0.01)
