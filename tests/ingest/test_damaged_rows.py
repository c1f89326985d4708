"""Damaged sources and parsed rows are made again from the inbox, or named."""

import struct
from contextlib import nullcontext
from random import Random

import pyarrow.parquet as pq
import pytest

from checks.sources import sources_are_current
from solidez.core.errors import StoreError
from solidez.ingest.catalog import Catalog
from solidez.ingest.parsed import adopt, doubtful_rows
from solidez.store.store import reading, writing
from solidez.tables.sources import BALANCE_SHEETS, LOANS
from tests.damage import flip, places, unpack_format_1

pytestmark = pytest.mark.slow

HEAD = "month,bank,loan_id,modality,rating,balance"
GOOD, BAD, CORRECTED = (f"2024-01,a,1,micro,A,{balance}" for balance in (10, -5, 20))
SHARES = "date,ticker,bank,shares", "2024-01-01,AAA,a,1000000"


def parsed(inbox, name, age=0):
    catalog = Catalog(inbox.project.store)
    version = catalog.entries[name].versions[age]
    return catalog.rows_file(version.id, next(iter(version.months)))


def is_current(inbox):
    with reading(inbox.project.store) as store:
        return sources_are_current(inbox.project, inbox.project.settings(), store)


def test_whatever_the_inbox_still_holds_is_made_again(inbox, caplog):
    inbox.put("b.csv", HEAD, GOOD).put("s.csv", *SHARES).ingest()
    files, random = sorted(inbox.project.store.rglob("*.parquet")), Random(3)
    sound = [path.read_bytes() for path in files]
    assert len(files) == 4
    for round_of_flips in zip(*(places(path, random, 1) for path in files), strict=True):
        caplog.clear()
        for path, place in zip(files, round_of_flips, strict=True):
            flip(path, *place)
        assert inbox.ingest() == ["b.csv", "s.csv"]
        assert [path.read_bytes() for path in files] == sound
        assert all(caplog.text.count(f"{path} was damaged") == 1 for path in files)
    assert inbox.rows(LOANS, "balance") == [(10,)]
    assert is_current(inbox)


def test_parsed_rows_that_are_gone_are_read_again(inbox):
    inbox.put("b.csv", HEAD, GOOD).ingest()
    parsed(inbox, "b.csv").unlink()
    assert inbox.ingest() == ["b.csv"]
    assert is_current(inbox)


def test_a_damaged_month_that_no_file_gives_any_more_is_removed(inbox):
    inbox.put("b.csv", HEAD, GOOD).ingest()
    flip(path := inbox.project.store / "loans/2024-01.parquet", 30)
    inbox.take_out("b.csv").confirm_removal().ingest()
    assert not path.exists()


@pytest.mark.parametrize(("content", "age"), [((HEAD, BAD), 1), ((b"\0\1\2",), 0)])
@pytest.mark.parametrize("remedy", ["restore", "correct", "take out"])
def test_a_last_good_version_is_named_and_each_remedy_works(inbox, content, age, remedy):
    inbox.put("b.csv", HEAD, GOOD).ingest()
    inbox.put("b.csv", *content).ingest()
    flip(path := parsed(inbox, "b.csv", age), 30)
    for _ in range(2):
        with pytest.raises(StoreError, match=r"last good version of b\.csv.*Restore") as refusal:
            inbox.ingest()
    assert str(path) in str(refusal.value)
    assert inbox.rows(LOANS, "balance") == [(10,)]
    if remedy == "restore":
        flip(path, 30)
    elif remedy == "correct":
        inbox.put("b.csv", HEAD, CORRECTED)
    else:
        inbox.take_out("b.csv").confirm_removal()
    inbox.ingest()
    expected = {"restore": [(10,)], "correct": [(20,)], "take out": []}
    assert inbox.rows(LOANS, "balance") == expected[remedy]
    assert is_current(inbox)


def test_an_earlier_version_that_stands_in_for_nothing_stops_no_run(inbox, caplog):
    inbox.put("b.csv", HEAD, GOOD).ingest()
    inbox.put("b.csv", HEAD, CORRECTED, "2024-02,a,1,micro,A,-5").ingest()
    flip(path := parsed(inbox, "b.csv", 1), 30)
    inbox.ingest()
    assert f"{path} was damaged, and is no longer needed" in caplog.text
    assert inbox.rows(LOANS, "balance") == [(20,)]
    assert is_current(inbox)


