"""What is stored as files come, overlap, go wrong and go."""

import pytest

from solidez.tables.sources import BALANCE_SHEETS, CUD_PAYMENTS, LOANS

HEAD = "month,bank,total_assets,liabilities,equity"
LOAN_HEAD = "month,bank,loan_id,modality,rating,balance"
CUD_HEAD = "date,payer,payee,amount,code"


def sheet(month, bank, assets, equity=None):
    return f"2024-{month:02d},{bank},{assets},{assets * 9 // 10},{equity or assets // 10}"


def assets(inbox):
    rows = inbox.rows(BALANCE_SHEETS, "month(month), bank, total_assets")
    return {(month, bank): value for month, bank, value in rows}


def test_overlapping_files_merge_by_column_and_the_later_wins(inbox):
    inbox.put("z.csv", f"{HEAD},cash,deposits", sheet(1, "a", 1000) + ",50,700")
    inbox.put("a.csv", f"{HEAD},cash", sheet(1, "a", 1000) + ",60").ingest()
    assert inbox.rows(BALANCE_SHEETS, "cash, deposits") == [(60, 700)]
    (warning,) = inbox.findings("warning")
    assert (warning.file, warning.column_name) == ("a.csv", "cash")
    assert "z.csv has 50" in warning.reason


def test_a_difference_of_rounding_gives_no_warning(inbox):
    inbox.put("pesos.csv", HEAD, sheet(1, "a", 5_000_000_123_450))
    inbox.put("rounded.csv", HEAD, sheet(1, "a", 5_000_000_000_000)).ingest()
    assert inbox.findings("warning") == []


def test_a_file_taken_out_takes_its_rows_and_uncovers_what_it_restated(inbox):
    inbox.put("first.csv", HEAD, sheet(1, "a", 1000))
    inbox.put("second.csv", HEAD, sheet(1, "a", 1100), sheet(2, "a", 1200)).ingest()
    assert assets(inbox) == {(1, "a"): 1100, (2, "a"): 1200}
    inbox.take_out("second.csv").ingest()
    assert assets(inbox) == {(1, "a"): 1000}
    inbox.take_out("first.csv").confirm_removal().ingest()
    assert assets(inbox) == {}


def test_a_file_saved_again_replaces_the_whole_of_a_month(inbox):
    inbox.put("b.csv", HEAD, sheet(1, "a", 1000), sheet(1, "b", 500)).ingest()
    inbox.put("b.csv", HEAD, sheet(1, "a", 1100)).ingest()
    assert assets(inbox) == {(1, "a"): 1100}
    assert inbox.changes() == [
        "Removed 1 row of balance_sheets (b), 2024-01, which no file gives now."
    ]
    assert len(list((inbox.project.store / "inbox" / "parsed").iterdir())) == 1


@pytest.mark.slow
def test_a_failing_bank_month_keeps_its_last_good_version_until_mended(inbox):
    inbox.put("b.csv", HEAD, sheet(1, "a", 1000), sheet(1, "b", 500)).ingest()
    for other in (600, 700):
        inbox.put("b.csv", HEAD, sheet(1, "a", 1100, equity=5), sheet(1, "b", other)).ingest()
        assert assets(inbox) == {(1, "a"): 1000, (1, "b"): other}
    inbox.ingest(force=True)
    assert assets(inbox) == {(1, "a"): 1000, (1, "b"): 700}
    (rejection,) = inbox.findings("error")
    assert str(rejection).startswith("b.csv, line 2, column total_assets, value '1100'")
    inbox.put("b.csv", HEAD, sheet(1, "a", 1100)).ingest()
    assert (assets(inbox), inbox.findings("error")) == ({(1, "a"): 1100}, [])


def test_the_last_good_version_goes_with_its_file(inbox):
    inbox.put("b.csv", HEAD, sheet(1, "a", 1000)).ingest()
    inbox.put("b.csv", HEAD, sheet(1, "a", 1100, equity=5)).ingest()
    inbox.take_out("b.csv").confirm_removal().ingest()
    assert (assets(inbox), inbox.findings("error")) == ({}, [])


