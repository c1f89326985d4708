"""A month's outlook and sensitivities, as the rows of their tables."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from solidez.core.months import add_months
from solidez.models.blas import one_blas_thread
from solidez.models.outlook.inputs import Reading, SectorSeries
from solidez.models.outlook.lenders import (
    Breaks,
    book_breaks,
    lender_books,
    lender_outlooks,
    lenders_now,
)
from solidez.models.outlook.predictors import read_predictors
from solidez.models.outlook.sensitivity import sensitivities
from solidez.models.outlook.settings import OutlookSettings
from solidez.models.outlook.subsets import subset_forecast
from solidez.models.riskmap.damage import SHORT_SAMPLE, SHORT_SAMPLE_NOTE, Row
from solidez.models.riskmap.settings import RiskMapSettings
from solidez.tables.declaration import Table
from solidez.tables.outlook import (
    OUTLOOK_TABLES,
    QUANTILES,
    RISK_OUTLOOK,
    RISK_OUTLOOK_LENDERS,
    RISK_OUTLOOK_PATHS,
    RISK_OUTLOOK_PREDICTORS,
    RISK_SENSITIVITY,
)
from solidez.tables.status import NoResult, Status, joined

Rows = Iterator[tuple[Table, Row]]

_MONTHS_SHOWN = 60


@one_blas_thread()
def monthly_outlook(
    loan_book: pd.DataFrame,
    macro: pd.DataFrame,
    bands: pd.DataFrame,
    month: pd.Timestamp,
    riskmap: RiskMapSettings,
    settings: OutlookSettings,
    reorganisations: pd.DataFrame | None = None,
) -> dict[Table, pd.DataFrame]:
    """Forecast each sector's and lender's past-due ratio, and estimate the sensitivities.

    Parameters
    ----------
    loan_book : DataFrame
        `month`, `bank`, `modality`, and `gross` and `past_due` in pesos.
    macro : DataFrame
        `month`, `series` and `value`, in the publisher's unit.
    bands : DataFrame
        The month's rows of `risk_bands`, with `status` and `note`.
    month : Timestamp
        The first day of the month. Later data is ignored.
    riskmap : RiskMapSettings
        The sectors, the horizon and the requirements on the data.
    settings : OutlookSettings
        The settings of the regressions and of the lenders' bands.
    reorganisations : DataFrame, optional
        The user's rows of `reorganisations`. No lender is compared with itself across one.

    Returns
    -------
    dict of Table to DataFrame
        The rows of each of `OUTLOOK_TABLES`. Ratios are fractions. A row whose figures cannot be
        computed has a status.

    Notes
    -----
    `subset_forecast` predicts the change in the ratio's logit over the horizon. The band is the
    map's simulated band, shifted in logits so that its median is the forecast.
    """
    tables: dict[Table, list[Row]] = defaultdict(list)
    breaks = book_breaks(reorganisations, month)
    for name, sector in riskmap.sectors.items():
        data = SectorSeries(loan_book, macro, month, sector, riskmap, settings)
        books = lender_books(data.loans, sector)
        own = bands[(bands["sector"] == name) & (bands["method"] == "simulated")]
        try:
            rows = list(_outlook_rows(data, books, breaks, own.sort_values("step")))
        except NoResult as reason:
            lenders = ({"bank": bank} for bank in lenders_now(books, month).index)
            rows = [(RISK_OUTLOOK, {}), *((RISK_OUTLOOK_LENDERS, key) for key in lenders)]
            rows = [(table, {**key, **reason.columns}) for table, key in rows]
        rows += [(RISK_SENSITIVITY, row) for row in sensitivities(data)]
        for table, row in rows:
            tables[table].append({"month": month, "sector": name, "status": Status.OK.value} | row)
    return {table: pd.DataFrame(tables[table], columns=table.names) for table in OUTLOOK_TABLES}


def _outlook_rows(
    data: SectorSeries, books: pd.DataFrame, breaks: Breaks, bands: pd.DataFrame
) -> Rows:
    levels, horizon = data.logit, data.riskmap.horizon
    predictors = read_predictors(data)
    usable = {name: each for name, each in predictors.items() if isinstance(each, Reading)}
    fit = subset_forecast(
        np.column_stack([reading.levels for reading in usable.values()]),
        (levels.shift(-horizon) - levels).to_numpy(),
        data.settings,
    )
    parts = pd.Series(fit.contributions, list(usable)).dropna()
    change, offsets = float(parts.sum()), _offsets(bands)

    for name, each in predictors.items():
        if isinstance(each, NoResult):
            row: Row = {**each.columns}
        elif name in parts:
            row = {**each.columns, "contribution": parts[name]}
        else:
            row = {**NoResult(Status.TOO_LITTLE_HISTORY, "It has too few outcomes.").columns}
        yield RISK_OUTLOOK_PREDICTORS, {"predictor": name} | row

    for month, level in levels.iloc[-_MONTHS_SHOWN:-1].items():
        yield RISK_OUTLOOK_PATHS, {"target_month": month, "ratio": expit(level)}
    for step, offset in enumerate(offsets):
        centre = levels.iloc[-1] + change * step / horizon
        band = dict(zip(QUANTILES, expit(centre + offset), strict=True))
        target = add_months(data.month, step)
        yield RISK_OUTLOOK_PATHS, {"target_month": target, "ratio": expit(centre), **band}

    left_out = ", ".join(name for name in predictors if name not in parts) or None
    short = fit.outcomes < SHORT_SAMPLE
    notes = [
        *(usable[name].note and f"{name}: {usable[name].note}" for name in parts.index),
        left_out and f"Left out: {left_out}.",
        short and SHORT_SAMPLE_NOTE,
    ]
    outlook = {
        "ratio": expit(levels.iloc[-1]),
        "forecast": expit(centre),
        **band,
        "horizon": horizon,
        "regressions": fit.regressions,
        "observations": fit.outcomes,
        "short_sample": short,
        "left_out": left_out,
        "note": joined(*notes),
    }
    yield RISK_OUTLOOK, outlook
    if len(lenders_now(books, data.month)):
        for row in lender_outlooks(data, books, breaks, change, offsets[-1]):
            yield RISK_OUTLOOK_LENDERS, row


def _offsets(bands: pd.DataFrame) -> np.ndarray:
    """The simulated band around its own median, in logits, as (step, quantile)."""
    if bands.empty:
        raise NoResult(Status.MISSING_INPUT, "The month has no risk map, which gives the band.")
    if (first := bands.iloc[0])["status"] != Status.OK:
        raise NoResult(Status(first["status"]), f"The map gives no band. {first['note']}")
    figures = np.column_stack([bands[name].to_numpy(float) for name in (*QUANTILES, "q50")])
    ends, median = figures[:, :-1], figures[:, -1:]
    if not ((ends > 0) & (ends < 1)).all():
        raise NoResult(Status.EXPLOSIVE, "The map's band reaches 0% or 100%.")
    return np.asarray(logit(ends) - logit(median))
