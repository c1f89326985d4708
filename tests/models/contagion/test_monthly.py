import pandas as pd
import pytest
from scipy.stats import norm

from assets.contagion import macroprudential_capital, sweep_agreement
from assets.interbank import interbank_exposures
from solidez.models.capital.settings import SolvencySettings
from solidez.models.capital.solvency import monthly_solvency
from solidez.pipeline.step import MonthData
from solidez.settings import Settings
from solidez.store.store import reading
from solidez.tables.conform import conform
from solidez.tables.interbank import INTERBANK_EXPOSURES
from solidez.tables.losses import LOSS_QUANTILES
from solidez.tables.sources import BALANCE_SHEETS, LOAN_BOOK
from tests.inbox import Inbox
from tests.models.capital.frames import MONTH, sheets, typed

A = {"bank": "a", "gross_loans": 900, "commercial_loans": 900}
B = {"bank": "b", "gross_loans": 600, "commercial_loans": 0, "market_securities": 200}
PLAIN = A | {"bank": "c"}


def run(banks, frames=(), step=macroprudential_capital, month=MONTH, **contagion):
    """The step's tables by name, held to their declarations."""
    given = {window.table: typed(window.table, []) for window in step.reads}
    given |= {BALANCE_SHEETS: banks, **dict(frames)}
    results = step.compute(MonthData(month, Settings(contagion=contagion), given))
    return {
        table.name: conform(table, rows, month)
        .to_pandas()
        .set_index(list(table.key[1:] or table.key))
        for table, rows in results.items()
    }


def test_isolated_banks_have_the_normal_distributions_figures():
    result = run(sheets(A, PLAIN))
    chances = result["contagion_probabilities"].loc["a", "actual"]
    # Equity of 120 against a loss of mean 45 and deviation 22.5; 120 - e = 0.09 (1000 - e).
    for event, loss in (("default", 120), ("breach", 30 / 0.91)):
        error = 4 * chances[f"{event}_probability_se"]
        assert chances[f"{event}_probability"] == pytest.approx(norm.sf(loss, 45, 22.5), abs=error)
    total = result["contagion_losses"].loc["a", "actual", "total"]
    assert abs(total["value_at_risk"] - norm.ppf(0.99, 45, 22.5)) < 4 * total["value_at_risk_se"]
    assert result["macroprudential_comparison"]["leverage"].tolist() == [1000 / 120] * 2


def test_a_default_reaches_lenders_whatever_the_order_of_rows():
    link = {"month": MONTH, "borrower": "a", "amount": 50, "source": "reported", "status": "ok"}
    links = typed(INTERBANK_EXPOSURES, [link | {"lender": each} for each in ("b", "outside")])
    result = run(sheets(A, B), {INTERBANK_EXPOSURES: links})["contagion_losses"]
    lost = result.xs(("actual", "interbank"), level=(1, 2))["expected_loss"]
    assert lost["b"] == pytest.approx(lost["outside"]) == pytest.approx(-lost["a"] / 2)
    assert lost["b"] > 0
    flipped = run(sheets(B, A), {INTERBANK_EXPOSURES: links[::-1]})["contagion_losses"]
    pd.testing.assert_frame_equal(result, flipped)


def test_an_unknown_matrix_gives_no_interbank_loss():
    links = typed(INTERBANK_EXPOSURES, [{"month": MONTH, "status": "missing_input"}])
    losses = run(sheets(A, B), {INTERBANK_EXPOSURES: links})["contagion_losses"]
    assert set(losses.xs("interbank", level="channel")["status"]) == {"missing_input"}


@pytest.mark.parametrize(
    ("banks", "chosen", "statuses"),
    [
        ([A, {"bank": "z"}], {}, ["ok", "missing_input"]),
        ([A, {"bank": "z", "commercial_loans": 9}], {"shocked_loans": "commercial"}, ["ok"] * 2),
        ([A | {"equity": 50}, PLAIN], {}, ["infeasible"] * 2),
        ([A | {"equity": -5}, B | {"equity": 300}], {}, ["ok"] * 2),
        ([A, B], {"max_iterations": 1}, ["not_converged"] * 2),
        ([A, B], {"shocks": "bootstrap"}, ["missing_input"] * 2),
        ([A, B], {"quantile": "arch", "scenarios": 1000}, ["ok"] * 2),
        ([{"bank": "system"}], {}, []),
    ],
)
def test_statuses(banks, chosen, statuses):
    rows = run(sheets(*banks), **chosen)["macroprudential_capital"]
    assert rows["status"].tolist() == statuses
    assert (rows["required_capital"].notna() == rows["status"].eq("ok")).all()
    assert (rows.loc[rows["status"] == "not_converged", "residual"] > 0.0005).all()


