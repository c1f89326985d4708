"""The SFC's three open data sets, and which of their rows Solidez needs."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import pandas as pd

from solidez.core.months import add_months
from solidez.opendata.publisher import Publisher
from solidez.settings import Settings
from solidez.sources.readers.account_map import needed_accounts

SFC = Publisher(
    "sfc_open_data",
    "CUIF accounts, loans by product and solvency, from the SFC on datos.gov.co.",
    group="sfc",
    setting="base_url",
)


@dataclass(frozen=True)
class Dataset:
    """A data set of the portal."""

    name: str
    """The short name, used in file names and with `--only`."""
    identifier: str
    """The portal's identifier, such as `mxk5-ce6w`."""
    date_field: str
    """The field that holds the cut-off date."""
    first_month: pd.Timestamp
    """The first month that the portal has."""
    kept: Callable[[Settings], dict[str, Iterable[object]]]
    """Gives the values to download for each filtered field, such as the needed accounts."""
    publisher: Publisher = SFC

    def where(self, month: pd.Timestamp, settings: Settings) -> str:
        """The SoQL condition for the needed rows of a month."""
        conditions = [
            f"{self.date_field} >= '{month.isoformat()}'",
            f"{self.date_field} < '{add_months(month, 1).isoformat()}'",
        ]
        for field, values in self.kept(settings).items():
            conditions.append(f"{field} in ({','.join(sorted(map(_literal, values)))})")
        return " AND ".join(conditions)


def _literal(value: object) -> str:
    return "'" + str(value).replace("'", "''") + "'"


DATASETS = (
    Dataset(
        "cuif",
        "mxk5-ce6w",
        "fecha_corte",
        pd.Timestamp("2016-01"),
        lambda settings: {"moneda": ["0"], "cuenta": needed_accounts(settings)},
    ),
    Dataset(
        "loans", "rvii-eis8", "fecha_corte", pd.Timestamp("2015-01"), lambda _: {"renglon": ["5"]}
    ),
    Dataset("solvency", "x586-r5d2", "fecha", pd.Timestamp("2021-01"), lambda _: {}),
)
