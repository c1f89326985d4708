"""Every source that Solidez can download, and the download of any of them into the inbox."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import pandas as pd
from filelock import FileLock

from solidez.core.errors import UsageError
from solidez.core.months import last_complete_month, month_range
from solidez.ingest.catalog import Catalog
from solidez.ingest.listing import reachable_files
from solidez.opendata import cboe, suameca, yahoo
from solidez.opendata.datasets import DATASETS, Dataset
from solidez.opendata.feeds import Feed, fetch_feeds
from solidez.opendata.fetched_file import download_folder, state_folder
from solidez.opendata.months import fetch_months
from solidez.opendata.outcomes import Fetched
from solidez.project import Project
from solidez.settings.fetch import FetchSettings
from solidez.store.atomic import remove_drafts

Source = Dataset | Feed
SOURCES: tuple[Source, ...] = (*DATASETS, *suameca.FEEDS, *cboe.FEEDS, *yahoo.FEEDS)

_log = logging.getLogger(__name__)
_LOCK = ".lock"


def choose_sources(names: Iterable[str], settings: FetchSettings) -> list[Source]:
    """The sources of these names, identifiers or groups. With none, all that are turned on."""

    def names_of(source: Source) -> set[str]:
        return {n.casefold() for n in (source.name, source.identifier, source.publisher.group)}

    wanted = {name.casefold() for name in names}
    if unknown := wanted.difference(*map(names_of, SOURCES)):
        groups = dict.fromkeys(source.publisher.group for source in SOURCES)
        raise UsageError(
            f"There is no source {min(unknown)!r}. The groups: {', '.join(groups)}. "
            f"The sources: {', '.join(source.name for source in SOURCES)}."
        )
    if wanted:
        return [source for source in SOURCES if wanted & names_of(source)]
    return [s for s in SOURCES if settings.prices or s.publisher.group != "prices"]


def fetch_sources(
    project: Project,
    sources: Sequence[Source],
    first: pd.Timestamp | None = None,
    last: pd.Timestamp | None = None,
    force: bool = False,
) -> list[Fetched]:
    """Download what is missing or restated into a project's inbox.

    A month or series that fails is reported in the result, and does not raise. If another fetch
    is running in the project, this one waits for it.

    Parameters
    ----------
    project : Project
        The project. Files are written to `inbox/<publisher>/open-data/`.
    sources : sequence of Dataset or Feed
        The sources, as from `choose_sources`.
    first : Timestamp, optional
        The first month of the SFC's data sets. The default is the setting `first_month`.
    last : Timestamp, optional
        Their last month. The default and the maximum are the last month that has ended.
        A series always comes whole.
    force : bool
        Whether to download every month again. A file that `fetch` did not write is never replaced.

    Returns
    -------
    list of Fetched
        One outcome for each month of each data set, and one for each series.

    Raises
    ------
    UsageError
        If the settings or the app token are invalid.
    StoreError
        If the inbox seems out of reach. Files put there would hide that from the next run.
    """
    folders = {download_folder(project, source.publisher) for source in sources}
    reachable_files(project.inbox, Catalog(project.store), but=folders)
    last = min(last or last_complete_month(), last_complete_month())
    months = month_range(first or min(project.settings().start, last), last)
    results: list[Fetched] = []
    with _locked(project):
        if datasets := [source for source in sources if isinstance(source, Dataset)]:
            results += fetch_months(project, datasets, months, force)
        results += fetch_feeds(project, [s for s in sources if isinstance(s, Feed)], force)
    return results


def is_fetching(project: Project) -> bool:
    """Whether a download into the project is under way."""
    if not state_folder(project).is_dir():
        return False
    try:
        with FileLock(state_folder(project) / _LOCK, timeout=0):
            return False
    except TimeoutError:
        return True


@contextmanager
def _locked(project: Project) -> Iterator[None]:
    folder = state_folder(project)
    folder.mkdir(exist_ok=True)
    lock = FileLock(folder / _LOCK)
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
