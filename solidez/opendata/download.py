"""Downloads all the pages of one month, and checks that they are complete and consistent."""

import shutil
from contextlib import suppress
from dataclasses import astuple
from pathlib import Path

from solidez.core.digest import digest_of
from solidez.opendata.client import DatasetVersion, SocrataClient
from solidez.opendata.pages import CREATED_AT, ROW_ID, Page
from solidez.opendata.transport import FetchError
from solidez.store.atomic import replacing

_PASSES = 3


def download(
    client: SocrataClient, identifier: str, where: str, version: DatasetVersion, folder: Path
) -> tuple[Page, DatasetVersion]:
    """Download every row that meets a condition.

    If the data changes during the download, it starts again, up to three times in all.

    Parameters
    ----------
    client : SocrataClient
        An open client.
    identifier : str
        The portal's identifier of the data set.
    where : str
        A SoQL condition.
    version : DatasetVersion
        The result of `client.version` for the same rows.
    folder : Path
        Where pages are saved, so that an interrupted download can continue. The caller removes it
        with `discard` afterwards.

    Returns
    -------
    table : Page
        The sorted rows. Of the system fields, only `:created_at` is kept, as the last column.
    version : DatasetVersion
        The version of these rows, which may be later than the given one.

    Raises
    ------
    FetchError
        If a request fails, the pages do not match the portal's count or each other, or the data
        keeps changing.
    """
    for _ in range(_PASSES):
        kept = folder / digest_of(identifier, where, astuple(version), client.api_version)
        if not kept.is_dir():
            discard(folder)
        pages = _pages(client, identifier, where, version.rows, kept)
        rows = [row for page in pages for row in page.rows]
        # One page is one query, so it cannot mix two states of the data.
        whole_at_once = len(pages) == 1 and len(rows) == version.rows
        latest = version if whole_at_once else client.version(identifier, where)
        if latest != version:
            version = latest
            continue
        table = Page(pages[0].fields, rows)
        if len(rows) != version.rows:
            fault = f"sent {len(rows):,}"
        elif len({tuple(page.fields) for page in pages}) > 1:
            fault = "changed their columns"
        elif ROW_ID in table.fields and len(set(table.column(ROW_ID))) < len(rows):
            fault = "sent some of them twice"
        else:
            return _as_kept(table), version
        discard(folder)
        raise FetchError(
            f"The portal counts {version.rows:,} rows but {fault}. Run the command again later."
        )
    discard(folder)
    raise FetchError("The data kept changing during the download. Run the command again later.")


def _as_kept(table: Page) -> Page:
    """Sort the rows and drop `:id`, because a reload of the data set renumbers its rows."""
    own = [field for field in table.fields if not field.startswith(":")]
    table = table.only(own + [CREATED_AT] * (CREATED_AT in table.fields))
    return Page(table.fields, sorted(table.rows))


def discard(folder: Path) -> None:
    """Delete a month's saved pages."""
    shutil.rmtree(folder, ignore_errors=True)


def _pages(
    client: SocrataClient, identifier: str, where: str, total: int, folder: Path
) -> list[Page]:
    pages: list[Page] = []
    offset = 0
    while offset < total or not pages:
        path = folder / f"{offset}.csv"
        page = _kept_page(path)
        if page is None:
            page = client.page(identifier, where, offset, len(pages[0].rows) if pages else None)
            with replacing(path) as draft:
                draft.write_bytes(page.to_csv())
        pages.append(page)
        if not page.rows:
            break
        # The portal may cap a page below the size asked for.
        offset += len(page.rows)
    return pages


def _kept_page(path: Path) -> Page | None:
    with suppress(FileNotFoundError, ValueError):
        return Page.parse(path.read_bytes())
    return None
