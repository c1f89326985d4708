"""The SFC's open data on datos.gov.co."""

from collections.abc import Sequence

import dagster as dg
import pandas as pd

from solidez.core.errors import SolidezError
from solidez.opendata.datasets import choose_datasets
from solidez.opendata.fetch import Fetched, fetch_months
from solidez.project import Project


class OpenDataResource(dg.ConfigurableResource):
    """Downloads into the inbox. The app token stays in the environment, out of Dagster's config."""

    folder: str

    def fetch(
        self,
        first: pd.Timestamp | None = None,
        last: pd.Timestamp | None = None,
        datasets: Sequence[str] = (),
    ) -> list[Fetched]:
        """Fetch what is missing or restated. A month that fails is an outcome, not an exception."""
        try:
            return fetch_months(Project.open(self.folder), first, last, choose_datasets(datasets))
        except SolidezError as error:
            raise dg.Failure(str(error), allow_retries=False) from None
