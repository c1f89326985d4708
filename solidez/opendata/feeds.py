"""Downloads series that come whole in one answer, and saves each in the plain layout.

To add a source, declare a `Feed` and list it in `solidez.opendata.fetch.SOURCES`. Its function
only asks for the values and checks that they are of the right series. The rest is done here.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from solidez.core.errors import InputError, StoreError
from solidez.core.months import add_months, last_complete_month, month_range
from solidez.core.progress import report_progress
from solidez.opendata.download import discard
from solidez.opendata.fetched_file import FetchedFile
from solidez.opendata.outcomes import FAILURES_IN_A_ROW, Fetched, FetchStatus
from solidez.opendata.publisher import Publisher, by_publisher
from solidez.opendata.transport import (
    FetchError,
    NoAnswer,
    Transport,
    Unavailable,
    open_transport,
)
from solidez.project import Project
from solidez.settings import Settings
from solidez.sources.reading import open_source
from solidez.tables.declaration import SourceTable
from solidez.tables.sources import MACRO


@dataclass(frozen=True)
class Feed:
    """One macro series, or the closes of one ticker."""

    name: str
    """The series or ticker in Solidez, which is also the name of its file."""
    identifier: str
    """What the publisher calls it."""
    publisher: Publisher
    download: Callable[[Transport, str], pd.Series]
    """Given the identifier, returns the values by day or raises `FetchError`. NaN is no value."""
    table: SourceTable = MACRO
    """`MACRO` or `PRICES`."""


def fetch_feeds(project: Project, feeds: Sequence[Feed], force: bool) -> Iterator[Fetched]:
    """Download each series, and give its outcome. One that fails keeps its earlier file."""
    settings = project.settings()
    for publisher, own in by_publisher(feeds).items():
        silences, unavailable = 0, False
        with open_transport(settings.fetch, publisher) as transport:
            for done, feed in enumerate(own):
                file = FetchedFile.of(project, publisher, feed.name)
                if unavailable or silences >= FAILURES_IN_A_ROW:
                    yield Fetched(feed.name, (), FetchStatus.NOT_TRIED)
                    continue
                try:
                    yield _refresh(feed, transport, file, settings, force)
                    silences = 0
                except (FetchError, StoreError, OSError) as error:
                    yield Fetched(feed.name, (), FetchStatus.FAILED, str(error))
                    unavailable = isinstance(error, Unavailable)
                    silences = silences + 1 if isinstance(error, NoAnswer) else 0
                report_progress(f"Fetching {publisher.name}", done + 1, len(own))


def _refresh(
    feed: Feed, transport: Transport, file: FetchedFile, settings: Settings, force: bool
) -> Fetched:
    is_foreign = file.is_foreign()
    if is_foreign and not force:
        return Fetched(feed.name, (), FetchStatus.FOREIGN)
    values = _ended(feed.download(transport, feed.identifier))
    existed = file.path.exists()
    is_own = existed and not is_foreign
    if is_own:
        _check_history(values.index, file.path)
    content = _plain_layout(feed, values)
    if not (is_own and content == file.path.read_bytes()):
        _check_meaning(content, file.path.name, settings)
    outcome = FetchStatus.RESTATED if existed else FetchStatus.FETCHED
    if not file.save(content, feed.identifier):
        outcome = FetchStatus.UNCHANGED
    discard(file.pages)
    first, last = (day.replace(day=1) for day in values.index[[0, -1]])
    return Fetched(feed.name, month_range(first, last), outcome)


def _ended(values: pd.Series) -> pd.Series:
    """The values of the months that have ended. Some series run days into the future."""
    values = values[values.index < add_months(last_complete_month(), 1)].dropna().sort_index()
    if values.empty:
        raise FetchError("The answer has no values. Run the command again later.")
    if (conflicts := values.groupby(level=0).nunique() > 1).any():
        raise FetchError(f"The answer has two values for {conflicts.idxmax():%Y-%m-%d}.")
    return values[~values.index.duplicated()]


def _check_history(days: pd.DatetimeIndex, earlier: Path) -> None:
    """Refuse an answer that lacks months of the earlier file, or that ends before it.

    The store would keep those months, and join them to a series that may have another base.
    """
    had = pd.to_datetime(pd.read_csv(earlier).iloc[:, 0])
    kept = had.dt.to_period("M").isin(days.to_period("M")) & (had <= days[-1])
    if lost := list(had[~kept]):
        raise FetchError(
            f"The answer lacks values that {earlier.name} has, from {min(lost):%Y-%m}. "
            "Run the command again later. If the publisher withdrew them, give that file another "
            "name, run `solidez run`, and fetch again."
        )


def _plain_layout(feed: Feed, values: pd.Series) -> bytes:
    _, subject, value = feed.table.names
    rows = pd.DataFrame({subject: feed.name, value: values})
    return rows.to_csv(index_label="date", lineterminator="\n").encode()


def _check_meaning(content: bytes, name: str, settings: Settings) -> None:
    """Read the content as a run would. Single months that are wrong are left for it to reject."""
    with TemporaryDirectory(prefix="solidez-") as folder:
        draft = Path(folder, name)
        draft.write_bytes(content)
        try:
            with open_source(draft, settings):
                pass
        except InputError as error:
            raise FetchError(
                f"The answer is not the expected series: {error.cause}. "
                "The publisher may have changed it."
            ) from None
