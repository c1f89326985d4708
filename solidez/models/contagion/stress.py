"""What-ifs: bank failures, losses on loans and a fall in securities, followed through the system.

A failure is modelled as a loss of the bank's capital plus its interbank debt. Deposits are paid
first, so its interbank lenders collect nothing, and all its securities are sold.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from solidez.core.names import entity_names
from solidez.models.capital.settings import SolvencySettings
from solidez.models.contagion.bank_names import bank_label, find_bank
from solidez.models.contagion.rounds import NEVER, Cascade, trace_cascade
from solidez.models.contagion.settings import ContagionSettings
from solidez.models.contagion.system import (
    NO_LINKS,
    UNKNOWN,
    BankingSystem,
    bank_sheets,
    build_system,
    unknown_loans,
)
from solidez.models.contagion.what_if import EACH_BANK, WhatIf
from solidez.tables.status import NoResult, Status

_LOSSES = ["loan_loss", "securities_loss", "interbank_loss"]


@dataclass(frozen=True, eq=False)
class Stress:
    """The result of one what-if."""

    summary: dict[str, Any]
    """Its row of `stress_summary`."""
    banks: pd.DataFrame
    """Its rows of `stress_results`."""
    prices: np.ndarray
    """The opening price, then the price after each round's sales."""


class StressTest:
    """Runs what-ifs on one month's banks.

    Parameters
    ----------
    system : BankingSystem
        The banks, with amounts in pesos.
    sheets : DataFrame
        The month's rows of `balance_sheets`, which give the banks' names.
    """

    def __init__(self, system: BankingSystem, sheets: pd.DataFrame) -> None:
        self.system = system
        rows = bank_sheets(sheets)
        names = entity_names(rows["name"].dropna().to_dict(), rows["bank"])
        self.names: Mapping[str, str] = {bank: names.get(bank, bank) for bank in rows["bank"]}

    def run(self, what_if: WhatIf) -> Stress:
        """Follow one what-if through the system.

        Parameters
        ----------
        what_if : WhatIf
            The banks that fail, the losses on loans and the fall in securities.

        Returns
        -------
        Stress
            The effect on each bank, and totals that leave out the banks in `what_if.fail`.

        Raises
        ------
        NoResult
            If a named bank is not found or not modelled, or no bank's loans of a named modality are
            known. Also if the what-if has only failures, the matrix is unknown, and no failing bank
            has securities.
        """
        system = self.system
        failing = sorted({self._modelled(wanted) for wanted in what_if.fail})
        failed = np.isin(system.banks, failing)
        spreads = system.exposure_source != UNKNOWN or system.securities[failed].any()
        if failing and not (spreads or what_if.loss or what_if.securities_fall):
            note = "The interbank matrix is unknown, and no failing bank has securities to sell."
            raise NoResult(Status.MISSING_INPUT, note)
        loss, unknown = self._loan_loss(what_if, failed)
        # The extra peso makes a failed bank insolvent even if it has no interbank debt.
        shocks = np.where(failed, np.maximum(loss, system.capital + system.debt + 1), loss)
        cascade = trace_cascade(system, shocks, 1 - what_if.securities_fall)
        columns = self._columns(cascade, failed)
        totals = _totals(columns, cascade)
        baseline = _totals(self._columns(self._baseline, failed), self._baseline)
        summary = {
            "what_if": what_if.name,
            "description": self._describe(what_if, failing),
            **totals,
            **{
                f"added_{name}": totals[name] - baseline[name]
                for name in ("defaults", "capital_lost")
            },
            "exposure_source": system.exposure_source,
            "note": self._cautions(unknown),
        }
        if system.exposure_source == UNKNOWN:
            summary |= {"interbank_loss": np.nan, "outside_loss": np.nan}
            columns |= {"interbank_loss": np.nan, "unpaid": np.nan}
        banks = self._with_statuses(pd.DataFrame(columns), {**system.left_out, **unknown})
        return Stress(summary, banks.assign(what_if=what_if.name), cascade.prices)

    def _modelled(self, wanted: str) -> str:
        bank = find_bank(wanted, self.names)
        if why := self.system.left_out.get(bank):
            label = bank_label(bank, self.names)
            raise NoResult(why.status, f"{label} is outside the model. {why.note}")
        return bank

    def _loan_loss(
        self, what_if: WhatIf, failed: np.ndarray
    ) -> tuple[np.ndarray, dict[str, NoResult]]:
        """Each bank's known loss in pesos, and the banks whose loss is partly unknown."""
        loss, unknown = np.zeros(len(failed)), {}
        for modality, share in sorted(what_if.loss.items()):
            loans = self.system.loans_of(modality)
            if np.isnan(loans).all():
                raise unknown_loans(modality, "the banks'")
            loss += share * np.nan_to_num(loans)
            for place in np.flatnonzero(np.isnan(loans) & ~failed):
                unknown[self.system.banks[place]] = unknown_loans(modality)
        return loss, unknown

    def _columns(self, cascade: Cascade, failed: np.ndarray) -> dict[str, Any]:
        system, end = self.system, cascade.end
        after = {
            "solvency_after": end.net_worth / np.where(end.rwa > 0, end.rwa, np.nan),
            "capital_after": end.net_worth,
            "loan_loss": end.shocks,
            "securities_loss": end.fire_sale_loss,
            "interbank_loss": end.written_off,
        }
        rounds = {"default_round": cascade.default_round, "sale_round": cascade.sale_round}
        return {
            "bank": system.banks,
            "failed": failed,
            **{name: np.where(when == NEVER, np.nan, when) for name, when in rounds.items()},
            "breached": end.breached[0],
            "solvency_before": system.capital / system.rwa,
            "capital_before": system.capital,
            **{name: np.where(failed, np.nan, values[0]) for name, values in after.items()},
            "unpaid": end.unpaid[0],
            "sold": end.sales[0],
            "price": end.price[0],
            "status": Status.OK.value,
            "note": system.labels["note"].to_numpy(),
        }

    def _with_statuses(self, rows: pd.DataFrame, gaps: Mapping[str, NoResult]) -> pd.DataFrame:
        if gaps:
            empty = pd.DataFrame([{"bank": bank, **why.columns} for bank, why in gaps.items()])
            rows = pd.concat([rows[~rows["bank"].isin(gaps)], empty], ignore_index=True)
        return rows.assign(name=rows["bank"].map(self.names))

    def _describe(self, what_if: WhatIf, failing: list[str]) -> str:
        parts = [f"{bank_label(bank, self.names)} fails" for bank in failing]
        parts += [f"{100 * s:g}% of {m} loans are lost" for m, s in sorted(what_if.loss.items())]
        if what_if.securities_fall or not parts:
            parts.append(f"securities fall {100 * what_if.securities_fall:g}%")
        return "; ".join(parts)

    def _cautions(self, unknown: Mapping[str, NoResult]) -> str | None:
        cautions = list(self._standing_cautions)
        if unknown:
            cautions.append(f"Losses are understated: loans are unknown for {', '.join(unknown)}.")
        return " ".join(cautions) or None

    @cached_property
    def _baseline(self) -> Cascade:
        """The cascade with no shock. A bank may already be under the minimum, or insolvent."""
        return trace_cascade(self.system, np.zeros(len(self.system.banks)))

    @cached_property
    def _standing_cautions(self) -> list[str]:
        system = self.system
        cautions = list(system.cautions)
        if system.exposure_source == NO_LINKS:
            cautions.append("No bank has an interbank position.")
        if weak := np.count_nonzero(system.capital < system.minimum * system.rwa):
            cautions.append(
                f"Banks under the minimum before any shock: {weak}. With no what-if the price "
                f"would be {self._baseline.end.price[0]:.4f}, and the figures include that."
            )
        return cautions


