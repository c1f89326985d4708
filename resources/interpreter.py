"""How the processes that Solidez starts set up Python."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager


def collect_garbage_rarely() -> None:
    """The libraries keep a million objects alive, and each full collection walks them all."""
    gc.set_threshold(100_000, 20, 20)
    # Python would collect several times more as it exits.
    atexit.register(gc.freeze)


@contextmanager
def importing() -> Iterator[None]:
    """For a large import, once in a process. Its objects stay, so the collector may ignore them."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        if was_on:
            gc.enable()


def collect_recent_garbage() -> None:
    """Fitted models hold large arrays in cycles, which are too few to set off a collection."""
    gc.collect(1)
