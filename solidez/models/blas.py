"""Limits BLAS to one thread. The matrices are small, and every process then rounds alike."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from threading import Lock

from threadpoolctl import threadpool_limits

_lock = Lock()


def limit_blas() -> threadpool_limits:
    """Limit BLAS to one thread from now on.

    The limit applies to the whole process, so one thread must not lift it while others compute.
    """
    # A limit reaches only the libraries that are loaded, and SciPy brings a BLAS of its own.
    import_module("scipy.linalg")
    with _lock:
        return threadpool_limits(1, user_api="blas")


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Limit BLAS within a block only, for code that may run in a user's own process."""
    with limit_blas():
        yield
