"""The DuckDB warehouse and the store behind it."""

from collections.abc import Iterator
from contextlib import contextmanager

import dagster as dg

from solidez.core.errors import SolidezError
from solidez.project import Project
from solidez.store.store import Store, writing


class WarehouseResource(dg.ConfigurableResource):
    """Parquet files by table and month, written and queried through DuckDB."""

    folder: str

    @contextmanager
    def writing(self) -> Iterator[Store]:
        """The store, locked against other runs. A user's mistake fails with its message alone."""
        try:
            with writing(Project.open(self.folder).store) as store:
                yield store
        except SolidezError as error:
            raise dg.Failure(str(error), allow_retries=False) from None
