"""A new version of a file replaces the periods that it covers, and keeps the others."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from solidez.core.errors import StoreError, UsageError
from solidez.ingest.catalog import Catalog
from solidez.tables.sources import CORPORATE_ACTIONS, CUD_PAYMENTS, LOANS, PRICES, SHARES
from tests.damage import flip
from tests.ingest.test_reconcile import CUD_HEAD, HEAD, LOAN_HEAD, assets, sheet

ID = "identificacion_credito_entidad"
SEPTEMBER = [HEAD, sheet(9, "a", 1000), sheet(9, "b", 500)]
DECEMBER = [HEAD, sheet(12, "a", 1200)]
BOTH = {(9, "a"): 1000, (9, "b"): 500, (12, "a"): 1200}


def kept(inbox):
    found = (f for f in inbox.findings("warning") if f.rule == "kept_periods")
    return [(f.file, f.reason.partition(":")[0]) for f in found]


def closes(ticker, close, *days):
    return [f"2024-{day},{ticker},{close}" for day in days]


def test_december_saved_over_september_keeps_it_until_it_is_dropped(inbox):
    inbox.put("sep.csv", *SEPTEMBER).ingest()
    inbox.put("sep.csv", *DECEMBER).ingest()
    inbox.ingest(force=True)
    assert assets(inbox) == BOTH
    assert kept(inbox) == [("sep.csv", "2 rows of balance_sheets (a, b), 2024-09")]
    with pytest.raises(UsageError, match=r"No run has read sept\.csv"):
        inbox.drop_kept("sept.csv")
    inbox.drop_kept(str(inbox.project.inbox / "sep.csv")).ingest()
    assert (assets(inbox), kept(inbox)) == ({(12, "a"): 1200}, [])
    assert "Removed 2 rows of balance_sheets (a, b), 2024-09" in inbox.changes()[0]
    assert len(list((inbox.project.store / "inbox" / "parsed").iterdir())) == 1


def test_undoing_the_accident_leaves_no_warning(inbox):
    inbox.put("sep.csv", *SEPTEMBER).ingest()
    inbox.put("sep.csv", *DECEMBER).ingest()
    inbox.put("sep.csv", *SEPTEMBER).put("dec.csv", *DECEMBER).ingest()
    assert (assets(inbox), kept(inbox), inbox.changes()) == (BOTH, [], [])


def test_a_short_export_replaces_only_its_own_days_of_its_own_ticker(inbox):
    days = ["01-30", "01-31", "02-01", "02-02", "02-05", "02-06"]
    inbox.put("p.csv", "date,ticker,close", *closes("A", 100, *days), *closes("B", 900, "02-02"))
    inbox.ingest()
    inbox.put("p.csv", "date,ticker,close", *closes("A", 101, "01-31", "02-02", "02-05")).ingest()
    assert sorted(inbox.rows(PRICES, "ticker, strftime(date, '%m-%d'), close")) == [
        ("A", "01-30", 100),
        ("A", "01-31", 101),
        ("A", "02-02", 101),
        ("A", "02-05", 101),
        ("A", "02-06", 100),
        ("B", "02-02", 900),
    ]
    assert kept(inbox) == [("p.csv", "3 rows of prices (A, B), 2024-01 to 2024-02")]
    assert inbox.changes() == ["Removed 1 row of prices (A), 2024-02, which no file gives now."]


def test_the_same_bytes_read_as_another_ticker_keep_nothing(inbox):
    inbox.put("p.csv", "Date,Price,Open,High,Low,Vol.,Change %", "01/30/2024,100,99,101,98,1K,1%")
    for ticker in ("WRONG", "RIGHT"):
        inbox.project.settings_file.write_text(f'[[prices]]\nfile = "p.csv"\nticker = "{ticker}"')
        inbox.ingest()
        assert inbox.rows(PRICES, "ticker") == [(ticker,)]


def test_a_file_of_another_table_replaces_nothing(inbox):
    inbox.put("f.csv", *SEPTEMBER).ingest()
    inbox.put("f.csv", "date,ticker,bank,shares", "2024-09-01,A,a,10").ingest()
    assert assets(inbox) == {(9, "a"): 1000, (9, "b"): 500}


def test_a_list_covers_all_time_from_its_first_month_and_a_moved_row_counts_once(inbox):
    inbox.put("s.csv", "date,ticker,bank,shares", "2020-01-01,A,a,10", "2024-06-01,A,a,30")
    inbox.put("a.csv", "date,ticker,factor", "2024-03-29,A,0.5").ingest()
    inbox.put("s.csv", "date,ticker,bank,shares", "2024-01-01,A,a,20")
    inbox.put("a.csv", "date,ticker,factor", "2024-04-01,A,0.5").ingest()
    assert inbox.rows(SHARES, "year(date), shares") == [(2020, 10), (2024, 20)]
    assert inbox.rows(CORPORATE_ACTIONS, "month(date), factor") == [(4, 0.5)]


def test_records_are_kept_and_no_message_names_their_bank(inbox):
    inbox.put("l.csv", LOAN_HEAD, "2024-01,secret,1,micro,A,10")
    inbox.put("c.csv", CUD_HEAD, *["2024-01-15,secret,b,100,"] * 2).ingest()
    inbox.put("l.csv", LOAN_HEAD, "2024-02,secret,1,micro,A,9")
    inbox.put("c.csv", CUD_HEAD, "2024-01-16,secret,b,7,").ingest()
    assert inbox.rows(LOANS, "balance") == [(10,), (9,)]
    assert inbox.rows(CUD_PAYMENTS, "amount") == [(100,), (100,), (7,)]
    assert len(kept(inbox)) == 2
    assert "secret" not in str(inbox.findings("warning"))
    inbox.drop_kept("l.csv", "c.csv").ingest()
    assert len(inbox.changes()) == 2
    assert "secret" not in inbox.project.validation_page.read_text("utf-8")


@pytest.fixture
def muric(inbox):
    case = Path(__file__).parents[1] / "cases/inputs/12_muric_two_tables"
    shutil.copytree(case, inbox.project.inbox, dirs_exist_ok=True)
    inbox.project.settings_file.write_text('[[files]]\nfile = "*.csv"\nbank = "a"\n')
    inbox.ingest()
    (before,) = inbox.rows(LOANS, "month, loan_id, modality, guarantee")
    return before


def a_year_later(inbox, before, **changes):
    for path in inbox.project.inbox.iterdir():
        rows = pd.read_csv(path, dtype=str)
        rows = rows.replace(str(before[0].year), str(before[0].year + 1), regex=True)
        rows.assign(**{k: v for k, v in changes.items() if k in rows}).to_csv(path, index=False)


@pytest.mark.parametrize(
    "changes", [{ID: "another"}, {"modalidad": "2"}], ids=["repaid", "changed"]
)
def test_kept_movements_keep_the_credits_that_describe_them(inbox, muric, changes):
    a_year_later(inbox, muric, **changes)
    inbox.ingest()
    inbox.ingest(force=True)
    kept_row, new_row = inbox.rows(LOANS, "month, loan_id, modality, guarantee")
    assert (kept_row, inbox.findings("error")) == (muric, [])
    assert new_row[1:] != muric[1:]


def test_movements_that_are_put_back_find_their_credits(inbox, muric):
    movements = (inbox.project.inbox / "movimientos.csv").read_bytes()
    a_year_later(inbox, muric, **{ID: "another"})
    (inbox.project.inbox / "movimientos.csv").rename(inbox.project.inbox / "movimientos2.csv")
    inbox.ingest()
    inbox.put("movimientos.csv", movements).ingest()
    assert inbox.rows(LOANS, "month, loan_id, modality, guarantee")[0] == muric


def test_a_rejected_month_that_the_next_version_leaves_out_is_no_longer_rejected(inbox):
    inbox.put("b.csv", *SEPTEMBER, sheet(3, "a", 1000, equity=5)).ingest()
    inbox.put("b.csv", *SEPTEMBER).ingest()
    assert inbox.findings("error") == inbox.findings("warning") == []


def test_kept_rows_that_are_damaged_stop_the_run(inbox):
    inbox.put("sep.csv", *SEPTEMBER).ingest()
    inbox.put("sep.csv", *DECEMBER).ingest()
    catalog = Catalog(inbox.project.store)
    flip(catalog.rows_file(catalog.entries["sep.csv"].versions[1].id, "balance_sheets"), 30)
    with pytest.raises(StoreError, match=r"last good version of sep\.csv"):
        inbox.ingest()
    assert assets(inbox) == BOTH


def test_a_month_that_is_rejected_whole_replaces_nothing(inbox):
    inbox.put("sep.csv", *SEPTEMBER).ingest()
    inbox.put("sep.csv", HEAD, sheet(9, "z", 1000, equity=1)).ingest()
    assert assets(inbox) == {(9, "a"): 1000, (9, "b"): 500}


def test_an_equal_split_years_later_is_another_split(inbox):
    inbox.put("a.csv", "date,ticker,factor", "2015-03-02,A,0.5").ingest()
    inbox.put("a.csv", "date,ticker,factor", "2024-04-01,A,0.5").ingest()
    assert inbox.rows(CORPORATE_ACTIONS, "year(date)") == [(2015,), (2024,)]


@pytest.mark.slow
def test_periods_go_with_a_file_whose_name_another_takes(inbox):
    inbox.put("latest.csv", *SEPTEMBER).ingest()
    inbox.put("sep.csv", *SEPTEMBER).put("latest.csv", *DECEMBER).ingest()
    assert (assets(inbox), inbox.changes()) == (BOTH, [])
    inbox.take_out("sep.csv").ingest()
    assert assets(inbox) == {(12, "a"): 1200}