@pytest.mark.parametrize("content", [b"", b"%PDF-1.7\n", b"PK\x03\x04 cut short"])
def test_an_unreadable_file_changes_nothing(inbox, content):
    inbox.put("b.csv", HEAD, sheet(1, "a", 1000)).ingest()
    inbox.put("b.csv", content).ingest()
    assert assets(inbox) == {(1, "a"): 1000}
    assert [(f.file, f.rule) for f in inbox.findings("error")] == [("b.csv", "readable")]


def test_only_changed_files_are_parsed(inbox):
    inbox.put("one.csv", HEAD, sheet(1, "a", 1000)).put("two.csv", HEAD, sheet(2, "a", 1000))
    assert inbox.ingest() == ["one.csv", "two.csv"]
    inbox.put("one.csv", HEAD, sheet(1, "a", 1000)).put("two.csv", HEAD, sheet(2, "a", 1010))
    assert inbox.put("~$one.xlsx", b"lock").ingest() == ["two.csv"]
    assert inbox.ingest() == []


def test_a_damaged_month_in_the_store_is_written_again(inbox):
    inbox.put("b.csv", HEAD, sheet(1, "a", 1000)).ingest()
    (inbox.project.store / "balance_sheets" / "2024-01.parquet").write_bytes(b"damaged")
    inbox.ingest()
    assert assets(inbox) == {(1, "a"): 1000}


@pytest.mark.parametrize("wrong", [1, 2, 3])
def test_the_month_in_the_wrong_unit_is_the_one_rejected(inbox, wrong):
    lines = [sheet(m, "a", 1000 if m == wrong else 1_000_000) for m in (1, 2, 3)]
    inbox.put("b.csv", HEAD, *lines).ingest()
    assert inbox.rules("error") == [("same_unit", "a", f"2024-0{wrong}")]
    assert set(assets(inbox).values()) == {1_000_000}


@pytest.mark.parametrize("name", ["b.csv", "later.csv"])
def test_many_months_in_the_wrong_unit_do_not_unseat_what_is_stored(inbox, name):
    inbox.put("b.csv", HEAD, sheet(1, "a", 1_000_000)).ingest()
    inbox.put(name, HEAD, *(sheet(month, "a", 1000) for month in (1, 2, 3))).ingest()
    assert assets(inbox) == {(1, "a"): 1_000_000}


def test_a_young_bank_may_grow_a_thousandfold_by_steps(inbox):
    inbox.put("b.csv", HEAD, *(sheet(month, "a", 100 * 5**month) for month in range(1, 8))).ingest()
    assert len(assets(inbox)) == 7


def test_loans_are_held_back_by_bank_and_month(inbox):
    good = ["2024-01,a,1,micro,A,10", "2024-01,b,1,micro,A,20", "2024-02,a,1,micro,B,9"]
    inbox.put("loans.csv", LOAN_HEAD, *good).ingest()
    bad = ["2024-01,a,1,micro,A,11", "2024-01,a,2,micro,A,-5", "2024-01,b,1,micro,A,21"]
    inbox.put("loans.csv", LOAN_HEAD, *bad).ingest()
    assert inbox.rows(LOANS, "bank, balance") == [("a", 10), ("b", 21), ("a", 9)]


def test_equal_payments_all_count_but_a_restated_day_counts_once(inbox):
    day = ["2024-01-15,a,b,100,ordinary"] * 2
    inbox.put("cud.csv", CUD_HEAD, *day, "2024-01-15,b,a,7,").put("copy.csv", CUD_HEAD, *day)
    inbox.ingest()
    assert inbox.rows(CUD_PAYMENTS, "amount") == [(100,), (100,), (7,)]
    assert inbox.findings("warning") == []
    inbox.put("restated.csv", CUD_HEAD, "2024-01-15,b,a,9,").ingest()
    assert inbox.rows(CUD_PAYMENTS, "amount") == [(100,), (100,), (9,)]
    assert inbox.rules("warning") == [("files_agree", "", "2024-01")]
    assert {(f.file, f.place) for f in inbox.findings("warning")} == {("restated.csv", "line 2")}