@pytest.mark.parametrize("balance", [10.0, 10.5])
def test_the_rejected_version_does_not_vouch_for_the_one_that_stands_in(inbox, balance):
    """Both hold the loan, and the earlier one has no checksum."""
    inbox.put("b.csv", HEAD, GOOD).ingest()
    inbox.put("b.csv", HEAD, GOOD, "2024-01,a,2,micro,A,-5").ingest()
    rows = pq.read_table(path := parsed(inbox, "b.csv", 1)).replace_schema_metadata()
    pq.write_table(rows.drop_columns("balance").append_column("balance", [[balance]]), path)
    with nullcontext() if balance == 10 else pytest.raises(StoreError, match="last good version"):
        inbox.ingest()
    assert inbox.rows(LOANS, "balance") == [(10,)]


@pytest.fixture
def earlier(inbox):
    unpack_format_1(inbox.project.folder)
    return inbox


def test_an_earlier_release_s_files_gain_checksums_and_keep_their_rows(earlier, caplog):
    before = earlier.rows(BALANCE_SHEETS, "month, bank, equity")
    flip(parsed(earlier, "sheets.csv"), struct.pack("<d", 200e9))
    earlier.ingest()
    assert earlier.rows(BALANCE_SHEETS, "month, bank, equity") == before
    assert doubtful_rows(Catalog(earlier.project.store)) == []
    with reading(earlier.project.store) as store:
        assert [r.has_checksum for r in store.receipts(BALANCE_SHEETS).values()] == [True, True]
    assert "damaged" not in caplog.text


def test_a_last_good_version_with_no_checksum_must_agree_with_what_was_published(earlier):
    path, before = parsed(earlier, "totals.csv", 1), earlier.rows(BALANCE_SHEETS, "equity")
    flip(path, path.read_bytes().index(struct.pack("<d", 80e9)))
    for _ in range(2):
        with pytest.raises(StoreError, match=r"last good version of totals\.csv"):
            earlier.ingest()
    assert earlier.rows(BALANCE_SHEETS, "equity") == before


def test_no_flip_in_such_a_version_is_vouched_for_with_other_figures(earlier):
    path, catalog = parsed(earlier, "totals.csv", 1), Catalog(earlier.project.store)
    (rows,) = (rows for rows in doubtful_rows(catalog) if rows.path == path)
    original, refused = path.read_bytes(), 0
    with writing(earlier.project.store) as store:

        def figures():
            adopt(store, catalog, rows)
            if rows in doubtful_rows(catalog):
                return None
            return store.connection.read_parquet(str(path)).project("* EXCLUDE place").fetchall()

        sound = figures()
        assert sound
        path.write_bytes(original)
        for place in places(path, Random(4), 8):
            flip(path, *place)
            found = figures()
            assert found in (None, sound), place
            refused += found is None
            path.write_bytes(original)
    assert refused


@pytest.mark.parametrize("changed", [False, True])
def test_loans_with_no_checksum_are_vouched_for_though_no_finding_names_their_bank(inbox, changed):

    a, b = "2024-01,a,1,consumer,A,{}", "2024-01,b,2,consumer,A,{}"
    inbox.put("b.csv", HEAD, a.format(1), b.format(2)).ingest()
    inbox.put("b.csv", HEAD, a.format(3), b.format(-4)).ingest()
    for age in (0, 1):
        rows = pq.read_table(path := parsed(inbox, "b.csv", age)).replace_schema_metadata()
        if age and changed:
            rows = rows.set_column(rows.column_names.index("balance"), "balance", [[1.0, 2.5]])
        pq.write_table(rows, path)
    inbox.put("b.csv", HEAD, a.format(5), b.format(-6))
    with pytest.raises(StoreError, match="last good version") if changed else nullcontext():
        inbox.ingest()
    assert inbox.rows(LOANS, "bank, balance") == [("a", 3 if changed else 5), ("b", 2)]
