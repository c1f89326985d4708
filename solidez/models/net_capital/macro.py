"""How net capital moves with the economy: correlations and the tables of the VAR.

They correspond to tables 3 and 4 and annexes 4 and 5 of Sánchez-Quinto (2021).
"""

from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import betainc

from solidez.core.months import describe_months, month_range, months_between, spans
from solidez.models.net_capital import autoregression as var
from solidez.models.net_capital.changes import NET, SERIES, Changes, monthly_changes, varies
from solidez.models.net_capital.sample import var_sample
from solidez.models.net_capital.settings import NetCapitalSettings
from solidez.models.residual_tests import ChiSquaredTest, arch_lm, jarque_bera, ljung_box
from solidez.models.streams import random_stream
from solidez.models.unit_roots import NAMES, unit_root_tests
from solidez.tables.declaration import Table
from solidez.tables.net_capital import (
    ALL,
    FINANCIAL_COMPONENT,
    NET_CAPITAL_CORRELATIONS,
    NET_CAPITAL_GRANGER,
    NET_CAPITAL_RESIDUAL_TESTS,
    NET_CAPITAL_RESPONSES,
    NET_CAPITAL_UNIT_ROOTS,
    NET_CAPITAL_VAR,
    VAR_TABLES,
)
from solidez.tables.status import NoResult, Status, joined

Row = dict[str, Any]


def monthly_macro(
    net_capital: pd.DataFrame,
    others: dict[str, pd.Series],
    macro: pd.DataFrame,
    month: pd.Timestamp,
    settings: NetCapitalSettings,
    seed: int,
) -> dict[Table, pd.DataFrame]:
    """Compute the correlations and the VAR, for each of the month's values of k.

    Parameters
    ----------
    net_capital : DataFrame
        The history of the table `net_capital`.
    others : dict of str to Series
        The result of `series_changes`.
    macro : DataFrame
        Columns `month`, `series` and `value`. It gives the price indices.
    month : Timestamp
        The first day of the month. Later data is ignored.
    settings : NetCapitalSettings
        The variables, lags and minimum samples.
    seed : int
        With the month, it fixes the bootstrap's draws.

    Returns
    -------
    dict of Table to DataFrame
        The rows of `net_capital_correlations` and of each of `VAR_TABLES`. If there is no VAR, each
        of its tables has one row for each k, with the reason.
    """
    rows: dict[Table, list[Row]] = {t: [] for t in (NET_CAPITAL_CORRELATIONS, *VAR_TABLES)}
    for k in sorted(set(net_capital.loc[net_capital["month"] == month, "k"])):
        at_k = net_capital[net_capital["k"] == k]
        changes = monthly_changes(at_k, others, macro, month, settings)
        try:
            found = _var_rows(changes, settings, random_stream(seed, month, "net_capital_var"))
        except NoResult as failure:
            found = {table: _status_rows(table, failure) for table in VAR_TABLES}
        found[NET_CAPITAL_CORRELATIONS] = [_correlation(changes, s, settings) for s in SERIES]
        for table, new in found.items():
            rows[table] += [{"month": month, "k": k, "status": Status.OK.value} | r for r in new]
    return {table: pd.DataFrame(new, columns=table.names) for table, new in rows.items()}


def _status_rows(table: Table, failure: NoResult) -> list[Row]:
    """The single row that says why a table has no figures."""
    key = {n: ALL if table.column(n).type == "VARCHAR" else 0 for n in table.key[2:]}
    return [key | failure.columns]


def _correlation(changes: Changes, series: str, settings: NetCapitalSettings) -> Row:
    net, other, row = changes.frame[NET], changes.frame[series], {"series": series}
    if not other.count():
        note = f"There are no two consecutive months of {series}."
        return row | NoResult(Status.MISSING_INPUT, note).columns
    both = ~np.isnan(net.to_numpy() + other.to_numpy())
    if (count := int(both.sum())) < settings.min_correlation_months:
        note = f"{count} months have both changes; {settings.min_correlation_months} are needed."
        return row | NoResult(Status.TOO_LITTLE_HISTORY, note).columns
    net, other = net[both], other[both]
    for name, values in ((NET, net), (series, other)):
        if not varies(values):
            return row | NoResult(Status.CONSTANT_SERIES, f"{name} changes at one pace.").columns
    correlation = net.corr(other)
    return row | {
        "correlation": correlation,
        # The two tails of Student's t with n - 2 degrees of freedom.
        "p_value": betainc(count / 2 - 1, 0.5, 1 - correlation**2),
        "observations": count,
        "last_month": net.index[-1],
        "note": joined(changes.notes.get(NET), changes.notes.get(series)),
    }


