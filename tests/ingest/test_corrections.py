"""A correction holds until the file that it corrects changes those figures."""

import pytest

from solidez.tables.sources import BALANCE_SHEETS, CUD_PAYMENTS, LOANS, PRICES
from tests.ingest.test_reconcile import CUD_HEAD, HEAD, LOAN_HEAD, assets, sheet

pytestmark = pytest.mark.slow


def history(months, january=1000):
    return [HEAD, sheet(1, "a", january), *(sheet(m, "a", 1200) for m in range(2, months + 1))]


@pytest.fixture
def corrected(inbox):
    inbox.put("history.csv", *history(2)).ingest()
    inbox.put("fix.csv", HEAD, sheet(1, "a", 1100)).ingest()
    return inbox


def test_it_holds_as_the_history_grows_and_each_change_of_winner_is_told(corrected):
    assert corrected.changes() == [
        "Changed balance_sheets a 2024-01: fix.csv now wins over history.csv. total_assets from "
        "1,000 to 1,100 liabilities from 900 to 990 equity from 100 to 110"
    ]
    for months in (3, 4, 5):
        corrected.put("history.csv", *history(months)).ingest()
        assert (assets(corrected)[1, "a"], corrected.changes()) == (1100, [])
    (warning,) = corrected.findings("warning")
    assert "has not changed these figures" in warning.reason
    assert len(list((corrected.project.store / "inbox/parsed").iterdir())) == 3
    corrected.put("history.csv", *history(6, january=1050)).ingest()
    assert assets(corrected)[1, "a"] == 1050
    (change,) = corrected.changes()
    assert "history.csv now wins over fix.csv. total_assets from 1,100 to 1,050" in change


def test_it_holds_if_it_was_out_of_the_inbox_meanwhile(corrected):
    corrected.take_out("fix.csv").put("history.csv", *history(3)).ingest()
    assert assets(corrected)[1, "a"] == 1000
    corrected.put("fix.csv", HEAD, sheet(1, "a", 1100)).ingest()
    assert assets(corrected)[1, "a"] == 1100


def test_it_holds_if_only_other_figures_change_and_those_are_taken(corrected):
    head, *rows = history(3)
    corrected.put("history.csv", f"{head},cash", *(f"{row},7" for row in rows)).ingest()
    corrected.drop_kept("history.csv").ingest()
    assert corrected.rows(BALANCE_SHEETS, "total_assets, cash")[0] == (1100, 7)


def test_it_wins_if_it_comes_in_the_same_run_as_the_longer_history(inbox):
    inbox.put("history.csv", *history(2)).ingest()
    inbox.put("fix.csv", HEAD, sheet(1, "a", 1100)).put("history.csv", *history(3)).ingest()
    assert assets(inbox)[1, "a"] == 1100


def test_a_file_that_revises_its_own_figure_is_no_news(inbox):
    inbox.put("history.csv", *history(2)).ingest()
    inbox.put("history.csv", *history(2, january=1010)).ingest()
    assert (assets(inbox)[1, "a"], inbox.changes()) == (1010, [])


@pytest.mark.parametrize(
    ("table", "head", "row", "column"),
    [
        (PRICES, "date,ticker,close", "2024-{:02d}-15,A,{}", "close"),
        (LOANS, LOAN_HEAD, "2024-{:02d},a,1,micro,A,{}", "balance"),
        (CUD_PAYMENTS, CUD_HEAD, "2024-{:02d}-15,a,b,{},", "amount"),
    ],
    ids=["prices", "loans", "payments"],
)
def test_it_holds_in_the_other_kinds_of_table(inbox, table, head, row, column):
    inbox.put("history.csv", head, row.format(1, 100), row.format(2, 100)).ingest()
    inbox.put("fix.csv", head, row.format(1, 101)).ingest()
    inbox.put("history.csv", head, *(row.format(month, 100) for month in (1, 2, 3))).ingest()
    inbox.ingest(force=True)
    assert inbox.rows(table, column) == [(101,), (100,), (100,)]


def test_it_holds_when_it_gains_a_row_too(corrected):
    corrected.put("history.csv", *history(3)).ingest()
    corrected.put("fix.csv", HEAD, sheet(1, "a", 1100), sheet(1, "b", 500)).ingest()
    assert assets(corrected)[1, "a"] == 1100
    corrected.put("history.csv", *history(4)).ingest()
    assert assets(corrected)[1, "a"] == 1100


def test_it_holds_if_the_history_is_archived_or_copied(corrected):
    corrected.put("old/history.csv", *history(2)).put("history.csv", *history(3)).ingest()
    assert assets(corrected)[1, "a"] == 1100
    corrected.put("history - copia.csv", *history(3)).ingest()
    corrected.put("history.csv", *history(4)).ingest()
    assert assets(corrected)[1, "a"] == 1100


def test_each_file_wins_the_figures_that_it_changed(inbox):
    head, january = f"{HEAD},cash,deposits", sheet(1, "a", 1000)
    inbox.put("history.csv", head, f"{january},50,700").ingest()
    inbox.put("fix.csv", head, f"{january},60,700").ingest()
    inbox.put("history.csv", head, f"{january},50,800", sheet(2, "a", 1000) + ",1,1").ingest()
    assert inbox.rows(BALANCE_SHEETS, "cash, deposits")[0] == (60, 800)
