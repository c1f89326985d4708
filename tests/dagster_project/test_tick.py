"""The schedule's run, from the publishers' servers to the report and the webhook."""

from datetime import datetime
from zoneinfo import ZoneInfo

import dagster as dg
import pytest

from assets.groups import STEPS
from dagster_project.backlog import Scope, has_work
from dagster_project.build import MAIN_JOB, build_defs
from dagster_project.instance import open_instance
from solidez.core.months import add_months, last_complete_month, month_end, month_label
from solidez.core.time_zone import TIME_ZONE
from solidez.pipeline.plan import Plan
from solidez.project import Project
from solidez.store.store import reading
from tests.command import query
from tests.dagster_project.test_automation import inbox_sensor_of
from tests.opendata.portal import fetch_section, serving_portal, solvency_rows
from tests.webhook import ids, listening

pytestmark = pytest.mark.slow

MONTHS = [add_months(last_complete_month(), lag) for lag in range(-5, 0)]
LABELS = [month_label(month) for month in MONTHS]


def cuif(insolvent):
    """Four banks' accounts, for as many months as there are sets of banks with no equity."""
    for month, banks in zip(MONTHS, insolvent, strict=False):
        for code in "1234":
            equity = -1 if code in banks else 10
            accounts = {
                100000: 100, 110000: 30, 140000: 69, 141000: 70, 141005: 70, 149500: 1, 160000: 1,
                200000: 100 - equity, 250000: 1, 300000: equity, 310000: 5,
                400000: 3, 500000: 3, 510000: 2, 590000: 1,
            }  # fmt: skip
            for account, value in accounts.items():
                yield {
                    "tipo_entidad": "1",
                    "codigo_entidad": f"9{code}",
                    "nombre_entidad": f"Banco {code}",
                    "fecha_corte": f"{month_end(month):%Y-%m-%d}T00:00:00.000",
                    "cuenta": str(account),
                    "moneda": "0",
                    "signo_valor": "+-"[value < 0],
                    "valor": str(abs(value) * 10**9),
                }


def test_each_tick_leaves_a_finished_report(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    with serving_portal() as portal, listening() as webhook:
        (tmp_path / "inbox").mkdir()
        (tmp_path / "solidez.toml").write_text(
            f'first_month = "{LABELS[0]}"\n[schedule]\nfetch = true\nmonths = 2\n'
            + fetch_section(portal.url, page_size=1000)
            + webhook.settings
        )
        # The series run further than the accounts.
        portal.series.invent(
            first=add_months(MONTHS[0], -12), last=month_end(last_complete_month())
        )
        portal.publish("x586-r5d2", solvency_rows("2021-01-31"))
        portal.publish("rvii-eis8", [{"fecha_corte": "2015-01-31T00:00:00.000", "renglon": "5"}])
        project = Project.open(tmp_path)
        defs, sensor = build_defs(project), inbox_sensor_of(project)

        def tick(*insolvent):
            if insolvent:
                portal.publish("mxk5-ce6w", list(cuif(insolvent)))
            webhook.messages.clear()
            context = dg.build_schedule_context(
                scheduled_execution_time=datetime.now(ZoneInfo(TIME_ZONE)),
                repository_def=defs.get_repository_def(),
            )
            (request,) = defs.resolve_schedule_def("monthly").evaluate_tick(context).run_requests
            with open_instance(project) as instance:
                job = defs.resolve_job_def(MAIN_JOB)
                assert job.execute_in_process(instance=instance, tags=request.tags).success
            with reading(project.store) as store:
                assert not has_work(project, Plan(STEPS, store, project.settings()), Scope())
            assert not sensor(seconds_later=999) and not sensor(seconds_later=999)
            return list(webhook.messages)

        def on_alert():
            sql = "SELECT strftime(month, '%Y-%m'), bank FROM attention WHERE level = 'alert'"
            return sorted(query(tmp_path, sql))

        assert not sensor()
        # All four months lie before the two that the run selects.
        (first,) = tick("", "", "1", "2")
        assert (first["month"], first["compared_with"]) == (LABELS[3], LABELS[2])
        assert ids(first, "began", "ended") == [["1092"], ["1091"]]
        assert first["path"] == str(project.reports / f"{LABELS[3]}.html")
        assert "Banco 2" in (project.reports / f"{LABELS[3]}.html").read_text("utf-8")
        assert on_alert() == [(LABELS[2], "1091"), (LABELS[3], "1092")]
        assert [page.stem for page in project.reports.glob("2*.html")] == [LABELS[3]]

        portal.series.instead["vix"] = (503, {}, b"")
        assert [(m["event"], m["steps"]) for m in tick()] == [("run_failed", ["cboe_vix"])]
        portal.series.instead.clear()

        # A new month, and a restatement of the first.
        (later,) = tick("4", "", "1", "2", "23")
        assert (later["month"], *ids(later, "began", "ended")) == (LABELS[4], ["1093"], [])
        assert on_alert()[0] == (LABELS[0], "1094")
