"""The causes of the change in net capital since a base month."""

from typing import Any, NamedTuple

import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.core.months import month_label, parse_month
from solidez.models.net_capital.deflators import Deflator, choose_deflator
from solidez.models.net_capital.settings import NetCapitalSettings
from solidez.tables.net_capital import NET_CAPITAL_DECOMPOSITION
from solidez.tables.srisk import GROUP
from solidez.tables.status import NoResult, Status, joined

Row = dict[str, Any]
Period = tuple[Row, Row]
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
        Columns `month`, `bank`, `equity` and `liabilities` (pesos), for the same months.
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

    Notes
    -----
    The effects are summed over the periods between a bank's reorganisations. Each period uses the
    group's liabilities only if both of its ends have them. What this leaves out of the change is
    `coverage_effect`.
    """
    known = srisk[srisk["month"] <= month].sort_values(["k", "month", "bank"])
    sheets = balance_sheets[["month", "bank", "equity", "liabilities"]]
    known = known.merge(sheets, "left", ["month", "bank"], suffixes=("", "_own"))
    usable = (known["status"] == Status.OK) & (known["bank"] != SYSTEM) & (known["equity"] > 0)
    if settings.base_month:
        usable &= known["month"] >= parse_month(settings.base_month)
    rows = []
    for k, current in known[known["month"] == month].groupby("k"):
        periods = _periods(known[usable & (known["k"] == k)])
        bases = {bank: own[0][0] for bank, own in periods.items()}
        periods = {bank: own for bank, own in periods.items() if own[-1][1]["month"] == month}
        ends = [*bases.values(), *(row for own in periods.values() for pair in own for row in pair)]
        deflator = choose_deflator(indices, {month, *(row["month"] for row in ends)}, price_month)
        banks = []
        for row in current[current["bank"] != SYSTEM].to_dict("records"):
            try:
                figures = _bank(row, periods.get(row["bank"], []), deflator, settings)
            except NoResult as failure:
                figures = failure.columns
            banks.append({"bank": row["bank"]} | figures)
        system = {"bank": SYSTEM} | _system(banks, bases, deflator, month)
        for total in current[current["bank"] == SYSTEM].to_dict("records"):
            if total["status"] != Status.OK:
                system = {name: total[name] for name in ("bank", "status", "note")}
        for row in (*banks, system):
            if row["status"] == Status.OK:
                caution = deflator.lack and f"In current pesos. {deflator.lack}"
                row |= deflator.columns | {"note": joined(row["note"], caution)}
            rows.append(row | {"month": month, "k": k})
    return pd.DataFrame(rows, columns=NET_CAPITAL_DECOMPOSITION.names)


def _periods(rows: pd.DataFrame) -> dict[str, list[Period]]:
    """The first and last row of each period that a bank's reorganisations leave, in order."""
    periods: dict[str, list[Period]] = {}
    key = ["bank", "last_reorganisation"]
    firsts, lasts = (
        rows.drop_duplicates(key, keep=end).sort_values(["bank", "month"]).to_dict("records")
        for end in ("first", "last")
    )
    for first, last in zip(firsts, lasts, strict=True):
        periods.setdefault(first["bank"], []).append((first, last))
    return periods


def _position(row: Row, deflator: Deflator, liabilities: str = "liabilities") -> Position:
    factor, equity = deflator.factors[row["month"]], row["equity"]
    valuation = row["market_cap"] / equity
    return Position(equity * factor, valuation, row["lrmes"], row[liabilities] * factor)


def _bank(row: Row, periods: list[Period], deflator: Deflator, settings: NetCapitalSettings) -> Row:
    if row["status"] != Status.OK:
        raise NoResult(Status(row["status"]), row["note"])
    if not row["equity"] > 0:
        raise NoResult(Status.INFEASIBLE, "Market value over book equity needs positive equity.")
    if not periods:
        note = f"The base month, {settings.base_month}, is still to come."
        raise NoResult(Status.TOO_LITTLE_HISTORY, note)
    base, k, notes = periods[0][0], row["k"], []
    if settings.base_month not in (None, month_label(base["month"])):
        notes.append(f"The bank has no figures for {settings.base_month}.")
    parts, breaks = [], []
    for first, last in periods:
        switched = (first["liabilities_of"] == GROUP) != (last["liabilities_of"] == GROUP)
        debts = "liabilities_own" if switched else "liabilities"
        start, end = (_position(each, deflator, debts) for each in (first, last))
        parts.append(decompose(start, end, k))
        if first is not base:
            breaks.append(f"the reorganisation of {month_label(first['last_reorganisation'])}")
        if switched:
            breaks.append("a switch between the bank's and the group's liabilities")
    if breaks:
        notes.append(f"coverage_effect has {joined(*breaks, separator=' and ')}.")
    change = _position(row, deflator).net_capital(k) - _position(base, deflator).net_capital(k)
    return {name: sum(part[name] for part in parts) for name in EFFECTS} | {
        "change": change,
        "base_month": base["month"],
        "coverage_effect": change - sum(part["change"] for part in parts),
        "status": Status.OK.value,
        "note": joined(*notes),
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
    terms = (*EFFECTS, "coverage_effect")
    effects = {name: sum(row[name] for row in covered.values()) for name in terms}
    effects["coverage_effect"] += sum(first[b] for b in entered) - sum(first[b] for b in left)
    groups = {"Covers": list(covered), "Joined since the base:": entered, "No longer has": left}
    groups["Changed basis:"] = [bank for bank, row in covered.items() if row["coverage_effect"]]
    return effects | {
        "change": sum(effects.values()),
        "base_month": start,
        "status": Status.OK.value,
        "note": " ".join(f"{verb} {', '.join(ids)}." for verb, ids in groups.items() if ids),
    }
