"""Brings the inbox up to date with the portal, the latest month first."""

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from enum import StrEnum

import pandas as pd
from filelock import FileLock

from solidez.core.errors import StoreError
from solidez.core.months import (
    last_complete_month,
    month_label,
    month_range,
    months_between,
    parse_month,
)
from solidez.core.progress import report_progress
from solidez.ingest.catalog import Catalog
from solidez.ingest.listing import reachable_files
from solidez.opendata.client import FetchError, PortalUnavailable, SocrataClient, connect
from solidez.opendata.datasets import DATASETS, Dataset
from solidez.opendata.download import discard, download
from solidez.opendata.month_file import MonthFile, download_folder, state_folder
from solidez.opendata.pages import Page
from solidez.project import Project
from solidez.settings import Settings
from solidez.store.atomic import remove_drafts

_log = logging.getLogger(__name__)
# After this many failures the data set is probably broken, and more retries would only waste time.
_FAILURES_IN_A_ROW = 3


class FetchStatus(StrEnum):
    """What happened to a month, in the words that the user reads."""

    FETCHED = "fetched"
    RESTATED = "replaced"
    UNCHANGED = "checked, unchanged"
    PRESENT = "already there"
    FOREIGN = "left alone, edited or not written by fetch"
    UNPUBLISHED = "not published"
    WITHDRAWN = "no longer on the portal, file kept"
    FAILED = "failed"
    NOT_TRIED = "not tried"


@dataclass(frozen=True)
class Fetched:
    """The outcome for one data set and month, with the cause of a failure."""

    dataset: Dataset
    month: pd.Timestamp
    outcome: FetchStatus
    problem: str = ""


def fetch_months(
    project: Project,
    first: pd.Timestamp | None = None,
    last: pd.Timestamp | None = None,
    datasets: Sequence[Dataset] = DATASETS,
    force: bool = False,
) -> list[Fetched]:
    """Download the months that are missing or restated into a project's inbox.

    The latest month comes first. A failed month is reported in the result, and does not raise.
    If another fetch is running in the project, this one waits for it.

    Parameters
    ----------
    project : Project
        The project. Each month is written to `inbox/sfc/open-data/<name>_<YYYY-MM>.csv`.
    first : Timestamp, optional
        The first month, as its first day. The default is the setting `first_month`.
    last : Timestamp, optional
        The last month, inclusive. The default and the maximum are the last month that has ended.
    datasets : sequence of Dataset
        The data sets. The default is all three.
    force : bool
        Whether to download every month again. A file that `fetch` did not write is never replaced.

    Returns
    -------
    list of Fetched
        One outcome for each month and data set. Months are `NOT_TRIED` after the portal becomes
        unavailable, or after three consecutive failures in their data set.

    Raises
    ------
    UsageError
        If the settings or the app token are invalid.
    StoreError
        If the inbox seems out of reach. Files put there would hide that from the next run.
    """
    settings = project.settings()
    reachable_files(project.inbox, Catalog(project.store), but=download_folder(project))
    last = min(last or last_complete_month(), last_complete_month())
    months = month_range(first or min(settings.start, last), last)
    wanted = [(dataset, month) for month in reversed(months) for dataset in datasets]
    results = []
    failures: Counter[Dataset] = Counter()
    unavailable = False
    with _locked(project), connect(settings.fetch) as client:
        for done, (dataset, month) in enumerate(wanted):
            file = MonthFile.of(project, dataset, month)
            problem = ""
            try:
                outcome = _without_asking(dataset, month, file, settings, force)
                if not outcome and not unavailable and failures[dataset] < _FAILURES_IN_A_ROW:
                    report_progress("Fetching", done, len(wanted))
                    outcome = _refresh(client, dataset, month, file, settings, force)
                    failures[dataset] = 0
            except (FetchError, StoreError, OSError) as error:
                outcome, problem = FetchStatus.FAILED, str(error)
                unavailable |= isinstance(error, PortalUnavailable)
                failures[dataset] += 1
            results.append(Fetched(dataset, month, outcome or FetchStatus.NOT_TRIED, problem))
    if not unavailable:
        report_progress("Fetching", len(wanted), len(wanted))
    return results


def _without_asking(
    dataset: Dataset, month: pd.Timestamp, file: MonthFile, settings: Settings, force: bool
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
    file: MonthFile,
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
                _check_month(table, dataset, month)
                outcome = FetchStatus.RESTATED if existed else FetchStatus.FETCHED
                if not file.save(file.content_for(table), where, version):
                    outcome = FetchStatus.UNCHANGED
        except FetchError:
            discard(file.pages)
            raise
    discard(file.pages)
    return outcome


def _check_month(table: Page, dataset: Dataset, month: pd.Timestamp) -> None:
    if dataset.date_field not in table.fields:
        raise FetchError(f"The portal's rows have no field {dataset.date_field!r}.")
    if others := {day[:7] for day in table.column(dataset.date_field)} - {month_label(month)}:
        raise FetchError(f"The portal sent rows of another month, {min(others)!r}.")


@contextmanager
def _locked(project: Project) -> Iterator[None]:
    folder = state_folder(project)
    folder.mkdir(exist_ok=True)
    lock = FileLock(folder / ".lock")
    try:
        lock.acquire(timeout=1)
    except TimeoutError:
        _log.info("Waiting for another fetch into this project")
        lock.acquire()
    try:
        remove_drafts(folder)
        yield
    finally:
        lock.release()
