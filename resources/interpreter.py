"""How the processes that Solidez starts set up Python."""

import gc


def collect_garbage_rarely() -> None:
    """The libraries keep a million objects alive, and each full collection walks them all."""
    gc.set_threshold(100_000, 20, 20)
