import pytest

from dagster_project.backlog import Scope
from dagster_project.runner import run_project
from resources.alerts import alert_rejections
from solidez.models.srisk import shortfall
from solidez.project import Project
from tests.command import query
from tests.small_project import BALANCE_HEADINGS, write_small_project
from tests.webhook import listening


@pytest.fixture
def webhook(inbox):
    with listening() as server:
        inbox.project.settings_file.write_text(server.settings)
        yield server


def test_a_rejection_is_told_once_and_without_its_values(inbox, webhook):
    inbox.put("b.csv", BALANCE_HEADINGS + "2024-01,a,987654,1,1").ingest()
    alert_rejections(inbox.project)
    alert_rejections(inbox.project)
    (message,) = webhook.messages
    assert (message["event"], message["rejections"][0]["file"]) == ("rejected", "b.csv")
    assert "987654" not in str(message)


def test_a_message_that_was_refused_is_sent_again(inbox, webhook, caplog):
    inbox.put("x.pdf", b"%PDF-1.7").ingest()
    for webhook.status in (503, 200, 200):
        alert_rejections(inbox.project)
    assert len(webhook.messages) == 2
    assert "503" in caplog.text and "s3cret" not in caplog.text


@pytest.mark.slow
def test_a_fault_in_one_month_is_told_and_the_others_are_published(tmp_path, webhook, monkeypatch):
    folder = write_small_project(tmp_path / "small", webhook.settings)
    sound = shortfall.monthly_srisk

    def faulty(lrmes, *others):
        return 1 / 0 if lrmes["month"].iloc[0].month == 2 else sound(lrmes, *others)

    monkeypatch.setattr(shortfall, "monthly_srisk", faulty)
    outcome = run_project(Project.open(folder), Scope(groups=["srisk"]))
    assert "srisk failed for 2024-02" in outcome.failures[0]
    assert query(folder, "SELECT DISTINCT month(month) FROM srisk ORDER BY 1") == [(1,), (3,)]
    assert (webhook.messages[0]["event"], webhook.messages[0]["steps"]) == ("run_failed", ["srisk"])
