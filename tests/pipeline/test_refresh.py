"""The engine, on two toy steps: a month's total assets, and their running sum."""

import pandas as pd
import pytest

from solidez.core.months import month_label, parse_month
from solidez.ingest.catalog import Catalog
from solidez.pipeline.plan import Plan, State
from solidez.pipeline.refresh import Refresh
from solidez.pipeline.step import history, monthly_step, this_month
from solidez.settings import Settings
from solidez.store.store import writing
from solidez.tables.declaration import pesos, result_table
from solidez.tables.sources import BALANCE_SHEETS

TOTAL = result_table("total", "", [], [pesos("assets", "")])
RUNNING = result_table("running", "", [], [pesos("assets", "")])
SETTINGS = Settings(first_month="2024-01")
MONTHS = [parse_month(f"2024-0{month}") for month in (1, 2, 3, 4)]
UNLUCKY = 130


@monthly_step(
    group="toy",
    reads=[this_month(BALANCE_SHEETS)],
    needs=[this_month(BALANCE_SHEETS)],
    writes=[TOTAL],
)
def total(data):
    assets = data[BALANCE_SHEETS]["total_assets"].sum()
    return {TOTAL: pd.DataFrame({"assets": [float("nan") if assets == UNLUCKY else assets]})}


@monthly_step(
    group="toy",
    reads=[history(TOTAL)],
    needs=[this_month(TOTAL)],
    writes=[RUNNING],
    settings=["seed"],
)
def running(data):
    return {RUNNING: pd.DataFrame({"assets": [data[TOTAL]["assets"].sum()]})}


def give(inbox, *assets):
    lines = [f"2024-0{m},a,{value},{value - 1},1" for m, value in enumerate(assets, 1) if value]
    inbox.put("b.csv", "month,bank,total_assets,liabilities,equity", *lines).ingest()


def refresh(inbox, months=MONTHS, settings=SETTINGS, steps=(total, running), **options):
    with writing(inbox.project.store) as store:
        done = Refresh(Plan([total, running], store, settings))
        for step in steps:
            done.run(step, months, **options)
    return done


def computed(done):
    return [f"{step.name} {month_label(month)[-1]}" for step, month in done.seconds]


@pytest.fixture
def filled(inbox):
    give(inbox, 100, 110, 120)
    refresh(inbox)
    return inbox


def test_a_month_sees_no_later_one(filled):
    assert filled.rows(RUNNING, "assets") == [(100,), (210,), (330,)]


def test_one_month_computes_the_history_that_it_needs(inbox):
    give(inbox, 100, 110, 120)
    done = refresh(inbox, MONTHS[1:2], steps=[running])
    assert computed(done) == ["total 1", "total 2", "running 2"]
    assert inbox.rows(RUNNING, "assets") == [(210,)]


def test_a_restated_month_redoes_itself_and_what_depends_on_it(filled):
    give(filled, 100, 111, 120)
    assert computed(refresh(filled)) == ["total 2", "running 2", "running 3"]


def test_a_new_month_redoes_no_earlier_one(filled):
    give(filled, 100, 110, 120, 125)
    assert computed(refresh(filled)) == ["total 4", "running 4"]


def test_a_setting_redoes_only_the_steps_that_it_bears_on(filled):
    reseeded = SETTINGS.model_copy(update={"seed": 1})
    assert computed(refresh(filled, settings=reseeded)) == ["running 1", "running 2", "running 3"]


def test_force_redoes_all(filled):
    assert computed(refresh(filled)) == []
    assert len(computed(refresh(filled, force=True))) == 6


def test_results_go_when_their_input_does(filled):
    give(filled, 100, None, 120)
    filled.ingest()
    filled.drop_kept(*Catalog(filled.project.store).entries).ingest()
    refresh(filled)
    assert filled.rows(RUNNING, "assets") == [(100,), (220,)]
    with writing(filled.project.store) as store:
        plan = Plan([total, running], store, SETTINGS)
        assert plan.state(running, MONTHS[1]) is State.WAITING
        assert plan.waiting_for(running, MONTHS[1]) == [BALANCE_SHEETS.unlocked_by]


def test_a_nan_fails_its_month_and_nothing_is_computed_on_a_shorter_history(inbox):
    give(inbox, 100, UNLUCKY, 120)
    done = refresh(inbox)
    assert computed(done) == ["total 1", "total 3", "running 1"]
    assert "total.assets is missing" in done.failures[total, MONTHS[1]]
    assert "needs total for 2024-02" in done.failures[running, MONTHS[2]]


def test_a_step_sees_only_the_settings_that_it_declares():
    settings = Settings.model_validate({"seed": 5, "srisk": {"k": [0.2], "paths": 7000}})
    seen = settings.only(["srisk.k"])
    assert (seen.srisk.k, seen.srisk.paths, seen.seed) == ((0.2,), 50_000, Settings().seed)
