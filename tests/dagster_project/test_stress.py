import csv
import io
import sys

import pytest

from dagster_project.commands.stress import print_stress
from solidez.core.errors import UsageError
from tests.command import query, solidez

pytestmark = pytest.mark.slow

SHEETS = """month,bank,name,total_assets,liabilities,equity,gross_loans,rwa_credit
2024-01,a,Banco Alfa,1000e9,900e9,100e9,500e9,500e9
2024-01,b,Banco [b]Beta,1000e9,940e9,60e9,500e9,500e9
"""


def lend(folder, amount):
    rows = f"month,lender,borrower,amount\n2024-01,b,a,{amount}\n"
    (folder / "inbox" / "exposures.csv").write_text(rows)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stress")
    (folder / "inbox").mkdir()
    (folder / "solidez.toml").write_text('first_month = "2024-01"\nsynthetic = true\n')
    (folder / "inbox" / "balance.csv").write_text(SHEETS)
    lend(folder, "80e9")
    return folder


def beta(printed):
    return next(row for row in csv.DictReader(io.StringIO(printed)) if row["bank"] == "b")


def test_follows_the_inbox_and_computes_no_other_result(folder, capsys):
    lend(folder, "10.0e9")
    assert print_stress(folder, "2024-01", ["a"], [], None) == 0
    assert beta(capsys.readouterr().out)["default_round"] == ""

    lend(folder, "80e9")
    print_stress(folder, "2024-01", ["a"], [], None)
    assert beta(capsys.readouterr().out)["default_round"] == "2"

    done = solidez("stress", folder, "--month", "2024-01", "--fail", "alfa", "--loss", "all=1%")
    row = beta(done.stdout)
    assert (row["default_round"], row["synthetic"]) == ("2", "true")
    assert float(row["solvency_after"]) == pytest.approx((60 - 80 - 5) / 495)
    assert "SYNTHETIC" in done.stderr
    assert query(folder, "SELECT count(*) FROM macroprudential_capital") == [(0,)]


def test_a_name_is_no_formula(tmp_path, capsys):
    (tmp_path / "inbox").mkdir()
    (tmp_path / "solidez.toml").write_text('first_month = "2024-01"\n')
    (tmp_path / "inbox" / "balance.csv").write_text(SHEETS.replace("Banco [b]Beta", "=1+1"))
    lend(tmp_path, "80e9")
    print_stress(tmp_path, "2024-01", ["a"], [], None)
    row = beta(capsys.readouterr().out)
    assert (row["name"], float(row["solvency_after"])) == ("'=1+1", pytest.approx(-0.04))


def test_a_terminal_gets_tables(folder, capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "120")
    print_stress(folder, "2024-01", ["a"], [], None)
    printed = capsys.readouterr().out
    for words in ("Banco [b]Beta", "12.00%", "-4.00%", "defaults, round 2", "Proxy", "SYNTHETIC"):
        assert words in printed


@pytest.mark.parametrize(
    ("month", "fail", "loss", "fall", "message"),
    [
        ("2024-01", [], [], None, "Say what happens"),
        ("2024-01", [], ["consumer"], None, "MODALITY=SHARE"),
        ("2024-01", [], ["cars=1%"], None, "--loss: there is no modality 'cars'"),
        ("2024-01", [], ["all=1%", "All=2%"], None, "given twice"),
        ("2024-01", [], [], "10", "--securities-fall: '10' is not a share"),
        ("2024-01", ["banco"], [], None, "Give the id"),
        ("2024-01", [], ["micro=1%"], None, "No loan book"),
        ("2024-02", ["a"], [], None, "There are some for 2024-01"),
        ("2023-12", ["a"], [], None, "earlier first_month"),
        ("2999-01", ["a"], [], None, "has not ended"),
    ],
)
def test_wrong_usage_is_explained(folder, month, fail, loss, fall, message):
    with pytest.raises(UsageError, match=message):
        print_stress(folder, month, fail, loss, fall)


def test_a_file_that_cannot_be_read_is_named(folder, capsys):
    broken = folder / "inbox" / "broken.csv"
    broken.write_text("month,lender,borrower,amount\n2024-01,b,a,much\n")
    status = print_stress(folder, "2024-01", ["a"], [], None)
    broken.unlink()
    assert status == 1
    assert "broken.csv" in capsys.readouterr().err
