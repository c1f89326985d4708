"""Ends a command at once on Ctrl-C or SIGTERM.

Python handles a signal only in its main thread, between two calls to compiled code, and there
Dagster would treat it as a failed run. So the work runs in another thread, and the main one only
waits for signals. A crash cannot damage the store, so the work is stopped without any clean-up.
"""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from multiprocessing import resource_tracker
from typing import NoReturn

from dagster_project.processes import descendants, kill, quiet_trackers

_TIDY_SECONDS = 8

_received: list[int] = []
_before: list[Callable[[], object]] = []
_after: list[Callable[[], object]] = []


def stop_requests() -> list[int]:
    """A list that gains each signal that asks this process to stop."""
    for name in ("SIGINT", "SIGTERM", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), lambda number, _: _received.append(number))
    return _received


def interruptible(work: Callable[[], int]) -> int:
    """What `work` returns. If a signal comes first, the process exits with 128 plus its number."""
    received = stop_requests()
    # Dagster redirects standard error while a run goes on.
    errors = os.dup(2)
    quiet_trackers()
    with ThreadPoolExecutor(1, initializer=_shield_children) as thread:
        result = thread.submit(work)
        while not (received or result.done()):
            wait([result], 0.05)
        if received:
            _stop(128 + received[0], errors)
    os.close(errors)
    return result.result()


@contextmanager
def on_interrupt(
    before: Callable[[], object] = lambda: None, after: Callable[[], object] = lambda: None
) -> Iterator[None]:
    """What an interrupt calls meanwhile, before and after it kills the command's processes."""
    _before.append(before)
    _after.append(after)
    try:
        yield
    finally:
        halt_if_interrupted()
        _before.remove(before)
        _after.remove(after)


def halt_if_interrupted() -> None:
    """Go no further if the process is about to exit."""
    if _received:
        threading.Event().wait()


def _shield_children() -> None:
    """Keep Ctrl-C, which goes to the whole group, from the processes that this thread starts."""
    if sys.platform != "win32":
        # Starting the tracker unblocks the signal, so it goes first.
        resource_tracker.ensure_running()
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])


def _stop(status: int, errors: int) -> NoReturn:
    def end_children() -> None:
        kill(descendants())

    def tidy() -> None:
        for step in [*_before, end_children, *_after]:
            with suppress(Exception):
                step()

    # The work goes on meanwhile, and must not keep the interpreter to itself.
    sys.setswitchinterval(1e-4)
    tidying = threading.Thread(target=tidy)
    tidying.start()
    tidying.join(_TIDY_SECONDS)
    try:
        end_children()
        # A progress bar hides the cursor.
        cursor = b"\x1b[?25h\n" if os.isatty(errors) else b""
        os.write(errors, cursor + b"Interrupted. The next run goes on from here.\n")
    finally:
        os._exit(status)
