"""The alerts' record on US banks' call reports, beside a plain limit on equity over assets."""

import pandas as pd
import pytest

from assets import soundness
from solidez.pipeline.step import MonthData
from solidez.settings import Settings
from solidez.tables.conform import conform
from solidez.tables.soundness import ATTENTION, SOUNDNESS
from solidez.tables.sources import BALANCE_SHEETS
from tests.models.capital.frames import typed


def alerted(sheets, month, settings):
    frames = {BALANCE_SHEETS: typed(BALANCE_SHEETS, sheets.drop(columns="failed_next"))}
    for step, table in ((soundness.soundness, SOUNDNESS), (soundness.attention, ATTENTION)):
        given = {w.table: frames.get(w.table, typed(w.table, [])) for w in step.reads}
        rows = step.compute(MonthData(month, settings, given))[table]
        frames[table] = conform(table, rows, month).to_pandas(date_as_object=False)
    return set(frames[ATTENTION].query("level == 'alert'")["bank"])


# With no fading, an independent script gives 221, 215 and 97%. The manual has the defaults.
@pytest.mark.parametrize(
    ("start", "record"), [({"fade": 0}, (221, 215, 230)), ({}, (221, 171, 227))]
)
def test_failures_caught_false_alarms_and_the_rivals_catch(shared, start, record):
    rows = pd.read_csv(shared / "outcomes" / "us_call_reports.csv", parse_dates=["month"])
    settings = Settings(starting_point=start)
    alerts = set().union(*(alerted(own, month, settings) for month, own in rows.groupby("month")))
    failed, alert = rows["failed_next"] == 1, rows["bank"].isin(alerts)
    assert (failed.sum(), (~failed).sum()) == (236, 6881)
    leverage = rows["equity"] / rows["total_assets"]
    limit = leverage[~failed].nsmallest(alert[~failed].sum()).max()
    assert (alert[failed].sum(), alert[~failed].sum(), (leverage[failed] <= limit).sum()) == record
