import subprocess
import sys

import pandas as pd
import pytest

from solidez.core.errors import UsageError
from solidez.demo import market
from solidez.demo.project import write_demo
from solidez.settings import load_settings


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo") / "new"
    write_demo(folder)
    return folder


def files(folder):
    return {path.relative_to(folder): path for path in folder.rglob("*") if path.is_file()}


def contents(folder):
    return {name: path.read_bytes() for name, path in files(folder).items()}


def test_another_process_writes_the_same_bytes(demo, tmp_path):
    script = (
        "import pathlib, sys; from solidez.demo.project import write_demo;"
        "write_demo(pathlib.Path(sys.argv[1]))"
    )
    subprocess.run([sys.executable, "-c", script, tmp_path], check=True)
    assert contents(tmp_path) == contents(demo)


def test_writing_again_touches_no_file(demo):
    before = {path: path.stat().st_mtime_ns for path in files(demo).values()}
    write_demo(demo)
    assert {path: path.stat().st_mtime_ns for path in files(demo).values()} == before


def test_settings_label_the_project_and_name_each_export(demo):
    settings = load_settings(demo / "solidez.toml")
    assert (settings.synthetic, settings.first_month) == (True, "2021-01")
    closes = market.prices().set_index(["ticker", "date"])["close"].sort_index()
    assert len(settings.prices) == 5
    for entry in settings.prices:
        (path,) = demo.rglob(entry.file)
        export = pd.read_csv(path, thousands=",")
        dates = pd.to_datetime(export["Date"], format="%m/%d/%Y")
        assert dates.is_monotonic_decreasing
        assert dict(zip(dates, export["Price"], strict=True)) == closes[entry.ticker].to_dict()


@pytest.mark.parametrize("name", ["solidez.toml", "inbox/sfc/balances.csv"])
def test_a_real_project_is_left_alone(tmp_path, name):
    (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / name).write_text("seed = 7")
    before = contents(tmp_path)
    with pytest.raises(UsageError, match="not synthetic"):
        write_demo(tmp_path)
    assert contents(tmp_path) == before
