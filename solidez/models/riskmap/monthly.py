"""A month's risk map, as the rows of its tables."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from solidez.core.months import add_months, describe_months, parse_month
from solidez.models.riskmap import diagnostics
from solidez.models.riskmap.damage import (
    EXPLOSIVE_PATH,
    EXPLOSIVE_RATIO,
    SHORT_SAMPLE_NOTE,
    Row,
    SimulatedPaths,
    at_quantile,
    checked_damage,
    deterioration,
    simulate,
    stress_explodes,
    stressed_path,
)
from solidez.models.riskmap.model import SectorModel, fit_sector
from solidez.models.riskmap.scenarios import (
    direction_of,
    historical_paths,
    scenarios_in_force,
    user_paths,
)
from solidez.models.riskmap.settings import CRISES, RiskMapSettings
from solidez.tables.status import NoResult, joined

Rows = Iterator[tuple[str, Row]]
"""Rows, each with the name of its table."""

_BAND_QUANTILES = {"q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95}


def monthly_map(
    loan_book: pd.DataFrame,
    macro: pd.DataFrame,
    scenarios: pd.DataFrame,
    month: pd.Timestamp,
    settings: RiskMapSettings,
    seed: int,
) -> dict[str, list[Row]]:
    """Compute one month's credit risk map for every sector.

    Parameters
    ----------
    loan_book : DataFrame
        `month`, `bank`, `modality`, and `gross` and `past_due` in pesos. The bank `system` is used
        where it is given, and otherwise the lenders are summed.
    macro : DataFrame
        `month`, `series` and `value`, in the publisher's unit.
    scenarios : DataFrame
        The user's scenarios: `month`, `scenario`, `variable`, `step` and `change`. It may have
        these columns and no rows.
    month : Timestamp
        The first day of the month. Later data is ignored.
    settings : RiskMapSettings
        Such as `Settings().riskmap`.
    seed : int
        The seed of the simulated paths.

    Returns
    -------
    dict of str to list of dict
        The rows of `risk_map`, `risk_scenarios`, `risk_distributions`, `risk_paths`, `risk_bands`,
        `risk_models`, `risk_variables`, `risk_coefficients` and `risk_unit_roots`, by table name
        and without `month`. Ratios, damage and probabilities are fractions. A row whose figures
        cannot be computed, are explosive, rest on a sample with no crisis or have the wrong sign
        has a `status` and a `note` instead. The other rows have no `status`.

    Notes
    -----
    The method is that of Capera, Cabrera, Morales and Estrada (2012), equations 1 to 5 and 8. With
    y the logit of the past-due ratio, x the variables and d the monthly change:

        dy[t] = sum a[p] dy[t-p] + sum g[v, j] dx[v, t-j] + u[t]

    This is fitted at the mean and on a grid of quantiles. A shock's damage is the shift in the
    ratio's distribution at the horizon when one variable follows its adverse quantile.

    Examples
    --------
    In this invented economy, each point of the lending rate adds 0.05 to the logit of firms'
    past-due ratio. The map finds that coefficient.

    >>> import numpy as np
    >>> import pandas as pd
    >>> from solidez import Settings, monthly_map
    >>> months = pd.date_range("2015-01", "2024-12", freq="MS")
    >>> rate, noise = np.random.default_rng(0).normal(size=(2, 120)).cumsum(axis=1)
    >>> ratio = 1 / (1 + np.exp(3 - 0.05 * rate - 0.001 * noise))
    >>> loans = pd.DataFrame({"month": months, "bank": "system", "modality": "commercial"})
    >>> loans = loans.assign(gross=1e12, past_due=1e12 * ratio)
    >>> macro = pd.DataFrame({"month": months, "series": "rate_firms", "value": 15 + rate})
    >>> scenarios = pd.DataFrame(columns=["month", "scenario", "variable", "step", "change"])
    >>> tables = monthly_map(loans, macro, scenarios, months[-1], Settings().riskmap, seed=1)
    >>> fit = pd.DataFrame(tables["risk_coefficients"]).set_index(["equation", "variable", "lag"])
    >>> print(round(fit.at[("mean", "interest_rate", 0), "estimate"], 2))
    0.05

    A shock whose series is absent gets a status.

    >>> shocks = pd.DataFrame(tables["risk_map"]).set_index(["sector", "shock"])
    >>> shocks.at[("firms", "sales"), "note"]
    'There is no series sales_index.'
    """
    tables: dict[str, list[Row]] = defaultdict(list)
    own = scenarios_in_force(scenarios, month)
    episodes = {
        name: parse_month(start)
        for name, start in settings.historical.items()
        if add_months(parse_month(start), settings.horizon - 1) <= month
    }
    for name, sector in settings.sectors.items():
        shocks = [key for key, variable in sector.variables.items() if variable.shock]
        try:
            model = fit_sector(loan_book, macro, month, sector, settings)
            simulation = simulate(model, settings.simulations, seed, month, name)
            rows = [
                *_fit_rows(model, settings),
                *_forecast_rows(model, simulation, settings),
                *_shock_rows(model, shocks, simulation, settings),
                *_scenario_rows(model, name, episodes, own, settings),
            ]
        except NoResult as reason:
            keys: list[tuple[str, Mapping[str, object]]] = [
                ("risk_models", {}),
                *(("risk_map", {"shock": shock}) for shock in shocks),
                *(("risk_scenarios", {"kind": "historical", "scenario": s}) for s in episodes),
                *(("risk_scenarios", {"kind": "user", "scenario": s}) for s in own),
                *(("risk_bands", {"method": m, "step": 0}) for m in ("held", "simulated")),
            ]
            rows = [(table, {**key, **reason.columns}) for table, key in keys]
        for table, row in rows:
            tables[table].append({"sector": name, **row})
    return tables


def _fit_rows(model: SectorModel, settings: RiskMapSettings) -> Rows:
    yield "risk_models", _annotated(model, diagnostics.model_row(model, settings.significance))
    for table, rows in (
        ("risk_variables", diagnostics.variable_rows(model, settings.significance)),
        ("risk_coefficients", diagnostics.coefficient_rows(model.equation)),
        ("risk_unit_roots", diagnostics.unit_root_rows(model)),
    ):
        yield from ((table, row) for row in rows)


def _forecast_rows(
    model: SectorModel, simulation: SimulatedPaths, settings: RiskMapSettings
) -> Rows:
    quantiles, bands = list(_BAND_QUANTILES.values()), {}
    if model.explosive_quantiles:
        yield "risk_bands", {"method": "held", "step": 0, **EXPLOSIVE_RATIO.columns}
    else:
        yield from _distribution_rows(model, "base", "base", model.base)
        held = model.distribution({})
        bands["held"] = np.array([at_quantile(held, model.grid, each) for each in quantiles])
    # A simulated path leaves an explosive quantile after one month, so it does not explode.
    bands["simulated"] = np.quantile(simulation.ratios, quantiles, axis=1)
    for method, values in bands.items():
        for step, band in enumerate(np.c_[np.full(len(quantiles), model.ratio), values].T):
            figures = dict(zip(_BAND_QUANTILES, band, strict=True))
            yield "risk_bands", {"method": method, "step": step, **figures}
    for name, driver in model.drivers.items():
        paths = {"base": driver.published(model.base_paths[name])}
        reason: Mapping[str, str] = {}
        if driver.variable.shock and stress_explodes(model, name, settings):
            reason = EXPLOSIVE_PATH.columns
        elif driver.variable.shock:
            paths["stressed"] = driver.published(stressed_path(model, name, settings))
        for step in range(model.horizon + 1):
            levels = {key: path[step] for key, path in paths.items()}
            yield "risk_paths", {"variable": name, "step": step, **levels, **reason}


def _shock_rows(
    model: SectorModel, shocks: list[str], simulation: SimulatedPaths, settings: RiskMapSettings
) -> Rows:
    for name in shocks:
        if name in model.left_out:
            yield "risk_map", {"shock": name, **model.left_out[name].columns}
            continue
        path = stressed_path(model, name, settings)
        stressed = model.distribution({name: path})[-1]
        if stress_explodes(model, name, settings):
            row: Row = {"explosive": True, **EXPLOSIVE_PATH.columns}
        else:
            row = checked_damage(model, stressed, 1)
        if "status" not in row:
            row |= deterioration(model, name, stressed.mean(), simulation)
            row["monthly_change"] = path.mean()
            if not row["probability"]:
                row["note"] = f"No path gets there: the probability is under 1/{len(model.grid)}."
            yield from _distribution_rows(model, "shock", name, stressed)
        yield "risk_map", _annotated(model, {"shock": name} | row)


def _scenario_rows(
    model: SectorModel,
    sector: str,
    episodes: dict[str, pd.Timestamp],
    own: dict[str, pd.DataFrame],
    settings: RiskMapSettings,
) -> Rows:
    for kind, name in [*(("historical", each) for each in episodes), *(("user", s) for s in own)]:
        key: Row = {"kind": kind, "scenario": name}
        try:
            if kind == "user":
                paths, caution = user_paths(model, sector, own[name], settings)
            else:
                main = settings.main_variables.get(name, ())
                paths, caution = historical_paths(model, episodes[name], main), None
        except NoResult as reason:
            yield "risk_scenarios", {**key, **reason.columns}
            continue
        stressed = model.distribution(paths)[-1]
        is_crisis = kind == "historical" and settings.historical[name] == CRISES.get(name)
        row = key | checked_damage(model, stressed, 1 if is_crisis else direction_of(model, paths))
        row |= {"moved": ", ".join(paths), "note": joined(row.get("note"), caution)}
        yield "risk_scenarios", _annotated(model, row)
        if "status" not in row:
            yield from _distribution_rows(model, kind, name, stressed)


def _distribution_rows(model: SectorModel, kind: str, name: str, ratios: np.ndarray) -> Rows:
    for quantile, ratio in zip(model.grid, ratios, strict=True):
        row = {"kind": kind, "scenario": name, "quantile": quantile, "ratio": ratio}
        yield "risk_distributions", row


def _annotated(model: SectorModel, row: Row) -> Row:
    """Add to the row notes on a short sample, and on data left out, replaced or extended."""
    notes = [row.get("note"), row.get("short_sample") and SHORT_SAMPLE_NOTE]
    left_out = ", ".join(model.left_out) or None
    if left_out:
        notes.append(f"Left out: {left_out}.")
    replacing = [each.source for each in model.drivers.values() if each.source.stand_in]
    notes += [source.note for source in replacing]
    stand_ins = ", ".join(source.series for source in replacing) or None
    if behind := [n for n, each in model.drivers.items() if len(each.levels) > len(each.observed)]:
        notes.append(f"Extended by forecast: {', '.join(behind)}.")
    if model.matched:
        notes.append(
            f"Lenders enter or leave the sums in {describe_months(model.matched)}: "
            "those changes cover the lenders that report in both months."
        )
    return row | {"left_out": left_out, "stand_ins": stand_ins, "note": joined(*notes)}
