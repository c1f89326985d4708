import pandas as pd
from pytest import approx

from assets.contagion import macroprudential_range
from assets.stress import contagion_bound
from solidez.tables.contagion import MACROPRUDENTIAL_CAPITAL
from tests.models.capital.frames import sheets, typed
from tests.models.contagion.test_monthly import A, B, run

BANKS = sheets(A | {"equity": 160}, B | {"equity": 110})


def test_the_range_spans_separate_runs_at_each_size_of_shock():
    runs = [run(BANKS, shock_mean=mean)["macroprudential_capital"] for mean in (0.02, 0.05, 0.1)]
    required = pd.concat([each["required_solvency"] for each in runs], axis=1)
    assert (required.max(axis=1) > required.min(axis=1)).all()
    known = {MACROPRUDENTIAL_CAPITAL: typed(MACROPRUDENTIAL_CAPITAL, runs[1].reset_index())}
    for frames in ({}, known):
        rows = run(BANKS, frames, macroprudential_range)["macroprudential_range"]
        assert rows["lowest_required_solvency"].tolist() == approx(required.min(axis=1).tolist())
        assert rows["highest_required_solvency"].tolist() == approx(required.max(axis=1).tolist())


def test_one_shock_with_no_fixed_point_leaves_the_range_unknown():
    rows = run(BANKS, step=macroprudential_range, max_iterations=1)["macroprudential_range"]
    assert set(rows["status"]) == {"not_converged"}
    assert rows["note"].str.startswith("At a shock of 2%").all()


def test_the_pessimistic_bound_counts_secured_debts():
    none = {"cash": 0, "interbank_assets": 0, "interbank_liabilities": 0}
    banks = sheets(
        none | {"secured_interbank_liabilities": 150},
        none | {"bank": "b", "secured_interbank_assets": 150},
        none | {"bank": "c", "equity": 180},
    )
    rows = run(banks, step=contagion_bound)["contagion_bound"]
    assert rows["added_defaults"].tolist() == [1, 0, 0]
    assert rows["added_capital_lost"].tolist() == approx([150 / (120 + 180), 0, 0])
    assert set(rows["matrix_amount"]) == {150}


def test_totals_alone_give_no_contagion_result():
    assert set(run(sheets({}, {"bank": "b"}))["contagion_summary"]["status"]) == {"missing_input"}
    rows = run(sheets({}), step=contagion_bound)["contagion_bound"]
    assert rows["status"].tolist() == ["missing_input"]
