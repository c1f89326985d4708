"""`solidez fetch`."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from dagster_project.terminal.console import console, showing_progress
from solidez.core.errors import UsageError
from solidez.core.months import describe_months, last_complete_month, month_label, parse_month
from solidez.core.shell import suggested
from solidez.opendata.datasets import Dataset, choose_datasets
from solidez.opendata.fetch import Fetched, FetchStatus, fetch_months
from solidez.project import Project


def fetch_and_summarise(
    folder: Path, first: str | None, last: str | None, names: Sequence[str], force: bool
) -> int:
    """Fetch, print the outcome of each month, and return the exit status."""
    project = Project.open(folder)
    datasets = choose_datasets(names)
    first_month, last_month = (
        None if text is None else parse_month(text) for text in (first, last)
    )
    if first_month and last_month and first_month > last_month:
        raise UsageError("--from is later than --to.")
    if first_month and first_month > last_complete_month():
        raise UsageError(f"{month_label(first_month)} has not ended yet, so it is not published.")
    with showing_progress():
        results = fetch_months(project, first_month, last_month, datasets, force)
    for dataset in datasets:
        _print_dataset(dataset, [result for result in results if result.dataset == dataset])
    outcomes = {result.outcome for result in results}
    if outcomes & {FetchStatus.FETCHED, FetchStatus.RESTATED}:
        console().print(f"The inbox has new data. Next: {suggested('run', folder)}")
    _print_problems(results)
    return int(FetchStatus.FAILED in outcomes)


def _print_dataset(dataset: Dataset, results: list[Fetched]) -> None:
    console().print(f"{dataset.name} ({dataset.identifier})")
    for outcome in FetchStatus:
        if months := [result.month for result in results if result.outcome is outcome]:
            console().print(f"  {outcome}: {describe_months(months)}")


def _print_problems(results: list[Fetched]) -> None:
    months = defaultdict(list)
    for result in results:
        if result.problem:
            months[result.dataset.name, result.problem].append(result.month)
    for (name, problem), failed in months.items():
        console(errors=True).print(f"Error: {name} {describe_months(failed)}: {problem}")
