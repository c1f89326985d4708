"""The causes of the change in net capital since a base month."""

from typing import Any, NamedTuple

import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.core.months import month_label, parse_month
from solidez.models.net_capital.deflators import Deflator, choose_deflator
from solidez.models.net_capital.settings import NetCapitalSettings
from solidez.tables.net_capital import NET_CAPITAL_DECOMPOSITION
from solidez.tables.status import NoResult, Status, joined

Row = dict[str, Any]
EFFECTS = tuple(f"{x}_effect" for x in ("equity", "valuation", "lrmes", "liabilities", "cross"))


class Position(NamedTuple):
    """The four variables that determine a bank's net capital."""

    equity: float
    """Book equity B, in pesos."""
    valuation: float
    """Market value over book equity, q."""
    lrmes: float
    """The share's expected fall in a crisis, as a fraction."""
    liabilities: float
    """Book liabilities D, in pesos."""

    def net_capital(self, k: float) -> float:
        """(1 - k) B q (1 - LRMES) - k D, in pesos."""
        return (1 - k) * self.equity * self.valuation * (1 - self.lrmes) - k * self.liabilities


def decompose(base: Position, now: Position, k: float) -> dict[str, float]:
    """Split the change in net capital into five effects.

    Parameters
    ----------
    base, now : Position
        The bank in the two months, in pesos of the same month.
    k : float
        The capital ratio, as a fraction.

    Returns
    -------
    dict of str to float
        `change`, and the `EFFECTS` that sum to it, in pesos.

    Notes
    -----
    The effect of B, q, LRMES or D is the change in (1 - k) B q (1 - LRMES) - k D if only that
    variable had moved. The cross effect contains the products of the changes in B, q and LRMES.
    Compare Sánchez-Quinto (2021), figure 4.
    """
    start = base.net_capital(k)
    effects = {
        f"{name}_effect": base._replace(**{name: value}).net_capital(k) - start
        for name, value in now._asdict().items()
    }
    change = now.net_capital(k) - start
    return {"change": change, **effects, "cross_effect": change - sum(effects.values())}


def monthly_decomposition(
    srisk: pd.DataFrame,
    balance_sheets: pd.DataFrame,
    indices: dict[str, pd.Series],
    month: pd.Timestamp,
    price_month: pd.Timestamp,
    settings: NetCapitalSettings,
) -> pd.DataFrame:
    """Decompose the change in each bank's net capital, and in the system's.

    Parameters
    ----------
    srisk : DataFrame
        The history of the table `srisk`.
    balance_sheets : DataFrame
        Columns `month`, `bank` and `equity` (pesos), for the same months.
    indices : dict of str to Series
        The result of `price_indices`.
    month : Timestamp
        The first day of the month.
    price_month : Timestamp
        The month in whose pesos the effects are given.
    settings : NetCapitalSettings
        Gives `base_month`.

    Returns
    -------
    DataFrame
        The table `net_capital_decomposition`, with a row for each of the month's rows of `srisk`.
        If there is no deflator, amounts are in current pesos and the note says so.
    """
    known = srisk[srisk["month"] <= month].sort_values(["k", "month", "bank"])
    known = known.merge(balance_sheets[["month", "bank", "equity"]], "left", ["month", "bank"])
    usable = (known["status"] == Status.OK) & (known["bank"] != SYSTEM) & (known["equity"] > 0)
    if settings.base_month:
        usable &= known["month"] >= parse_month(settings.base_month)
    rows = []
    for k, current in known[known["month"] == month].groupby("k"):
        firsts = known[usable & (known["k"] == k)].drop_duplicates("bank")
        bases = {row["bank"]: row for row in firsts.to_dict("records")}
        deflator = choose_deflator(indices, {month, *firsts["month"]}, price_month)
        banks = []
        for row in current[current["bank"] != SYSTEM].to_dict("records"):
            try:
                figures = _bank(row, bases.get(row["bank"]), deflator, settings)
            except NoResult as failure:
                figures = failure.columns
            banks.append({"bank": row["bank"]} | figures)
        system = {"bank": SYSTEM} | _system(banks, bases, deflator, month)
        for row in (*banks, system):
            if row["status"] == Status.OK:
                caution = deflator.lack and f"In current pesos. {deflator.lack}"
                row |= deflator.columns | {"note": joined(row["note"], caution)}
            rows.append(row | {"month": month, "k": k})
    return pd.DataFrame(rows, columns=NET_CAPITAL_DECOMPOSITION.names)


def _position(row: Row, deflator: Deflator) -> Position:
    factor, equity = deflator.factors[row["month"]], row["equity"]
    valuation = row["market_cap"] / equity
    return Position(equity * factor, valuation, row["lrmes"], row["liabilities"] * factor)


def _bank(row: Row, base: Row | None, deflator: Deflator, settings: NetCapitalSettings) -> Row:
    if row["status"] != Status.OK:
        raise NoResult(Status(row["status"]), row["note"])
    if not row["equity"] > 0:
        raise NoResult(Status.INFEASIBLE, "Market value over book equity needs positive equity.")
    if base is None:
        note = f"The base month, {settings.base_month}, is still to come."
        raise NoResult(Status.TOO_LITTLE_HISTORY, note)
    late = settings.base_month not in (None, month_label(base["month"]))
    return decompose(_position(base, deflator), _position(row, deflator), row["k"]) | {
        "base_month": base["month"],
        "coverage_effect": 0.0,
        "status": Status.OK.value,
        "note": f"The bank has no figures for {settings.base_month}." if late else "",
    }


def _system(
    banks: list[Row], bases: dict[str, Row], deflator: Deflator, month: pd.Timestamp
) -> Row:
    """Sum the banks. A bank that joins adds its first net capital. One that leaves subtracts it."""
    covered = {row["bank"]: row for row in banks if row["status"] == Status.OK}
    if not covered:
        note = f"No bank has a decomposition in {month_label(month)}."
        return NoResult(Status.INCOMPLETE, note).columns
    start = min(base["month"] for base in bases.values())
    original = {bank for bank, base in bases.items() if base["month"] == start}
    entered, left = sorted(covered.keys() - original), sorted(original - covered.keys())
    first = {b: _position(base, deflator).net_capital(base["k"]) for b, base in bases.items()}
    effects = {name: sum(row[name] for row in covered.values()) for name in EFFECTS}
    effects["coverage_effect"] = sum(first[b] for b in entered) - sum(first[b] for b in left)
    groups = {"Covers": list(covered), "Joined since the base:": entered, "No longer has": left}
    return effects | {
        "change": sum(effects.values()),
        "base_month": start,
        "status": Status.OK.value,
        "note": " ".join(f"{verb} {', '.join(ids)}." for verb, ids in groups.items() if ids),
    }
