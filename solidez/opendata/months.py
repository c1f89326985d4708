"""Brings the inbox up to date with the SFC's portal, the latest month first."""

from collections import Counter
from collections.abc import Iterator, Sequence

import pandas as pd

from solidez.core.errors import StoreError
from solidez.core.months import month_label, months_between, parse_month
from solidez.core.progress import report_progress
from solidez.opendata.client import SocrataClient, connect
from solidez.opendata.datasets import Dataset
from solidez.opendata.download import discard, download
from solidez.opendata.fetched_file import FetchedFile
from solidez.opendata.outcomes import FAILURES_IN_A_ROW, Fetched, FetchStatus
from solidez.opendata.pages import Page
from solidez.opendata.transport import FetchError, Unavailable
from solidez.project import Project
from solidez.settings import Settings


def fetch_months(
    project: Project, datasets: Sequence[Dataset], months: Sequence[pd.Timestamp], force: bool
) -> Iterator[Fetched]:
    """Download the months that are missing or restated, and give the outcome of each.

    Months are `NOT_TRIED` after the portal becomes unavailable, or after three consecutive
    failures in their data set.
    """
    settings = project.settings()
    wanted = [(dataset, month) for month in reversed(months) for dataset in datasets]
    failures: Counter[Dataset] = Counter()
    unavailable = False
    with connect(settings.fetch) as client:
        for done, (dataset, month) in enumerate(wanted):
            stem = f"{dataset.name}_{month_label(month)}"
            file = FetchedFile.of(project, dataset.publisher, stem)
            problem = ""
            try:
                outcome = _without_asking(dataset, month, file, settings, force)
                if not outcome and not unavailable and failures[dataset] < FAILURES_IN_A_ROW:
                    report_progress("Fetching", done, len(wanted))
                    outcome = _refresh(client, dataset, month, file, settings, force)
                    failures[dataset] = 0
            except (FetchError, StoreError, OSError) as error:
                outcome, problem = FetchStatus.FAILED, str(error)
                unavailable |= isinstance(error, Unavailable)
                failures[dataset] += 1
            yield Fetched(dataset.name, [month], outcome or FetchStatus.NOT_TRIED, problem)
    if not unavailable:
        report_progress("Fetching", len(wanted), len(wanted))


def _without_asking(
    dataset: Dataset, month: pd.Timestamp, file: FetchedFile, settings: Settings, force: bool
) -> FetchStatus | None:
    """The outcome of a month that needs no request."""
    if force:
        return None
    settled_at = settings.fetch.recheck_months
    if record := file.current_record():
        settled = months_between(month, parse_month(record.checked)) >= settled_at
        same_rows = record.where == dataset.where(month, settings)
        return FetchStatus.PRESENT if settled and same_rows else None
    if file.is_foreign():
        return FetchStatus.FOREIGN
    return FetchStatus.UNPUBLISHED if month < dataset.first_month else None


def _refresh(
    client: SocrataClient,
    dataset: Dataset,
    month: pd.Timestamp,
    file: FetchedFile,
    settings: Settings,
    force: bool,
) -> FetchStatus:
    where = dataset.where(month, settings)
    version = client.version(dataset.identifier, where)
    existed = file.path.exists()
    outcome = FetchStatus.WITHDRAWN if existed else FetchStatus.UNPUBLISHED
    record = None if force else file.current_record()
    if record and (record.where, record.version) == (where, version):
        file.note_check(record)
        outcome = FetchStatus.UNCHANGED
    elif version.rows:
        table, version = download(client, dataset.identifier, where, version, file.pages)
        try:
            if table.rows:
                _check_month(table, dataset, month, settings)
                outcome = FetchStatus.RESTATED if existed else FetchStatus.FETCHED
                content = file.content_for(dataset.completed(table, settings))
                if not file.save(content, where, version):
                    outcome = FetchStatus.UNCHANGED
        except FetchError:
            discard(file.pages)
            raise
    discard(file.pages)
    return outcome


def _check_month(table: Page, dataset: Dataset, month: pd.Timestamp, settings: Settings) -> None:
    if absent := {dataset.date_field, *dataset.kept(settings)} - set(table.fields):
        raise FetchError(f"The portal's rows have no field {min(absent)!r}.")
    if others := {day[:7] for day in table.column(dataset.date_field)} - {month_label(month)}:
        raise FetchError(f"The portal sent rows of another month, {min(others)!r}.")
