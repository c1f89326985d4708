"""Histories of SRISK and macro series in which net capital leads activity by a month."""

import numpy as np
import pandas as pd

from assets.net_capital import net_capital, srisk_macro
from solidez.models.net_capital.settings import NetCapitalSettings
from solidez.pipeline.step import MonthData
from solidez.settings import Settings
from solidez.tables.conform import conform
from solidez.tables.net_capital import NET_CAPITAL
from solidez.tables.sources import BALANCE_SHEETS, MACRO, PRICES, SHARES
from solidez.tables.srisk import SRISK

K = 0.1
MONTHS = pd.date_range("2015-01", periods=96, freq="MS")


def srisk_rows(banks):
    """`srisk` and balance sheets, from (month, bank, equity, market_cap, lrmes, liabilities)."""
    names = ["month", "bank", "equity", "market_cap", "lrmes", "liabilities"]
    rows = pd.DataFrame(banks, columns=names).assign(std_error=1.0)
    rows["lost"] = rows["market_cap"] * rows["lrmes"]
    rows["shortfall"] = K * rows["liabilities"] - (1 - K) * (rows["market_cap"] - rows["lost"])
    rows["srisk"] = rows["shortfall"].clip(lower=0)
    system = rows.groupby("month", as_index=False).sum().assign(bank="system")
    system["lrmes"] = system["lost"] / system["market_cap"]
    rows = pd.concat([rows, system], ignore_index=True).assign(k=K, status="ok")
    return {
        SRISK: rows.reindex(columns=SRISK.names),
        BALANCE_SHEETS: rows.reindex(columns=BALANCE_SHEETS.names),
    }


def macro_rows(**series):
    frame = pd.DataFrame(series, index=MONTHS).rename_axis("month")
    rows = frame.melt(var_name="series", ignore_index=False).dropna().reset_index()
    return {MACRO: rows.astype({"value": float})}


def planted(entrant=False):
    noise = np.random.default_rng(1).standard_normal((6, len(MONTHS)))
    value = 500 + 10 * noise[0].cumsum()
    banks = [(m, "a", 100, w, 0.2, 1000) for m, w in zip(MONTHS, value, strict=True)]
    if entrant:
        banks += [(m, "b", 100, 9000, 0.2, 1000) for m in MONTHS[40:]]
    market = 1000 + 20 * (noise[0] + noise[4]).cumsum()
    return {
        **srisk_rows(banks),
        **macro_rows(
            cpi=100.0,
            ise=100 * np.exp(0.01 * (np.r_[0, noise[0, :-1]] + 0.5 * noise[1]).cumsum()),
            unemployment=10 * np.exp(0.02 * noise[2].cumsum()),
            vix=50 + (noise[3] - noise[4]).cumsum(),
        ),
        PRICES: pd.DataFrame({"date": MONTHS, "ticker": "COLCAP", "close": market}),
        SHARES: pd.DataFrame({"date": MONTHS[:1], "ticker": "A", "bank": "a", "shares": 1}),
    }


def run(step, frames, month, **settings):
    """The step's tables by name, as they would be stored. It is shown later months too."""
    chosen = Settings(net_capital=NetCapitalSettings(**{"draws": 200} | settings))
    written = step.compute(MonthData(month, chosen.only(step.settings), frames))
    assert tuple(written) == step.writes
    return {
        table.name: conform(table, rows, month).to_pandas(date_as_object=False)
        for table, rows in written.items()
    }


def with_net_capital(frames):
    rows = frames[SRISK].assign(net_capital=-frames[SRISK]["shortfall"])
    return frames | {NET_CAPITAL: rows.reindex(columns=NET_CAPITAL.names)}


def levels(frames, month, **settings):
    return {n: t.set_index("bank") for n, t in run(net_capital, frames, month, **settings).items()}


def relations(frames, month=MONTHS[-1], **settings):
    return run(srisk_macro, with_net_capital(frames), month, **settings)
