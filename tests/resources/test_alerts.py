import json

import pytest

from dagster_project.backlog import Scope
from dagster_project.runner import run_project
from resources.alerts import alert_failure, alert_rejections, has_unsent_rejections
from solidez.core.digest import digest_of
from solidez.core.months import parse_month
from solidez.models.srisk import shortfall
from solidez.project import Project
from tests.command import query, solidez
from tests.small_project import BALANCE_HEADINGS, write_small_project
from tests.webhook import events, ids, listening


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


def test_a_record_that_is_only_a_list_of_rejections_is_read(inbox, webhook):
    inbox.put("x.pdf", b"%PDF-1.7").ingest()
    record = inbox.project.store / "alerted.json"
    record.write_text(json.dumps([digest_of(str(each)) for each in inbox.findings("error")]))
    assert not has_unsent_rejections(inbox.project)
    record.write_text('{"rejections": [')
    assert has_unsent_rejections(inbox.project)


def test_a_name_makes_no_mention_link_or_line(inbox, webhook):
    name = "<!channel> @here\n[A&B](https://example.org)\x1b"
    alert_failure(inbox.project, "1", [name])
    (message,) = webhook.messages
    assert message["steps"] == [name]
    assert message["text"].replace("\N{ZERO WIDTH SPACE}", "|") == (
        "Solidez (project): run 1 failed in "
        "&lt;!channel&gt; @|here [A&amp;B]|(https:|//example.org)."
    )


def sheets(month, insolvent):
    """Four banks, of which some have no equity left."""
    equity = {bank: -1 if bank in insolvent else 10 for bank in "abcd"}
    rows = (f"{month},{b},100e9,{100 - e}e9,{e}e9,1e8,1e9" for b, e in equity.items())
    return f"{month}.csv", BALANCE_HEADINGS.strip() + ",net_income,provisions", *rows


@pytest.mark.slow
def test_each_new_month_is_announced_once_and_history_is_not(inbox, webhook):
    settings = 'first_month = "2022-01"\n[report]\nevery_month = true\n'
    inbox.project.settings_file.write_text(settings + webhook.settings)

    def run(as_command=False, **scope):
        webhook.messages.clear()
        if as_command:
            # The command has a short cut for a run with nothing new.
            solidez("run", folder)
        else:
            assert not run_project(inbox.project, Scope(**scope)).failures
        return [(m["month"], *ids(m, "began", "ended")) for m in events(webhook, "report")]

    folder = inbox.project.folder
    for month, insolvent in {"2022-01": "", "2022-02": "d", "2024-01": "a", "2024-02": "b"}.items():
        inbox.put(*sheets(month, insolvent))
    assert run(last=parse_month("2022-02")) == []
    webhook.status = 503
    assert run(as_command=True) == [("2024-02", ["b"], ["a"])]
    webhook.status = 200
    assert run(as_command=True) == [("2024-02", ["b"], ["a"])]
    assert webhook.messages[0]["path"] == str(folder / "reports" / "2024-02.html")
    assert run(first=parse_month("2024-02"), groups=["report"], language="en") == []

    webhook.status = 503
    inbox.put(*sheets("2024-02", "c"))
    assert run() == [("2024-02", ["c"], ["a"])]
    webhook.status = 200
    inbox.put(*sheets("2024-03", "c")).put(*sheets("2022-02", ""))
    assert run() == [("2024-02", ["c"], ["a"]), ("2024-03", [], [])]
    assert [m["replaces"] for m in webhook.messages] == [True, False]
    assert ids(webhook.messages[0], "dropped") == [["b"]]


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
