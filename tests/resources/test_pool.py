"""A month's figures are the same to the last bit, wherever and whenever it is computed."""

import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from threading import Event

import pandas as pd
import pytest
from threadpoolctl import threadpool_info

from resources.pool import map_months
from solidez.pipeline.step import MonthData, monthly_step
from solidez.settings import Settings
from solidez.settings.operations import ComputeSettings
from tests.command import all_tables, solidez
from tests.small_project import write_small_project

TWO_THREADS = os.environ | {"OPENBLAS_NUM_THREADS": "2"}


def blas_threads():
    return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}


def compute(work):
    step = monthly_step(group="toy", reads=[], needs=[], writes=[])(lambda _: work())
    data = MonthData(pd.Timestamp("2024-01-01"), Settings(), {})
    (result,) = map_months(ComputeSettings(workers=1), step, [data], 1)
    assert not result.error


@pytest.mark.slow
def test_a_resumed_run_gives_the_bits_of_an_unbroken_one(tmp_path):
    """Whichever month a process computes first is the one that loads the libraries."""
    unbroken = write_small_project(tmp_path / "unbroken", "[compute]\nworkers = 1\n")
    resumed = shutil.copytree(unbroken, tmp_path / "resumed")
    solidez("run", unbroken, "--only", "srisk", env=TWO_THREADS)
    solidez("run", resumed, "--only", "srisk", "--to", "2024-01", env=TWO_THREADS)
    solidez("run", resumed, "--only", "srisk", env=TWO_THREADS)
    names = ["lrmes", "lrmes_estimates", "lrmes_diagnostics", "covar", "srisk"]
    expected = all_tables(unbroken, names)
    assert all(expected.values())
    assert all_tables(resumed, names) == expected


def import_late():
    def work():
        for name in ("arch", "numba", "scipy.optimize", "statsmodels.api"):
            import_module(name)
        print(*blas_threads())

    compute(work)


def outlast_another_month():
    """A Dask worker computes several months at once, on threads."""
    import_module("scipy.linalg")
    first_in, second_in = Event(), Event()

    def first():
        first_in.set()
        second_in.wait()

    def second():
        second_in.set()
        earlier.result()
        print(*blas_threads())

    with ThreadPoolExecutor(1) as pool:
        earlier = pool.submit(compute, first)
        first_in.wait()
        compute(second)


@pytest.mark.parametrize("case", ["import_late", "outlast_another_month"])
def test_blas_stays_on_one_thread_in_a_new_process(case, pytestconfig):
    done = subprocess.run(
        [sys.executable, "-c", f"from tests.resources.test_pool import {case}; {case}()"],
        capture_output=True,
        text=True,
        env=TWO_THREADS,
        cwd=pytestconfig.rootpath,
    )
    assert done.stdout.split() == ["1"], done.stderr