def _totals(columns: Mapping[str, Any], cascade: Cascade) -> dict[str, Any]:
    """The totals of the banks that the what-if did not make fail."""
    others = ~columns["failed"]
    losses = {name: np.nansum(columns[name][others]) for name in _LOSSES}
    capital = np.nansum(columns["capital_before"][others])
    return {
        "defaults": np.isfinite(columns["default_round"][others]).sum(),
        "breaches": columns["breached"][others].sum(),
        "sellers": np.isfinite(columns["sale_round"][others]).sum(),
        "rounds": max(cascade.default_round.max(), cascade.sale_round.max()),
        "price": cascade.end.price[0],
        **losses,
        "outside_loss": cascade.end.outside_loss[0],
        "capital_lost": sum(losses.values()) / capital if capital > 0 else np.nan,
    }


def monthly_what_ifs(
    sheets: pd.DataFrame,
    loan_book: pd.DataFrame,
    exposures: pd.DataFrame,
    settings: ContagionSettings,
    solvency: SolvencySettings,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Run the what-ifs in the settings, and each bank's failure if `fail_each_bank` is set.

    Parameters
    ----------
    sheets : DataFrame
        The month's rows of `balance_sheets`.
    loan_book : DataFrame
        The month's rows of `loan_book`.
    exposures : DataFrame
        The month's rows of `interbank_exposures`.
    settings : ContagionSettings
        The `[contagion]` settings.
    solvency : SolvencySettings
        The minimum solvency, and the rules for capital and risk weights.

    Returns
    -------
    summary : DataFrame
        Rows of `stress_summary`. A what-if that cannot be run has a status.
    results : DataFrame
        Rows of `stress_results`, for the what-ifs that ran.
    """
    each = bank_sheets(sheets).index if settings.fail_each_bank else ()
    what_ifs = [*settings.what_if, *(WhatIf(name=EACH_BANK + b, fail=(b,)) for b in each)]
    try:
        test = StressTest(build_system(sheets, loan_book, exposures, settings, solvency), sheets)
    except NoResult as why:
        return pd.DataFrame([{"what_if": w.name, **why.columns} for w in what_ifs]), pd.DataFrame()
    summaries, banks = [], []
    for what_if in what_ifs:
        try:
            stress = test.run(what_if)
        except NoResult as why:
            summaries.append({"what_if": what_if.name, **why.columns})
        else:
            summaries.append(stress.summary)
            banks.append(stress.banks)
    return pd.DataFrame(summaries), pd.concat(banks or [pd.DataFrame()], ignore_index=True)
