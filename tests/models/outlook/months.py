"""A month's outlook on the small economy of the map's tests, with a band that is known."""

import numpy as np
import pandas as pd
from scipy.special import expit

from solidez.models.outlook.monthly import monthly_outlook
from solidez.models.outlook.settings import OutlookSettings
from solidez.tables.conform import conform
from tests.models.riskmap.economy import MONTH, SETTINGS

OFFSETS = {"q05": -0.2, "q25": -0.1, "q50": 0.0, "q75": 0.1, "q95": 0.3}
"""Around the band's median, in logits, at the horizon."""


def bands(horizon=12):
    steps = np.arange(horizon + 1)
    ends = {name: expit(-2 + offset * steps / horizon) for name, offset in OFFSETS.items()}
    rows = pd.DataFrame({"method": "simulated", "step": steps, "status": "ok", **ends})
    return pd.concat([rows.assign(sector=sector) for sector in ("households", "firms")])


def looked(
    book,
    macro,
    month=MONTH,
    riskmap=SETTINGS,
    band=None,
    sector="households",
    events=None,
    **settings,
):
    """A sector's rows of each table, by name, held to its declaration."""
    band = bands(riskmap.horizon) if band is None else band
    tables = monthly_outlook(book, macro, band, month, riskmap, OutlookSettings(**settings), events)
    return {
        table.name: conform(table, rows, month)
        .to_pandas(date_as_object=False)
        .loc[lambda frame: frame["sector"] == sector]
        for table, rows in tables.items()
    }


def book_of(logits, bank="system"):
    rows = pd.DataFrame(
        {"month": logits.index, "bank": bank, "modality": "consumer", "gross": 1e12}
    )
    return rows.assign(past_due=1e12 * expit(logits.to_numpy()))


def merger(month, bank):
    return pd.DataFrame({"month": [pd.Timestamp(month)], "bank": bank, "reorganisation": "merger"})


def macro_of(**series):
    rows = pd.DataFrame(series).rename_axis("month").melt(var_name="series", ignore_index=False)
    return rows.dropna().reset_index()


def walk(step, months=240, seed=0):
    """A random walk that ends in MONTH."""
    index = pd.date_range(end=MONTH, periods=months, freq="MS")
    return pd.Series(np.random.default_rng(seed).normal(0, step, months).cumsum(), index)
