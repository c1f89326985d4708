"""Standard output and standard error, and progress on the latter."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import IO, Any

from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    TaskID,
    TextColumn,
    TimeElapsedColumn,
)
from rich.segment import Segment

from dagster_project.terminal.inert import guarding_streams, one_line, printable, unguarded
from solidez.core.progress import PROGRESS

_QUIET_SECONDS = 60


Line = tuple[str, str | None, bool]
"""Some text, its style, and whether it goes to standard error."""

_recorded: ContextVar[list[Line] | None] = ContextVar("recorded", default=None)


class _Console(Console):
    """The only control characters that it writes are those of its own colours and bars."""

    @property
    def file(self) -> IO[str]:
        return unguarded(self._file or (sys.stderr if self.stderr else sys.stdout))

    @file.setter
    def file(self, file: IO[str]) -> None:
        self._file = file

    def render(self, *arguments: Any, **options: Any) -> Iterator[Segment]:
        for part in super().render(*arguments, **options):
            yield part if part.control else part._replace(text=printable(part.text))

    def print(self, *objects: Any, **options: Any) -> None:
        # Rich would drop some controls silently, and measure the others as having no width.
        objects = tuple(printable(each) if isinstance(each, str) else each for each in objects)
        if (lines := _recorded.get()) is None:
            super().print(*objects, **options)
        else:
            lines.append((" ".join(objects), options.get("style"), self.stderr))


@contextmanager
def recording() -> Iterator[list[Line]]:
    """Meanwhile, what is printed goes to the list instead. It must be plain text."""
    lines: list[Line] = []
    token = _recorded.set(lines)
    try:
        yield lines
    finally:
        _recorded.reset(token)


def console(*, errors: bool = False) -> Console:
    """A console that prints text as it is: a bank's name is never read as markup."""
    made = _Console(stderr=errors, markup=False, highlight=False, emoji=False, soft_wrap=True)
    if not made.is_terminal:
        made.width = 160
    return made


@contextmanager
def showing_progress() -> Iterator[None]:
    """Draw the library's progress as bars that then vanish, or in a log as a line a minute."""
    screen = console(errors=True)
    label = TextColumn("{task.description}", markup=False)
    columns = (label, BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    bars = Progress(*columns, console=screen, transient=True, disable=not screen.is_terminal)
    # The bars take over both streams, and would obey the colours in what is written to them.
    with bars, guarding_streams():
        handler = _ProgressHandler(bars)
        logger = logging.getLogger("solidez")
        logger.setLevel(logging.INFO)
        logger.addHandler(handler)
        try:
            yield
        finally:
            logger.removeHandler(handler)


class _ProgressHandler(logging.Handler):
    def __init__(self, bars: Progress) -> None:
        super().__init__()
        self._bars = bars
        self._tasks: dict[str, TaskID] = {}
        self._last_line = time.monotonic()

    def emit(self, record: logging.LogRecord) -> None:
        if record.name != PROGRESS.name:
            self._bars.console.print(record.getMessage())
            return
        name, done, total = record.__dict__["progress"]
        if not total:
            return
        if not self._bars.disable:
            if name not in self._tasks:
                self._tasks[name] = self._bars.add_task(one_line(name))
            self._bars.update(self._tasks[name], completed=done, total=total)
        elif time.monotonic() - self._last_line > _QUIET_SECONDS:
            self._bars.console.print(f"Working on {record.getMessage() if total > 1 else name}")
            self._last_line = time.monotonic()
