"""Net capital: from SRISK to its sources of change, and to its relation with the economy."""

import pandas as pd

from solidez.core.months import parse_month
from solidez.models.net_capital.settings import NetCapitalSettings
from solidez.pipeline.step import MonthData, history, monthly_step, this_month
from solidez.tables.declaration import Table
from solidez.tables.net_capital import (
    NET_CAPITAL,
    NET_CAPITAL_CORRELATIONS,
    NET_CAPITAL_DECOMPOSITION,
    VAR_TABLES,
)
from solidez.tables.sources import BALANCE_SHEETS, MACRO, PRICES, SHARES
from solidez.tables.srisk import SRISK

_BASES = ("price_month", "base_month")


@monthly_step(
    group="srisk",
    reads=[history(SRISK), history(BALANCE_SHEETS), history(MACRO)],
    needs=[this_month(SRISK)],
    writes=[NET_CAPITAL, NET_CAPITAL_DECOMPOSITION],
    settings=["first_month", *(f"net_capital.{key}" for key in ("deflators", *_BASES))],
)
def net_capital(data: MonthData) -> dict[Table, pd.DataFrame]:
    """The capital to spare in a crisis, in real terms too, and what has moved it."""
    from solidez.models.net_capital.decomposition import monthly_decomposition
    from solidez.models.net_capital.deflators import price_indices
    from solidez.models.net_capital.levels import monthly_net_capital

    settings = data.settings.net_capital
    indices = price_indices(data[MACRO], settings.deflators, data.month)
    prices = indices, data.month, parse_month(settings.price_month or data.settings.first_month)
    return {
        NET_CAPITAL: monthly_net_capital(data[SRISK], *prices),
        NET_CAPITAL_DECOMPOSITION: monthly_decomposition(
            data[SRISK], data[BALANCE_SHEETS], *prices, settings
        ),
    }


@monthly_step(
    group="srisk",
    reads=[history(t) for t in (NET_CAPITAL, MACRO, PRICES, SHARES, BALANCE_SHEETS)],
    needs=[this_month(NET_CAPITAL)],
    writes=[NET_CAPITAL_CORRELATIONS, *VAR_TABLES],
    settings=[
        "seed",
        "srisk.market",
        "srisk.splices",
        *(f"net_capital.{key}" for key in NetCapitalSettings.model_fields if key not in _BASES),
    ],
)
def srisk_macro(data: MonthData) -> dict[Table, pd.DataFrame]:
    """Net capital against the economy: correlations, a VAR, Granger tests and impulse responses."""
    from solidez.models.net_capital.changes import series_changes
    from solidez.models.net_capital.macro import monthly_macro
    from solidez.models.srisk.listings import Exchange

    settings, macro = data.settings, data[MACRO]
    exchange = Exchange(data[PRICES], data[SHARES], data.month, settings.srisk)
    others = series_changes(macro, exchange.listing(settings.srisk.market), data[BALANCE_SHEETS])
    return monthly_macro(
        data[NET_CAPITAL], others, macro, data.month, settings.net_capital, settings.seed
    )
