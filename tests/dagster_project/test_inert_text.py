"""No name becomes a formula in CSV, and no control character of a name reaches the terminal."""

import csv
import io
import logging
import os
import subprocess
import sys
import time
from decimal import Decimal

import duckdb
import pytest
from rich.text import Text

from dagster_project import cli
from dagster_project.commands.inspect import print_rows
from dagster_project.commands.sql import print_query
from dagster_project.terminal.console import console, recording, showing_progress
from dagster_project.terminal.rows import print_csv, print_table
from solidez.core.progress import PROGRESS

CONTROLS = "\x00\x07\x08\r\x1b\x7f\x85\x9b\u061c\u200f\u2028\u202e\u2066"
NAME = "Banco\x1b[8m\x1b]0;x\x07\x9b2J\u202e"
SPELLED = r"Banco\x1b[8m\x1b]0;x\x07\x9b2J\u202e"


def parsed(capsys):
    return list(csv.reader(io.StringIO(capsys.readouterr().out)))


@pytest.mark.parametrize(
    "text", ["=1+1", "+1+1", "-1+1", "@SUM(A1)", "\t=1", "\r=1", " =1", "-", "-1\n=1", "\uff1d1"]
)
def test_text_and_headings_are_no_formula(capsys, text):
    print_csv([text], [[text]])
    assert [cell[0] for (cell,) in parsed(capsys)] == ["'", "'"]


def test_no_formula_starts_where_a_spanish_excel_splits_the_line(capsys):
    print_csv(["name"], [["Uno;=1+1;"], ["Dos\n=1+1"], ["Tres; y -4"]])
    assert parsed(capsys)[1:] == [["Uno;'=1+1;"], ["Dos\n'=1+1"], ["Tres; y -4"]]


def test_negative_numbers_stay_numbers(capsys):
    numbers = [-5, -0.1234567890123, -1e-30, Decimal("-1.50"), Decimal("-1E-9"), "-7", "-1.234,5"]
    print_csv(["x"], [[*numbers, None, True, "Banco A-B"]])
    assert parsed(capsys)[1] == [*map(str, numbers), "", "true", "Banco A-B"]


def test_sql_writes_no_formula(tmp_path, capsys):
    (tmp_path / "inbox").mkdir()
    (tmp_path / "solidez.toml").touch()
    duckdb.connect(tmp_path / "warehouse.duckdb").close()
    print_query(tmp_path, """SELECT '=1+1' AS "@a", -1.5 AS b, '-2' AS c""")
    assert capsys.readouterr().out == "'@a,b,c\n'=1+1,-1.5,-2\n"


def test_inspect_writes_no_formula_and_no_control(tmp_path, capsys):
    path = tmp_path / "sheets\u202e.csv"
    rows = "2024-01,a,=1+1,9000000000,9500000000,-500000000\n2024-01,b,B\u202e,9e9,8e9,1e9\n"
    path.write_text(f"month,bank,name,total_assets,liabilities,equity\n{rows}", encoding="utf-8")
    print_rows(path, None, None, None, None)
    out, errors = capsys.readouterr()
    assert ",-500000000.0,'=1+1," in out
    assert set(CONTROLS).isdisjoint(out + errors)


@pytest.mark.parametrize("control", CONTROLS)
def test_no_printer_passes_a_control(capsys, control):
    name = f"a{control}b"
    print_csv([name], [[name]])
    print_table([name], [[name]])
    console().print(name)
    console().print(Text(name))
    with recording() as lines:
        console().print(name)
    assert control not in capsys.readouterr().out + lines[0][0]


def test_a_name_forges_no_row_on_a_terminal(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    print_csv(["name"], [["a\nb"]])
    print_table(["name"], [["a\nb"]])
    assert capsys.readouterr().out.count(r"a\nb") == 2


def test_progress_keeps_its_own_controls_and_passes_no_others(capsys, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "200")
    with showing_progress():
        PROGRESS.info("", extra={"progress": (f"[/b]{NAME}", 1, 2)})
        logging.getLogger("solidez.ingest").warning("Log %s", NAME)
        print(f"Stray {NAME}", file=sys.stderr)
    errors = capsys.readouterr().err
    assert all(f"{start}{SPELLED}" in errors for start in ("[/b]", "Log ", "Stray "))
    assert "\x1b[?25l" in errors


@pytest.mark.parametrize("arguments", [["inspect", NAME], ["inspect", "a.csv", NAME]])
def test_errors_spell_out_a_files_name(capsys, monkeypatch, arguments):
    monkeypatch.setattr(cli, "collect_garbage_rarely", lambda: None)
    monkeypatch.setattr(sys, "argv", ["solidez", *arguments])
    for name in ("stdout", "stderr"):
        monkeypatch.setattr(sys, name, getattr(sys, name))
    with pytest.raises(SystemExit):
        cli.main()
    errors = capsys.readouterr().err
    assert "Banco" in errors
    assert set(CONTROLS).isdisjoint(errors)


def test_the_servers_logs_are_spelled_out(capsys):
    from dagster_project.terminal.inert import relay

    program = [sys.executable, "-c", f"print({NAME!a})"]
    subprocess.run(
        program, stdout=relay("stderr"), env=os.environ | {"PYTHONUTF8": "1"}, check=True
    )
    errors, deadline = "", time.monotonic() + 10
    while not errors and time.monotonic() < deadline:
        errors = capsys.readouterr().err
    assert errors == f"{SPELLED}\n"
