"""Runs the `solidez` command as a user does, and reads what it leaves."""

import shutil
import subprocess
import sys

import duckdb

PACKAGES = ("solidez", "assets", "checks", "resources", "dagster_project")
SOLIDEZ = [sys.executable, "-m", "dagster_project"]


def solidez(*arguments, expect=0, **options):
    done = subprocess.run(
        [*SOLIDEZ, *map(str, arguments)], capture_output=True, encoding="utf-8", **options
    )
    assert done.returncode == expect, done.stdout + done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


def query(folder, sql):
    with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as connection:
        return connection.execute(sql).fetchall()


def all_tables(folder, names=None, where="true"):
    with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as connection:
        names = names or [name for (name,) in connection.execute("SHOW TABLES").fetchall()]
        return {
            name: connection.execute(f'FROM "{name}" WHERE {where} ORDER BY ALL').fetchall()
            for name in names
        }


def writable_copy(source, target):
    shutil.copytree(source, target, copy_function=shutil.copyfile, dirs_exist_ok=True)
    for path in [target, *target.rglob("*")]:
        path.chmod(0o755 if path.is_dir() else 0o644)
    return target