def _var_rows(
    changes: Changes, settings: NetCapitalSettings, stream: np.random.Generator
) -> dict[Table, list[Row]]:
    sample = var_sample(changes, settings)
    names = list(sample.frame)
    fit = var.fit_var(sample.frame.to_numpy(), settings.lags, settings.min_var_months)
    first, last = sample.frame.index[fit.rows[[0, -1]]]
    notes = sample.notes
    if last < (month := changes.frame.index[-1]):
        notes = [*notes, f"The sample lacks {describe_months(month_range(last, month)[1:])}."]
    caution = {"note": joined(*notes)}
    summary = {
        "variables": ", ".join(names),
        "lags": fit.lags,
        "observations": len(fit.rows),
        "first_month": first,
        "last_month": last,
        "largest_root": fit.largest_root,
        "deflator": changes.deflator,
    }
    no_component = NoResult(Status.MISSING_INPUT, "The settings give no financial component.")
    rows = {
        NET_CAPITAL_VAR: [summary | caution],
        FINANCIAL_COMPONENT: sample.component or _status_rows(FINANCIAL_COMPONENT, no_component),
        NET_CAPITAL_UNIT_ROOTS: list(_unit_roots(sample.frame, settings)),
        NET_CAPITAL_RESIDUAL_TESTS: list(_residual_tests(fit, names, settings)),
    }
    if fit.largest_root >= 1:
        note = f"The VAR is not stable: its largest root is {fit.largest_root:.3f}."
        tables = (NET_CAPITAL_GRANGER, NET_CAPITAL_RESPONSES)
        rows[NET_CAPITAL_VAR][0]["note"] = " ".join([note, *notes])
        return rows | {t: _status_rows(t, NoResult(Status.EXPLOSIVE, note)) for t in tables}
    return rows | {
        NET_CAPITAL_GRANGER: [row | caution for row in _granger(fit, names)],
        NET_CAPITAL_RESPONSES: [row | caution for row in _responses(fit, names, settings, stream)],
    }


def _unit_roots(frame: pd.DataFrame, settings: NetCapitalSettings) -> Iterator[Row]:
    runs = spans(list(frame.dropna().index))
    first, last = max(reversed(runs), key=lambda run: months_between(*run))
    note = f"On {describe_months(month_range(first, last))}." if len(runs) > 1 else None
    for name, values in frame.loc[first:last].items():
        try:
            for test in unit_root_tests(values, "ct", settings.significance):
                figures = asdict(test)
                yield {"variable": name, "test": figures.pop("name"), "note": note} | figures
        except NoResult as failure:
            yield from ({"variable": name, "test": test} | failure.columns for test in NAMES)


def _residual_tests(
    fit: var.VarFit, names: list[str], settings: NetCapitalSettings
) -> Iterator[Row]:
    tests: dict[tuple[str, str, int], Callable[[], ChiSquaredTest]] = {}
    for lags in settings.test_lags:
        tests[ALL, "portmanteau", lags] = partial(var.portmanteau, fit, lags)
        tests[ALL, "arch", lags] = partial(var.multivariate_arch, fit, lags)
    shortest = settings.test_lags[0]
    for name, residuals in zip(names, fit.residuals.T, strict=True):
        for lags in settings.test_lags:
            tests[name, "ljung_box", lags] = partial(ljung_box, residuals, lags, fit.lags)
        tests[name, "arch_lm", shortest] = partial(arch_lm, residuals, shortest)
        tests[name, "jarque_bera", 0] = partial(jarque_bera, residuals)
    note = "Residuals are joined across gaps." if (np.diff(fit.rows) > 1).any() else None
    for (name, test, lags), run in tests.items():
        key = {"variable": name, "test": test, "lags": lags}
        try:
            yield key | run()._asdict() | {"note": note}
        except NoResult as failure:
            yield key | failure.columns


def _granger(fit: var.VarFit, names: list[str]) -> Iterator[Row]:
    for (i, cause), (j, effect) in product(enumerate(names), repeat=2):
        statistic, p_value = var.granger(fit, i, j)
        yield {"cause": cause, "effect": effect, "statistic": statistic, "p_value": p_value}


def _responses(
    fit: var.VarFit, names: list[str], settings: NetCapitalSettings, stream: np.random.Generator
) -> Iterator[Row]:
    responses = var.cumulative_responses(fit, settings.horizon)
    drawn = var.bootstrap_responses(fit, settings.horizon, settings.draws, stream)
    tail = settings.significance / 2
    lower, upper = np.quantile(drawn, [tail, 1 - tail], axis=0)
    spread = drawn.std(axis=0, ddof=1)
    for (horizon, shock, variable), response in np.ndenumerate(responses):
        at = horizon, shock, variable
        yield {
            "shock": names[shock],
            "variable": names[variable],
            "horizon": horizon,
            "response": response,
            "lower": lower[at],
            "upper": upper[at],
            "std_error": spread[at],
        }
