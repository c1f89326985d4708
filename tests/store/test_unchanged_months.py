"""Months that have not changed are copied, and the copy is what a fresh write would give."""

import shutil

import duckdb
import pandas as pd
import pytest

from solidez.store import month_file
from solidez.store.receipt import Origin
from solidez.store.store import Store, reading, writing
from solidez.store.warehouse import Warehouse
from solidez.tables.conform import to_arrow
from solidez.tables.declaration import Table, day, number

DAILY = Table("daily", "", ("date",), (day("date", ""), number("x", "")))
JANUARY, FEBRUARY, MARCH = pd.date_range("2024-01-01", periods=3, freq="MS")


def put(store, month, x, sha="a" * 64, queried=False):
    rows = to_arrow(DAILY, pd.DataFrame({"date": [month + pd.offsets.MonthEnd()], "x": [x]}))
    rows = rows.slice(0, x is not None)
    rows = store.connection.from_arrow(rows) if queried else rows
    store.write(DAILY, month, rows, Origin({"año.csv": sha}))


def publish(store, table=DAILY):
    path = store.folder.parent / "warehouse.duckdb"
    Warehouse(path, store, {table: list(store.receipts(table))}, {}).publish()
    with duckdb.connect(shutil.copy(path, path.with_name("seen.duckdb"))) as connection:
        return [row[1:] for row in connection.execute("FROM daily").fetchall()]


@pytest.fixture
def store(tmp_path):
    with writing(tmp_path / "store") as store:
        put(store, JANUARY, 1.0)
        put(store, FEBRUARY, 2.0)
        publish(store)
        yield store


def test_only_the_new_month_is_read_from_the_store(store, monkeypatch):
    put(store, MARCH, 3.0)
    asked, arrow = [], Store.arrow
    monkeypatch.setattr(Store, "arrow", lambda *given: asked.extend(given[2]) or arrow(*given))
    assert publish(store) == [(1,), (2,), (3,)]
    assert asked == [MARCH]


def test_a_restated_emptied_or_removed_month_is_not_copied(store):
    put(store, FEBRUARY, None)
    put(store, MARCH, 3.0)
    assert publish(store) == [(1,), (3,)]
    store.remove(DAILY, FEBRUARY)
    put(store, MARCH, None)
    assert publish(store) == [(1,)]
    put(store, JANUARY, 9.0)
    assert publish(store) == [(9,)]


def test_a_table_with_a_new_column_is_read_again(store):
    wider = Table("daily", "", DAILY.key, (*DAILY.columns, number("y", "")))
    assert publish(store, wider) == [(1, None), (2, None)]


@pytest.mark.parametrize("still_open", [False, True])
def test_what_a_client_wrote_to_the_warehouse_is_not_copied(store, still_open):
    client = duckdb.connect()
    client.execute(f"ATTACH '{store.folder.parent / 'warehouse.duckdb'}' AS w")
    client.execute("UPDATE w.daily SET x = 7")
    if not still_open:
        client.close()
    assert publish(store) == [(1,), (2,)]


def test_a_warehouse_that_is_damaged_unseen_is_built_from_the_store(store, monkeypatch):
    path = store.folder.parent / "warehouse.duckdb"
    monkeypatch.setattr("solidez.store.warehouse.unchanged_months", lambda *_: {"daily": 2})
    content = path.read_bytes()
    path.write_bytes(content[:20_000] + bytes(byte ^ 1 for byte in content[20_000:]))
    assert publish(store) == [(1,), (2,)]


@pytest.mark.parametrize("queried", [False, True])
def test_a_new_receipt_on_the_same_rows_gives_the_file_of_a_fresh_write(
    tmp_path, monkeypatch, queried
):
    with writing(tmp_path / "fresh") as fresh:
        put(fresh, JANUARY, 1.0, "b" * 64, queried)
    with writing(tmp_path / "copied") as copied:
        put(copied, JANUARY, 1.0, "a" * 64, queried)
        for kind in (month_file.HeldRows, month_file.QueriedRows):
            monkeypatch.delattr(kind, "write")
        put(copied, JANUARY, 1.0, "b" * 64, queried)
    assert copied.path(DAILY, JANUARY).read_bytes() == fresh.path(DAILY, JANUARY).read_bytes()
    with reading(tmp_path / "copied") as again:
        assert again.receipts(DAILY)[JANUARY].origin.files == {"año.csv": "b" * 64}


def test_the_same_values_under_another_name_are_written_afresh(store):
    put(store, MARCH, 3.0, queried=True)
    renamed = Table("daily", "", DAILY.key, (DAILY.columns[0], number("y", "")))
    rows = store.connection.sql("SELECT DATE '2024-03-31' AS date, 3::DOUBLE AS y")
    store.write(renamed, MARCH, rows, Origin({"año.csv": "b" * 64}))
    assert store.arrow(renamed, [MARCH])["y"].to_pylist() == [3.0]
