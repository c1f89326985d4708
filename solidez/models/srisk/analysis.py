"""The tables that describe and test a month's fitted models. Nothing is fitted again."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict

import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.models.srisk.covar import next_day_covar
from solidez.models.srisk.descriptive import Row, return_correlations, return_statistics
from solidez.models.srisk.diagnostics import diagnostics
from solidez.models.srisk.lrmes import MonthlyLrmes
from solidez.models.srisk.mes import backtest_mes, mes_scores
from solidez.models.srisk.pair import FittedPair
from solidez.models.srisk.settings import SriskSettings
from solidez.tables.declaration import Table
from solidez.tables.srisk import (
    COVAR,
    LRMES_DIAGNOSTICS,
    MES_BACKTEST,
    MES_MODELS,
    RETURN_CORRELATIONS,
    RETURN_STATISTICS,
)
from solidez.tables.status import NoResult, Status, joined


def analyse_fits(month: MonthlyLrmes, settings: SriskSettings) -> dict[Table, pd.DataFrame]:
    """Describe and test the models that `monthly_lrmes` fitted.

    Parameters
    ----------
    month : MonthlyLrmes
        One month's result of `monthly_lrmes`.
    settings : SriskSettings
        The settings of that fit.

    Returns
    -------
    dict of Table to DataFrame
        The rows of `return_statistics`, `return_correlations`, `lrmes_diagnostics`, `mes_backtest`
        and `covar`. The caller fills in `month`, and the status of rows that have figures.
    """
    fits = month.fits
    unfitted = {
        row["bank"]: NoResult(Status(row["status"]), row["note"])
        for row in month.lrmes.to_dict("records")
        if row["bank"] not in fits
    }
    tables: dict[Table, Iterable[Row]] = {
        RETURN_STATISTICS: (
            {"bank": bank} | row
            for bank, returns in month.returns.items()
            for row in return_statistics(returns, settings.market)
        ),
        RETURN_CORRELATIONS: return_correlations(month.returns, settings.market),
        LRMES_DIAGNOSTICS: (
            {"bank": bank} | row for bank in fits for row in diagnostics(fits[bank], settings)
        ),
        MES_BACKTEST: _backtests(fits, unfitted, settings),
        COVAR: _covars(month, unfitted, settings),
    }
    return {table: pd.DataFrame(list(rows), columns=table.names) for table, rows in tables.items()}


def _covars(
    month: MonthlyLrmes, unfitted: Mapping[str, NoResult], settings: SriskSettings
) -> Iterator[Row]:
    for bank, pair in month.fits.items():
        note = joined(*month.returns[bank].notes)
        yield {"bank": bank, "note": note} | asdict(next_day_covar(pair, settings.covar_quantile))
    for bank, failure in unfitted.items():
        yield {"bank": bank, **failure.columns}


def _backtests(
    fits: Mapping[str, FittedPair], unfitted: Mapping[str, NoResult], settings: SriskSettings
) -> Iterator[Row]:
    backtests, failures = {}, dict(unfitted)
    for bank, pair in fits.items():
        try:
            backtests[bank] = backtest_mes(pair, settings)
        except NoResult as failure:
            failures[bank] = failure
    for bank, backtest in backtests.items():
        yield from ({"bank": bank} | row for row in mes_scores([backtest]))
    if backtests:
        for row in mes_scores(list(backtests.values())):
            note = joined(f"Covers {', '.join(backtests)}.", row["note"])
            yield row | {"bank": SYSTEM, "note": note}
    else:
        failures[SYSTEM] = NoResult(Status.INCOMPLETE, "No bank has a backtest.")
    for bank, reason in failures.items():
        for model in MES_MODELS:
            yield {"bank": bank, "model": model, **reason.columns}
