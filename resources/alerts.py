"""The webhook, which receives a message about each failed run, rejections and each report."""

import html
import json
import logging
import re
from collections.abc import Sequence

from pydantic import BaseModel

from solidez.core.digest import digest_of
from solidez.core.months import parse_month
from solidez.ingest.catalog import Catalog
from solidez.ingest.findings import Finding, Severity
from solidez.ingest.validation_log import all_findings
from solidez.project import Project
from solidez.report.editions import ReportFiles
from solidez.report.news import Listed, News, recent_news
from solidez.store.atomic import write_text

_log = logging.getLogger("solidez.alerts")
_DETAILS = 20
_RECORD = "alerted.json"
# Inside `@channel`, `[words](address)` and `https://address`.
_IN_MARKUP = re.compile(r"(?<=@)|(?<=\])(?=\()|(?<=:)(?=//)")


class _Heard(BaseModel):
    """What the webhook has received. Whoever saves it holds the store's lock."""

    rejections: list[str] = []
    reports: dict[str, Listed | None] = {}
    """By month. None if its first message could not be delivered."""

    @classmethod
    def of(cls, project: Project) -> "_Heard":
        try:
            stored = json.loads((project.store / _RECORD).read_bytes())
            return cls(rejections=stored) if isinstance(stored, list) else cls(**stored)
        except (FileNotFoundError, ValueError, TypeError):
            # A damaged record repeats some messages, and stops no run.
            return cls()

    def save(self, project: Project) -> None:
        write_text(project.store / _RECORD, self.model_dump_json())


def alert_failure(project: Project, run_id: str, failed: Sequence[str]) -> None:
    """Report a run that failed. The cause may quote data, so it stays in the run's log."""
    where = f" in {', '.join(failed)}" if failed else ""
    _post(project, "run_failed", f"run {run_id} failed{where}.", run_id=run_id, steps=list(failed))


def alert_rejections(project: Project) -> None:
    """Send the rejections that have not been sent yet. The caller holds the store's lock."""
    if not project.settings().alerts.webhook_url:
        return
    standing, heard = _rejections(project), _Heard.of(project)
    sent = set(heard.rejections)
    new = [finding for key, finding in standing.items() if key not in sent]
    # Files and rules only: a finding's values may be confidential.
    details = [finding.model_dump(include={"file", "rule", "source", "month"}) for finding in new]
    files = ", ".join(list(dict.fromkeys(finding.file for finding in new))[:_DETAILS])
    text = f"input was rejected in {files}."
    if not new or _post(project, "rejected", text, count=len(new), rejections=details[:_DETAILS]):
        heard.rejections = sorted(standing)
        heard.save(project)


def has_unsent_rejections(project: Project) -> bool:
    """Whether `alert_rejections` has something to send."""
    if not project.settings().alerts.webhook_url:
        return False
    return bool(_rejections(project).keys() - _Heard.of(project).rejections)


def alert_reports(reports: ReportFiles) -> None:
    """Send the `unsent_reports`, the earliest first. The caller holds the store's lock."""
    project, heard, is_up = reports.project, _Heard.of(reports.project), True
    for news in unsent_reports(reports):
        told = [listed for m, listed in sorted(heard.reports.items()) if listed and m <= news.month]
        again = heard.reports.setdefault(news.month, None) is not None
        text, details = news.message(told[-1] if told else None, again=again)
        if is_up := is_up and _post(project, "report", text, **details):
            heard.reports[news.month] = news.listed
        heard.save(project)


def unsent_reports(reports: ReportFiles) -> list[News]:
    """The recent reports of which the webhook has not heard, or has heard other alerts."""
    if not reports.plan.settings.alerts.webhook_url:
        return []
    heard = _Heard.of(reports.project).reports
    recent = recent_news(reports, [parse_month(month) for month in heard])
    return [news for news in recent if news.listed != heard.get(news.month)]


def _rejections(project: Project) -> dict[str, Finding]:
    findings = all_findings(Catalog(project.store))
    return {digest_of(str(each)): each for each in findings if each.severity is Severity.ERROR}


def _for_chat(text: str) -> str:
    """One line in which no name is a mention or a link. Slack and Markdown both decode `&lt;`."""
    line = "".join(filter(str.isprintable, " ".join(text.split())))
    return _IN_MARKUP.sub("\N{ZERO WIDTH SPACE}", html.escape(line, quote=False))


def _post(project: Project, event: str, text: str, **details: object) -> bool:
    """Whether the message was delivered. A webhook that is down never fails a run."""
    settings = project.settings().alerts
    if not settings.webhook_url:
        return False
    import httpx

    name = project.folder.name
    text = _for_chat(f"Solidez ({name}): {text}")
    message = {"text": text, "event": event, "project": name, **details}
    try:
        answer = httpx.post(settings.webhook_url, json=message, timeout=settings.timeout_seconds)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        # The address is often the secret, and httpx's messages quote it.
        _log.warning("The webhook could not be reached (%s).", type(error).__name__)
        return False
    if not answer.is_success:
        _log.warning("The webhook answered with status %d.", answer.status_code)
    return answer.is_success
