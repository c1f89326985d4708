"""A Dask cluster, as an executor."""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from contextlib import contextmanager

from solidez.core.code_digest import code_digest
from solidez.core.errors import SolidezError, UsageError
from solidez.version import __version__

_WAIT_SECONDS = 30


@contextmanager
def dask_executor(address: str, code: Sequence[str] = ()) -> Iterator[tuple[Executor, int]]:
    """The cluster, and how many tasks it runs at once. Its workers need no shared disk.

    `code` is what they will run, as `code_digest` takes it. Theirs must be the same as ours.
    """
    try:
        from distributed import Client
    except ImportError:
        raise UsageError(
            'dask_scheduler is set, but Dask is not installed. Run: pip install ".[dask]"'
        ) from None
    try:
        client = Client(address, timeout=_WAIT_SECONDS, set_as_default=False)
    except OSError as error:
        raise SolidezError(f"Cannot reach the Dask scheduler at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_WAIT_SECONDS)
            versions = set(client.run(_installed_version, code).values())
        except (TimeoutError, ImportError) as error:
            raise SolidezError(f"{address} has no worker with Solidez installed: {error}") from None
        if versions != {_installed_version(code)}:
            raise SolidezError(
                f"The workers of {address} run Solidez {', '.join(sorted(versions))}, and this is "
                f"{_installed_version(code)}. Install the same release everywhere."
            )
        yield client.get_executor(pure=False), sum(client.nthreads().values())


def _installed_version(code: Sequence[str]) -> str:
    return f"{__version__} (code {code_digest(*code, libraries=False)[:8]})"
