"""Progress of long work. The library only logs it; the command line draws it."""

import logging

PROGRESS = logging.getLogger("solidez.core.progress")


def report_progress(task: str, done: int, total: int) -> None:
    """Say that `done` of a task's `total` parts are finished."""
    PROGRESS.info("%s: %d of %d", task, done, total, extra={"progress": (task, done, total)})
