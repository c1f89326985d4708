"""`solidez report`."""

from pathlib import Path

from dagster_project.commands.run import run_and_summarise
from solidez.core.errors import UsageError
from solidez.report.editions import REPORT


def write_report(
    folder: Path, month: str | None, language: str | None, anonymous: bool | None
) -> int:
    """Compute what the month lacks, write its report, and return the exit status."""
    if language not in (None, "es", "en"):
        raise UsageError(f"There is no report in {language!r}. The languages: es, en.")
    return run_and_summarise(folder, month, month, [REPORT], language=language, anonymous=anonymous)
