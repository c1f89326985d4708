"""Holds BLAS to one thread. The matrices are small, and sums then round alike in any process."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from threading import Lock

from threadpoolctl import threadpool_limits

_lock = Lock()


def limit_blas() -> threadpool_limits:
    """From now on. The limit is the whole process's, so threads that share it must not lift it."""
    # A limit reaches only the libraries that are loaded, and SciPy brings a BLAS of its own.
    import_module("scipy.linalg")
    with _lock:
        return threadpool_limits(1, user_api="blas")


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Within the block, for code that may run in a user's own process."""
    with limit_blas():
        yield