def test_an_assumed_market_risk_is_labelled_even_where_the_search_fails():
    given = B | {"rwa_credit": 600}
    banks = sheets(given, given | {"bank": "c", "market_var": 0})
    rows = run(banks, floor=0.5)["macroprudential_capital"]
    assert rows["solvency"].tolist() == pytest.approx([0.2, 0.2])
    assert rows["note"].str.contains("market risk is assumed").tolist() == [True, False]
    assert rows["note"].str.contains("cannot give every bank the floor").all()


def test_contagion_starts_from_the_table_solvency():
    reported = {"technical_capital": 130, "rwa_credit": 600, "operational_var": 9}
    banks = sheets(
        B,
        B | reported | {"bank": "c"},
        B | reported | {"bank": "d", "market_var": 30},
        {"bank": "dealer", "gross_loans": 10, "market_securities": 950},
    )
    held = monthly_solvency(banks, SolvencySettings()).set_index("bank")
    result = run(banks, scenarios=1000, max_iterations=1)
    start = result["macroprudential_capital"][["capital", "rwa"]]
    pd.testing.assert_frame_equal(start, held.loc[start.index, start.columns].astype(float))
    assert result["contagion_summary"]["solvency"].item() == pytest.approx(
        held["solvency"]["system"]
    )


def test_a_bank_that_holds_little_but_securities_keeps_its_capital():
    dealer = {"bank": "dealer", "gross_loans": 0, "market_securities": 990}
    rows = run(sheets(A, B, dealer), scenarios=2000)["macroprudential_capital"]
    assert rows.loc["dealer", "required_capital"] == pytest.approx(120, abs=0.0005 * 10)
    assert rows["required_capital"].sum() == pytest.approx(360)
    assert rows["note"].str.contains("keeps its capital").tolist() == [False, False, True]


def test_the_papers_variant_asks_nothing_of_a_consumer_bank():
    rows = run(sheets(A, B | {"market_securities": 0}), preset="paper")["macroprudential_capital"]
    assert rows.loc["b", "required_solvency"] < 0.001


def test_bootstrapped_shocks_follow_the_quantiles():
    base = {"month": MONTH, "bank": "system", "modality": "all", "status": "ok"}
    curve = typed(LOSS_QUANTILES, [base | {"probability": p, "loss": p / 10} for p in (0, 1)])
    result = run(sheets(A, PLAIN), {LOSS_QUANTILES: curve}, shocks="bootstrap")
    shock = result["contagion_losses"].loc["a", "actual", "shock"]
    assert shock["value_at_risk"] == pytest.approx(0.099 * 900, rel=0.01)
    assert "system's loss distribution" in shock["note"]


@pytest.mark.parametrize(("agreement", "agree"), [(0.005, True), (1e-12, False)])
def test_the_sweep_says_whether_gammas_agree(agreement, agree):
    grid = {"shock_means": [0.05], "agreement": agreement}
    rows = run(sheets(A, B), step=sweep_agreement, sweep=grid, scenarios=2000)["sweep_agreement"]
    assert rows["agree"].tolist() == [agree]


def test_the_sfcs_four_workbooks_converge_above_the_floor(shared, tmp_path):
    inbox = Inbox(tmp_path)
    for path in (shared / "real/inbox/sfc").glob("ig_*.xls"):
        inbox.put(path.name, path.read_bytes())
    inbox.ingest()
    with reading(inbox.project.store) as store:
        months, book = store.read(BALANCE_SHEETS).groupby("month"), store.read(LOAN_BOOK)
    assert len(months) == 4
    for month, banks in months:
        links = run(banks, step=interbank_exposures, month=month)["interbank_exposures"]
        frames = {INTERBANK_EXPOSURES: links.reset_index(), LOAN_BOOK: book[book["month"] == month]}
        rows = run(banks, frames, month=month)["macroprudential_capital"]
        assert rows["converged"].all()
        assert rows["required_solvency"].min() >= 0.09 - 1e-12
        assert rows["required_capital"].sum() == pytest.approx(rows["capital"].sum())
