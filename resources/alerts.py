"""The webhook, which receives a message about each failed run and about rejections."""

import json
import logging
from collections.abc import Sequence

from solidez.core.digest import digest_of
from solidez.ingest.catalog import Catalog
from solidez.ingest.findings import Severity
from solidez.ingest.validation_log import all_findings
from solidez.project import Project
from solidez.store.atomic import write_text

_log = logging.getLogger("solidez.alerts")
_DETAILS = 20


def alert_failure(project: Project, run_id: str, failed: Sequence[str]) -> None:
    """Report a run that failed. The cause may quote data, so it stays in the run's log."""
    where = f" in {', '.join(failed)}" if failed else ""
    _post(project, "run_failed", f"run {run_id} failed{where}", run_id=run_id, steps=list(failed))


def alert_rejections(project: Project) -> None:
    """Send the rejections that have not been sent yet. The caller holds the store's lock."""
    if not project.settings().alerts.webhook_url:
        return
    standing = {
        digest_of(str(finding)): finding
        for finding in all_findings(Catalog(project.store))
        if finding.severity is Severity.ERROR
    }
    record = project.store / "alerted.json"
    heard = set(json.loads(record.read_bytes())) if record.exists() else set()
    new = [finding for key, finding in standing.items() if key not in heard]
    # Files and rules only: a finding's values may be confidential.
    details = [finding.model_dump(include={"file", "rule", "source", "month"}) for finding in new]
    files = ", ".join(list(dict.fromkeys(finding.file for finding in new))[:_DETAILS])
    text = f"input was rejected in {files}"
    if not new or _post(project, "rejected", text, count=len(new), rejections=details[:_DETAILS]):
        write_text(record, json.dumps(sorted(standing)))


def _post(project: Project, event: str, text: str, **details: object) -> bool:
    """Whether the message was delivered. A webhook that is down never fails a run."""
    settings = project.settings().alerts
    if not settings.webhook_url:
        return False
    import httpx

    name = project.folder.name
    message = {"text": f"Solidez ({name}): {text}.", "event": event, "project": name, **details}
    try:
        answer = httpx.post(settings.webhook_url, json=message, timeout=settings.timeout_seconds)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        # The address is often the secret, and httpx's messages quote it.
        _log.warning("The webhook could not be reached (%s).", type(error).__name__)
        return False
    if not answer.is_success:
        _log.warning("The webhook answered with status %d.", answer.status_code)
    return answer.is_success
