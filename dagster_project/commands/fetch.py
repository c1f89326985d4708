"""`solidez fetch`."""

from collections.abc import Sequence
from pathlib import Path

from dagster_project.terminal.console import console, showing_progress
from solidez.core.errors import UsageError
from solidez.core.months import last_complete_month, month_label, parse_month
from solidez.core.shell import suggested
from solidez.opendata.fetch import choose_sources, fetch_sources
from solidez.opendata.outcomes import FetchStatus, by_outcome, problems_of
from solidez.project import Project


def fetch_and_summarise(
    folder: Path, first: str | None, last: str | None, names: Sequence[str], force: bool
) -> int:
    """Fetch, print the outcome of each source, and return the exit status."""
    project = Project.open(folder)
    sources = choose_sources(names, project.settings().fetch)
    first_month, last_month = (
        None if text is None else parse_month(text) for text in (first, last)
    )
    if first_month and last_month and first_month > last_month:
        raise UsageError("--from is later than --to.")
    if first_month and first_month > last_complete_month():
        raise UsageError(f"{month_label(first_month)} has not ended yet, so it is not published.")
    with showing_progress():
        results = fetch_sources(project, sources, first_month, last_month, force)
    for source in sources:
        console().print(f"{source.name} ({source.identifier})")
        for outcome, months in by_outcome(results, source.name):
            console().print(f"  {outcome}: {months}" if months else f"  {outcome}")
    outcomes = {result.outcome for result in results}
    if outcomes & {FetchStatus.FETCHED, FetchStatus.RESTATED}:
        console().print(f"The inbox has new data. Next: {suggested('run', folder)}")
    for problem in problems_of(results):
        console(errors=True).print(f"Error: {problem}")
    return int(FetchStatus.FAILED in outcomes)
