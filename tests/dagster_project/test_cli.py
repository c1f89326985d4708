import shutil

import duckdb
import pytest

from solidez.settings import Settings, load_settings
from tests.command import all_tables, query, solidez
from tests.small_project import closes, write_small_project

pytestmark = pytest.mark.slow


def test_a_run_fills_the_warehouse_and_says_so(small_run):
    folder, done = small_run
    assert "Computed srisk: 2024-01 to 2024-03" in done.stdout
    rows = query(folder, "SELECT k, liabilities, market_cap, lrmes, shortfall FROM srisk")
    assert len(rows) == 3 * 2 * 3
    for k, liabilities, market_cap, lrmes, shortfall in rows:
        assert shortfall == pytest.approx(k * liabilities - (1 - k) * market_cap * (1 - lrmes))


def test_a_second_run_has_nothing_to_do(small_run):
    folder, _ = small_run
    before = (folder / "warehouse.duckdb").stat().st_mtime_ns
    assert "Nothing to compute" in solidez("run", folder, "--only", "srisk").stdout
    assert (folder / "warehouse.duckdb").stat().st_mtime_ns == before


def test_one_month_alone_with_later_data_equals_that_month_in_a_range(small_run, tmp_path):
    other = write_small_project(tmp_path / "other")
    shuffled = closes("2024-06-28").sample(frac=1, random_state=1)
    shuffled.to_csv(other / "inbox" / "prices.csv", index=False)
    solidez("run", other, "--from", "2024-02", "--to", "2024-02", "--only", "srisk")
    for table in ("lrmes", "srisk"):
        february = f"FROM {table} WHERE month = '2024-02-01' ORDER BY ALL"
        assert query(other, february) == query(small_run[0], february) != []


def test_a_moved_project_is_still_up_to_date(small_run, tmp_path):
    moved = shutil.copytree(small_run[0], tmp_path / "moved")
    assert "Nothing to compute" in solidez("run", moved, "--only", "srisk").stdout
    assert all_tables(moved) == all_tables(small_run[0])


def test_sql_prints_csv(small_run):
    done = solidez(
        "sql", small_run[0], "SELECT month, bank, NULL AS n FROM lrmes ORDER BY ALL LIMIT 1"
    )
    assert done.stdout == "month,bank,n\n2024-01-01,a,\n"


def test_sql_works_beside_a_client_that_has_the_warehouse_open_for_writing(small_run, tmp_path):
    folder = shutil.copytree(small_run[0], tmp_path / "held")
    with duckdb.connect(folder / "warehouse.duckdb"):
        assert solidez("sql", folder, "SELECT count(*) AS n FROM lrmes").stdout == "n\n6\n"


@pytest.mark.parametrize("statement", ["DROP TABLE srisk", "COPY srisk TO 'out.csv'", "SELEC", " "])
def test_sql_changes_nothing(small_run, tmp_path, statement):
    solidez("sql", small_run[0], statement, expect=2, cwd=tmp_path)
    assert query(small_run[0], "SELECT count(*) FROM srisk") == [(18,)]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--from", "2024-13"], "YYYY-MM"),
        (["--from", "2024-03", "--to", "2024-01"], "later than"),
        (["--from", "2019-01"], "first_month"),
        (["--only", "weather"], "no group 'weather'"),
    ],
)
def test_wrong_usage_exits_with_2(small_run, options, message):
    assert message in solidez("run", small_run[0], *options, expect=2).stderr


def test_an_unknown_setting_is_named(tmp_path):
    (tmp_path / "inbox").mkdir()
    (tmp_path / "solidez.toml").write_text("[srisk]\npath = 3\n")
    assert "unknown key 'srisk.path'" in solidez("run", tmp_path, expect=2).stderr


def test_a_new_project_runs_and_says_what_it_waits_for(tmp_path):
    solidez("init", tmp_path / "new")
    assert load_settings(tmp_path / "new" / "solidez.toml") == Settings()
    shutil.copytree(tmp_path / "new" / "templates", tmp_path / "new" / "inbox", dirs_exist_ok=True)
    assert "is waiting for daily prices" in solidez("run", tmp_path / "new").stdout
    assert query(tmp_path / "new", "FROM srisk") == []


def test_the_demo_keeps_out_of_a_folder_with_a_real_project(small_run):
    assert "not synthetic" in solidez("demo", small_run[0], expect=2).stderr
