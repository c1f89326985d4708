"""The entry to the contagion model: from a month's input tables to its result tables."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.models.capital.settings import SolvencySettings
from solidez.models.contagion.allocation import Allocation, allocate_capital, standard_errors
from solidez.models.contagion.clearing import clear, clearing_prices
from solidez.models.contagion.comparison import compare_banks
from solidez.models.contagion.distributions import loss_rows, probability_rows
from solidez.models.contagion.incremental import system_losses
from solidez.models.contagion.scenarios import bootstrapped_shocks, draw_scores, normal_shocks
from solidez.models.contagion.settings import ContagionSettings
from solidez.models.contagion.system import BankingSystem, bank_sheets, build_system
from solidez.models.contagion.tails import quantile_with_error
from solidez.tables.status import NoResult, joined

_FEW_IN_TAIL = 50


@dataclass(frozen=True, eq=False)
class Contagion:
    """The rows of each result table. A table that could not be computed is empty."""

    capital: pd.DataFrame
    """`macroprudential_capital`."""
    summary: pd.DataFrame
    """`contagion_summary`."""
    losses: pd.DataFrame = field(default_factory=pd.DataFrame)
    """`contagion_losses`."""
    probabilities: pd.DataFrame = field(default_factory=pd.DataFrame)
    """`contagion_probabilities`."""
    iterations: pd.DataFrame = field(default_factory=pd.DataFrame)
    """`macroprudential_iterations`."""
    comparison: pd.DataFrame = field(default_factory=pd.DataFrame)
    """`macroprudential_comparison`."""
    groups: pd.DataFrame = field(default_factory=pd.DataFrame)
    """`macroprudential_groups`."""


def monthly_contagion(
    sheets: pd.DataFrame,
    loan_book: pd.DataFrame,
    exposures: pd.DataFrame,
    quantiles: pd.DataFrame,
    month: pd.Timestamp,
    settings: ContagionSettings,
    solvency: SolvencySettings,
    seed: int,
) -> Contagion:
    """Simulate losses at actual capital, find the required capital, and simulate losses at that.

    Parameters
    ----------
    sheets : DataFrame
        The month's rows of `balance_sheets`.
    loan_book : DataFrame
        The month's rows of `loan_book`.
    exposures : DataFrame
        The month's rows of `interbank_exposures`.
    quantiles : DataFrame
        The month's rows of `loss_quantiles`. They are read only if `shocks` is "bootstrap".
    month : Timestamp
        The first day of the month.
    settings : ContagionSettings
        The `[contagion]` settings.
    solvency : SolvencySettings
        The minimum solvency, and the rules for capital and risk weights.
    seed : int
        The project's seed. The random draws also depend on the month.

    Returns
    -------
    Contagion
        The rows of each table. Missing inputs and a failed search give a status, not an error.

    Notes
    -----
    The method is that of Cabrera, Corredor-Waldron and Quicazán (2012). The equations are in
    `clearing.clear`, `incremental.incremental_risk` and `allocation.allocate_capital`.
    """
    try:
        system = build_system(
            sheets, loan_book, exposures, settings, solvency, settings.shocked_loans
        )
        system, shocks = _shocked(system, quantiles, month, settings, seed)
        outcomes = [_outcomes(system, shocks, "actual", settings.tail)]
        summary = _summary(system, shocks, settings)
    except NoResult as reason:
        ending = {"converged": False, **reason.columns}
        banks = bank_sheets(sheets)[["bank"]].assign(**ending)
        return Contagion(banks, pd.DataFrame([ending]))

    rows, tables = _held(system), {}
    try:
        allocation = allocate_capital(system, shocks, settings)
        tables["iterations"], ending = _history(system, allocation), allocation.columns
        if allocation.converged:
            required = allocation.best.capital
            rows = _required(rows, system, shocks, allocation, settings)
            moved = replace(system, capital=required)
            outcomes.append(_outcomes(moved, shocks, "required", settings.tail))
            tables["comparison"], tables["groups"] = compare_banks(
                system, required, sheets, loan_book, settings.tolerance
            )
            summary["capital_moved"] = (required - system.capital).clip(min=0).sum()
    except NoResult as reason:
        rows, ending = _held(system), {"converged": False, **reason.columns}

    why, cautions = ending.pop("note", None), _cautions(settings, ending)
    rows["note"] = [joined(why, note, *cautions) for note in rows["note"]]
    summary["note"] = joined(why, _system_note(system), *cautions)
    left_out = [
        {"bank": bank, "converged": False, **gap.columns} for bank, gap in system.left_out.items()
    ]
    losses, probabilities = (
        pd.concat(each, ignore_index=True) for each in zip(*outcomes, strict=True)
    )
    return Contagion(
        pd.DataFrame([*rows.assign(**ending).to_dict("records"), *left_out]),
        pd.DataFrame([summary | ending]),
        losses,
        probabilities,
        **tables,
    )


def _shocked(
    system: BankingSystem,
    quantiles: pd.DataFrame,
    month: pd.Timestamp,
    settings: ContagionSettings,
    seed: int,
) -> tuple[BankingSystem, np.ndarray]:
    scores = draw_scores(system.banks, month, settings, seed)
    if settings.shocks == "normal":
        return system, normal_shocks(system, scores, settings)
    shocks, borrowed = bootstrapped_shocks(system, scores, quantiles, settings)
    caution = "Proxy: it takes the system's loss distribution."
    notes = [
        joined(note, caution if bank in borrowed else None)
        for bank, note in system.labels["note"].items()
    ]
    return replace(system, labels=system.labels.assign(note=notes)), shocks


def _outcomes(
    system: BankingSystem, shocks: np.ndarray, basis: str, tail: float
) -> tuple[pd.DataFrame, pd.DataFrame]:
    clearing = clear(system, shocks)
    notes = {**system.labels["note"], SYSTEM: _system_note(system)}

    def labelled(rows: pd.DataFrame) -> pd.DataFrame:
        note = rows["bank"].map(notes).astype(object)
        return rows.assign(basis=basis, note=rows["note"].fillna(note) if "note" in rows else note)

    return labelled(loss_rows(clearing, tail)), labelled(probability_rows(clearing))


def _summary(
    system: BankingSystem, shocks: np.ndarray, settings: ContagionSettings
) -> dict[str, object]:
    losses = system_losses(system, shocks)
    value_at_risk, error = quantile_with_error(losses, settings.tail)
    row: dict[str, object] = {
        "banks": len(system.banks),
        "banks_left_out": len(system.left_out),
        "scenarios": len(shocks),
        "tail": settings.tail,
        "exposure_source": system.exposure_source,
        "capital": system.capital.sum(),
        "solvency": system.capital.sum() / system.rwa.sum(),
        "alpha": system.alpha,
        "value_at_risk": float(value_at_risk),
        "value_at_risk_se": float(error),
    }
    if settings.quantile == "arch":
        from solidez.models.contagion.arch_quantile import arch_var

        fit = arch_var(losses, settings.tail, settings.arch_lags)
        row["arch_value_at_risk"] = fit.value_at_risk
        row |= {"kupiec_p": fit.kupiec_p, "christoffersen_p": fit.christoffersen_p}
    return row


def _held(system: BankingSystem) -> pd.DataFrame:
    return system.labels.reset_index(drop=True).assign(
        bank=system.banks,
        capital=system.capital,
        rwa=system.rwa,
        solvency=system.capital / system.rwa,
        exposure_source=system.exposure_source,
    )


def _required(
    rows: pd.DataFrame,
    system: BankingSystem,
    shocks: np.ndarray,
    allocation: Allocation,
    settings: ContagionSettings,
) -> pd.DataFrame:
    found = allocation.best
    increment_error, target_error = standard_errors(system, shocks, found, settings)
    kept = "It holds little but securities, so it keeps its capital and is not in the sharing."
    return rows.assign(
        note=[
            joined(note, dealer and kept)
            for note, dealer in zip(rows["note"], system.dealers, strict=True)
        ],
        required_capital=found.capital,
        required_capital_se=target_error,
        required_solvency=found.capital / system.rwa,
        capital_change=found.capital / rows["capital"].where(rows["capital"] > 0) - 1,
        at_floor=found.target <= settings.floor * system.rwa,
        incremental_var=found.risk.increments,
        incremental_var_se=increment_error,
    )


def _history(system: BankingSystem, allocation: Allocation) -> pd.DataFrame:
    history, banks = allocation.history, len(system.banks)
    capital = np.array([each.capital for each in history])
    return pd.DataFrame(
        {
            "iteration": np.arange(1, len(history) + 1).repeat(banks),
            "bank": system.banks * len(history),
            "method": np.repeat([each.method for each in history], banks),
            "risk_measure": np.repeat([each.measure for each in history], banks),
            "capital": capital.ravel(),
            "solvency": (capital / system.rwa).ravel(),
            "target_solvency": np.concatenate([each.target / system.rwa for each in history]),
            "residual": np.repeat([each.residual for each in history], banks),
        }
    )


def _cautions(settings: ContagionSettings, ending: dict[str, object]) -> list[str]:
    cautions = []
    if ending["converged"] and ending["risk_measure"] == "expected_shortfall":
        cautions.append(
            f"Expected shortfall at {1 - settings.shortfall_tail:.1%} stands for the value at "
            "risk, which gave no fixed point."
        )
    if (in_tail := settings.tail * settings.scenarios) < _FEW_IN_TAIL:
        cautions.append(f"With {in_tail:.3g} scenarios in the tail, standard errors are too low.")
    return cautions


def _system_note(system: BankingSystem) -> str | None:
    (price,) = clearing_prices(system, np.zeros((1, len(system.banks))))
    return joined(
        f"Banks under the minimum sell with no shock, which takes the price to {price:.4f}."
        if price < 1
        else None,
        *system.cautions,
    )
