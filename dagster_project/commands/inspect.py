"""`solidez inspect`."""

import glob
from collections.abc import Iterator
from pathlib import Path

from dagster_project.terminal.console import console
from dagster_project.terminal.rows import print_csv
from solidez.core.errors import InputError, SolidezError, UsageError
from solidez.project import Project
from solidez.settings import Settings
from solidez.sources.extract import Extract
from solidez.sources.reading import open_source
from solidez.sources.settings import SeriesFile


def print_rows(
    path: Path, ticker: str | None, series: str | None, table: str | None, project: Path | None
) -> None:
    """Print the rows that a file gives, and on standard error what it was recognised as."""
    if not path.is_file():
        raise UsageError(f"{path} is not a file.")
    settings = _settings(path, project)
    if series:
        named = SeriesFile(name=series, file=glob.escape(path.name))
        settings = settings.model_copy(update={"series": (named,)})
    try:
        with open_source(path, settings, ticker=ticker) as extracts:
            chosen = [extract for extract in extracts if table in (None, extract.table.name)]
            if table and not chosen:
                gives = ", ".join(extract.table.name for extract in extracts)
                raise UsageError(f"{path} gives no rows to {table}, only to {gives}.")
            for position, extract in enumerate(chosen):
                if position:
                    print()
                _print_extract(path, extract)
    except InputError as error:
        raise SolidezError(f"{path}: {error}") from None


def _settings(path: Path, project: Path | None) -> Settings:
    """The settings of the named project, of the file's inbox, or else of the current folder."""
    if project:
        return Project.open(project).settings()
    inboxes = [folder for folder in path.absolute().parents if folder.name == "inbox"]
    return Project(inboxes[0].parent if inboxes else Path.cwd()).settings()


def _print_extract(path: Path, extract: Extract) -> None:
    count = 0

    def rows() -> Iterator[tuple[object, ...]]:
        nonlocal count
        for batch in extract.batches():
            count += len(batch)
            yield from zip(*(batch[name].to_pylist() for name in extract.table.names), strict=True)

    print_csv(extract.table.names, rows())
    notes = console(errors=True)
    notes.print(f"{path.name}: {extract.format}, {count:,} rows of {extract.table.name}")
    for note in extract.notes:
        notes.print(f"Note: {note}")
    for held in extract.held_back:
        notes.print(f"Held back: {held.subject}, {held.month:%Y-%m}: {held.error}")
