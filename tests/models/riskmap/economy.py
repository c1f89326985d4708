"""A small economy whose past-due ratio follows a known equation."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import expit

from solidez.models.riskmap.monthly import monthly_map
from solidez.models.riskmap.settings import RiskMapSettings, Sector, Variable
from solidez.tables import riskmap
from solidez.tables.conform import conform

MONTH = pd.Timestamp("2019-12-01")
PERSISTENCE, OF_RATE, OF_JOBS = 0.3, 0.05, 0.02
SECTOR = Sector(
    modalities=("consumer",),
    variables={
        "interest_rate": Variable(series="rate", shock="up"),
        "jobs": Variable(series="jobs", transform="log", shock="down"),
    },
)
SETTINGS = RiskMapSettings(
    households=SECTOR,
    simulations=2000,
    min_swing=1,
    historical={"then": "2010-01", "long_ago": "1990-01"},
)


def economy(months=240):
    """The loan book and macro series, from 2000."""
    stream = np.random.default_rng(3)
    index = pd.date_range("2000-01-01", periods=months, freq="MS", name="month")
    rate, jobs, noise = stream.standard_normal((months, 3)).T * [[0.3], [1.0], [0.004]]
    push = OF_RATE * np.r_[0, 0, rate[:-2]] - OF_JOBS * jobs + noise
    ratio = expit(-3 + lfilter([1], [1, -PERSISTENCE], push).cumsum())
    book = pd.DataFrame({"month": index, "bank": "system", "modality": "consumer", "gross": 1e12})
    series = pd.DataFrame({"rate": 15 + rate.cumsum(), "jobs": np.exp(jobs.cumsum() / 100)}, index)
    macro = series.melt(var_name="series", ignore_index=False).reset_index()
    return book.assign(past_due=1e12 * ratio), macro


def scenario_rows(*rows):
    frame = pd.DataFrame(rows, columns=["month", "scenario", "variable", "step", "change"])
    return frame.assign(month=pd.to_datetime(frame["month"]))


def mapped(book, macro, scenarios=(), month=MONTH, settings=SETTINGS, sector="households"):
    """A sector's rows of each table, held to its declaration."""
    rows = monthly_map(book, macro, scenario_rows(*scenarios), month, settings, seed=1)
    return {
        name: conform(getattr(riskmap, name.upper()), pd.DataFrame(found), month)
        .to_pandas()
        .loc[lambda frame: frame["sector"] == sector]
        for name, found in rows.items()
    }
