"""A damaged month is never read, whichever bit it is and whichever release wrote the file."""

from random import Random

import duckdb
import pandas as pd
import pyarrow as pa
import pytest

from solidez.core.errors import StoreError
from solidez.store import checksum, row_check
from solidez.store.receipt import Origin
from solidez.store.store import reading, writing
from solidez.tables.capital import SOLVENCY
from solidez.tables.conform import to_arrow
from solidez.tables.declaration import MONTH, Table, number, text
from solidez.tables.sources import BALANCE_SHEETS, LOAN_BOOK
from tests.damage import flip, places, unpack_format_1

SMALL = Table("small", "", ("month", "bank"), (MONTH, text("bank", ""), number("x", "")))
MAY, DECEMBER = pd.Timestamp("2024-05-01"), pd.Timestamp("2024-12-01")


def put(folder, *, queried=False):
    frame = pd.DataFrame({"month": MAY, "bank": list("abcde"), "x": [n**0.5 for n in range(5)]})
    with writing(folder) as store:
        rows = to_arrow(SMALL, frame)
        store.write(SMALL, MAY, store.connection.from_arrow(rows) if queried else rows, Origin({}))
        return store.path(SMALL, MAY)


def put_queried_with_no_checksum(folder):
    path = put(folder, queried=True)
    with reading(folder) as store:
        store.relation(SMALL).to_table("held")
        store.connection.execute(
            "COPY held TO $path (FORMAT parquet, COMPRESSION zstd, KV_METADATA {solidez: $json})",
            {"path": str(path), "json": store.receipts(SMALL)[MAY].to_json()},
        )
    return path


def seen(folder, table, month):
    """The month's rows, through Arrow and through DuckDB. None if it is known to be damaged."""
    with reading(folder) as store:
        if month in store.damaged(table):
            assert month not in store.receipts(table)
            return None
        return store.read(table, [month]).to_csv(), store.relation(table, [month]).fetchall()


@pytest.mark.parametrize("queried", [False, True])
def test_a_flip_in_any_byte_is_caught(tmp_path, queried):
    path, random = put(tmp_path, queried=queried), Random(1)
    sound = seen(tmp_path, SMALL, MAY)
    assert len(sound[1]) == 5
    for offset in range(path.stat().st_size):
        flip(path, offset, bit := random.randrange(8))
        assert seen(tmp_path, SMALL, MAY) is None, (offset, bit)
        flip(path, offset, bit)
    assert seen(tmp_path, SMALL, MAY) == sound


@pytest.mark.parametrize("kept", [0, 3, 400, -1])
def test_a_file_cut_short_is_caught(tmp_path, kept):
    path = put(tmp_path)
    path.write_bytes(path.read_bytes()[:kept])
    assert seen(tmp_path, SMALL, MAY) is None


def test_a_large_file_is_checked_from_its_first_chunk_on(tmp_path, monkeypatch):
    path = put(tmp_path)
    monkeypatch.setattr(checksum, "_CHUNK", 200)
    assert checksum.check(str(path), fresh=True).condition is checksum.Condition.SOUND
    flip(path, 10)
    assert seen(tmp_path, SMALL, MAY) is None


@pytest.mark.parametrize(
    "table", [BALANCE_SHEETS, LOAN_BOOK, SOLVENCY, SMALL], ids=lambda t: t.name
)
def test_no_flip_changes_the_rows_of_a_file_with_no_checksum(tmp_path, table):
    unpack_format_1(tmp_path)
    folder, month = tmp_path / "store", MAY if table is SMALL else DECEMBER
    path = folder / table.name / "2024-12.parquet"
    if table is SMALL:
        path = put_queried_with_no_checksum(folder)
    sound, caught = seen(folder, table, month), 0
    assert sound[1]
    for place in places(path, Random(2), 15):
        flip(path, *place)
        found = seen(folder, table, month)
        assert found in (None, sound), place
        caught += found is None
        flip(path, *place)
    assert caught > 15


def test_a_column_renamed_in_a_large_month_with_no_checksum_is_caught(tmp_path):
    path = put_queried_with_no_checksum(tmp_path)
    flip(path, path.read_bytes().index(b"bank"), 1)
    assert seen(tmp_path, SMALL, MAY) is None


def test_another_version_of_a_library_condemns_no_file(tmp_path, monkeypatch):
    unpack_format_1(tmp_path)
    folder = tmp_path / "store"
    put_queried_with_no_checksum(folder)
    monkeypatch.setattr(pa, "cpp_version", "99.0.0")
    monkeypatch.setattr(duckdb, "__version__", "99.0.0")
    monkeypatch.setattr(row_check, "held_digest", lambda _: "other")
    monkeypatch.setattr(row_check, "queried_digest", lambda rows, _: (len(rows), "other"))
    assert len(seen(folder, BALANCE_SHEETS, DECEMBER)[1]) == 2
    assert len(seen(folder, SMALL, MAY)[1]) == 5


@pytest.fixture
def unseen(tmp_path):
    """Damage that came after this process checked the file, and left no trace in its times."""
    path = put(tmp_path)
    before = checksum.check(str(path))
    flip(path, 30)
    checksum._checked[str(path)] = before._replace(stamp=checksum.check(str(path)).stamp)
    return tmp_path


@pytest.mark.parametrize("use", ["read", "relation"])
def test_a_file_is_checked_again_when_its_rows_are_used(unseen, use):
    with reading(unseen) as store:
        assert MAY in store.receipts(SMALL)
        with pytest.raises(StoreError, match=r"2024-05\.parquet is damaged"):
            getattr(store, use)(SMALL)
    assert seen(unseen, SMALL, MAY) is None


def test_a_process_that_lives_on_checks_again(unseen, monkeypatch):
    monkeypatch.setattr(checksum, "_TRUSTED_SECONDS", 0)
    assert seen(unseen, SMALL, MAY) is None
