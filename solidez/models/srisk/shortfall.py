"""The capital that each listed bank, and their system, would lack in a crisis."""

from typing import Any

import numpy as np
import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.core.months import month_label
from solidez.models.reorganisations import with_known
from solidez.models.srisk.listed import with_known_splices
from solidez.models.srisk.listings import Exchange, Listing, actions_of
from solidez.models.srisk.paid_in import GIVE_SHARES, count_from_capital, refuse_split
from solidez.models.srisk.settings import SriskSettings
from solidez.tables.sources import HOLDING_COMPANY
from solidez.tables.srisk import GIVEN, GROUP, MIXED, OWN, PAID_IN, SRISK
from solidez.tables.status import NoResult, Status, joined

Row = dict[str, Any]
# A group's liabilities over its bank's. The limits allow for rounding, and catch a stray zero.
_LEAST_GROUP, _LARGEST_GROUP = 0.999, 10
# These banks are still listed and in business, so a sum without them is not the system.
_UNMEASURED = (Status.REORGANISED, Status.INFEASIBLE)
# A close gets a note if the index has had this many closes since.
_MISSED_DAYS = 3


def monthly_srisk(
    lrmes: pd.DataFrame,
    balance_sheets: pd.DataFrame,
    prices: pd.DataFrame,
    shares: pd.DataFrame,
    actions: pd.DataFrame,
    month: pd.Timestamp,
    settings: SriskSettings,
    reorganisations: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Compute each bank's capital shortfall and SRISK from its LRMES.

    Parameters
    ----------
    lrmes : DataFrame
        The frame `lrmes` of `monthly_lrmes`. It needs `month`, `bank`, `lrmes` and `std_error`
        (fractions), `status` and `note`. `lrmes_beta` and `lrmes_beta_std_error` are optional.
    balance_sheets : DataFrame
        Columns `month`, `bank` and `liabilities` (pesos). The optional `group_liabilities` is used
        instead, where it has a value. The optional `paid_in_capital` counts the shares of a known
        listed bank that has no row in `shares`.
    prices : DataFrame
        Columns `date`, `ticker` and `close` (pesos a share).
    shares : DataFrame
        Columns `date`, `ticker`, `bank` and `shares` (the count in force from that date).
    actions : DataFrame
        Corporate actions, with columns `date`, `ticker` and `factor`. It may be empty.
    month : Timestamp
        The first day of the month.
    settings : SriskSettings
        Such as ``Settings().srisk``. It gives the capital ratios `k`.
    reorganisations : DataFrame, optional
        Columns `month`, `bank` and `reorganisation`: events besides those that Solidez knows.

    Returns
    -------
    DataFrame
        The table `srisk`, with amounts in pesos. For each k, it has a row for each bank in the
        month's `lrmes`, and one for `system`. A bank that cannot be computed has a status and a
        note.

    Notes
    -----
    With book liabilities D and market value W (Sánchez-Quinto, 2021, equation 2)::

        shortfall = k D - (1 - k) W (1 - LRMES)        SRISK = max(shortfall, 0)

    The system's SRISK sums only the positive shortfalls, because in a crisis one bank's surplus is
    not available to another. The columns that end in `_beta` use `lrmes_beta`, and
    `srisk_no_crisis` uses an LRMES of zero.

    The share values the whole group, so SRISK on the bank's own liabilities is a lower bound. Once
    the share is that of a holding company, the bank and the system have no figure without the
    group's liabilities.

    Examples
    --------
    A bank owes 1,000 pesos, and its 10 shares are worth 10 pesos each. With an LRMES of 40% and k =
    10%, it would lack 0.1 * 1000 - 0.9 * 100 * 0.6 = 46 pesos.

    >>> import pandas as pd
    >>> import solidez
    >>> month, day = pd.Timestamp("2024-12-01"), pd.Timestamp("2024-12-30")
    >>> bank, share = {"month": [month], "bank": "Alto"}, {"date": [day], "ticker": "ALTO"}
    >>> lrmes = pd.DataFrame(bank).assign(lrmes=0.4, std_error=0.0, status="ok", note=None)
    >>> sheets = pd.DataFrame(bank).assign(liabilities=1000.0)
    >>> prices = pd.DataFrame(share).assign(close=10.0)
    >>> shares = pd.DataFrame(share).assign(bank="Alto", shares=10)
    >>> actions = pd.DataFrame(share).assign(factor=1.0).head(0)
    >>> settings = solidez.Settings(srisk={"k": [0.1]}).srisk
    >>> rows = solidez.monthly_srisk(lrmes, sheets, prices, shares, actions, month, settings)
    >>> rows.set_index("bank")["srisk"].round(2).to_dict()
    {'Alto': 46.0, 'system': 46.0}
    """
    settings = with_known_splices(settings, shares)
    exchange = Exchange(prices, shares, month, settings)
    sheets = balance_sheets[balance_sheets["month"] == month].set_index("bank")
    debts = sheets.reindex(columns=["liabilities", "group_liabilities"]).astype(float)
    events = with_known(reorganisations, month)
    banks = []
    for row in lrmes[lrmes["month"] == month].sort_values("bank").to_dict("records"):
        try:
            own = events[events["bank"] == row["bank"]]
            _refuse_holding(row["bank"], own, exchange)
            owed = _liabilities(row["bank"], debts, own)
            banks.append(_position(row, owed, exchange, balance_sheets, actions, settings))
        except NoResult as failure:
            banks.append({"bank": row["bank"]} | failure.columns)
    rows = []
    for k in settings.k:
        at_k = [_shortfall(bank, k) if bank["status"] == Status.OK else bank for bank in banks]
        rows += [row | {"month": month, "k": k} for row in (*at_k, _system(at_k))]
    return pd.DataFrame(rows, columns=SRISK.names)


def market_value(
    exchange: Exchange, bank: str, actions: pd.DataFrame, settings: SriskSettings
) -> tuple[float, list[str]]:
    """Multiply the shares in force by the last close, and sum over the bank's classes.

    Parameters
    ----------
    exchange : Exchange
        The prices and share counts at the month's end.
    bank : str
        The bank's id.
    actions : DataFrame
        The table `corporate_actions`. A split between the last close and a newer count adjusts that
        close.
    settings : SriskSettings
        Gives `max_idle_days` and `max_quote_age_days`.

    Returns
    -------
    value : float
        The market value of equity, in pesos.
    notes : list of str
        Warnings about old closes, old counts and classes with no count.

    Raises
    ------
    NoResult
        If no shares are in force, or a class with shares has no recent enough close.
    """
    value, notes = 0.0, []
    for listing in exchange.classes(bank):
        ticker, count = listing.ticker, exchange.count(listing)
        if count is None:
            if len(listing.dates):
                notes.append(f"The market value leaves out {ticker}, which has no count in force.")
            continue
        shares, since = count
        if shares == 0:
            continue
        notes += _check_close(listing, exchange, settings)
        quoted = pd.Timestamp(listing.dates[-1])
        splits = actions_of(listing, actions, max(quoted, since), settings)
        splits = splits[splits["factor"].notna() & (splits["factor"] != 1)]
        if (splits["date"] > since).any():
            notes.append(
                f"The count of {ticker} is older than its corporate action of "
                f"{splits['date'].max():%Y-%m-%d}: check that it still holds."
            )
        # Trading often halts for a split, which leaves a new count beside an old close.
        unquoted = splits.loc[(splits["date"] > quoted) & (splits["factor"] > 0), "factor"]
        value += shares * listing.closes[-1] * unquoted.prod()
    if value == 0:
        raise NoResult(Status.NO_SHARES, f"No shares are in force on {exchange.end:%Y-%m-%d}.")
    return value, notes


def _check_close(listing: Listing, exchange: Exchange, settings: SriskSettings) -> list[str]:
    """A note if the last close is old. Raises NoResult if there is none, or it is too old."""
    ticker = listing.ticker
    if not len(listing.dates):
        raise NoResult(Status.MISSING_INPUT, f"{ticker} has shares in force but no prices.")
    last = listing.dates[-1]
    if exchange.age(last) > settings.max_quote_age_days:
        raise NoResult(
            Status.STOPPED_TRADING,
            f"{ticker} has no close after {last}. If it was retired, give it a count of 0.",
        )
    missed = (exchange.listing(settings.market).dates > last).sum()
    if exchange.age(last) > settings.max_idle_days or missed >= _MISSED_DAYS:
        return [f"{ticker} is valued at its close of {last}."]
    return []


def _value_from_capital(
    exchange: Exchange,
    bank: str,
    balance_sheets: pd.DataFrame,
    actions: pd.DataFrame,
    settings: SriskSettings,
) -> tuple[float, list[str]]:
    """As `market_value`, for a known bank. All its shares take the price of one class."""
    listed, (listing,) = exchange.known[bank], exchange.classes(bank)
    count = count_from_capital(listed, balance_sheets, exchange.month)
    notes = _check_close(listing, exchange, settings)
    refuse_split(listed, listing, actions, settings)
    return count * listing.closes[-1], notes


def _refuse_holding(bank: str, events: pd.DataFrame, exchange: Exchange) -> None:
    """The bank's paid-in capital does not count the shares of its holding company."""
    held = events.loc[events["reorganisation"] == HOLDING_COMPANY, "month"]
    if len(held) and bank in exchange.known:
        raise NoResult(
            Status.REORGANISED,
            f"Since {month_label(held.min())} the listed share is that of a holding company, whose "
            f"accounts are not the bank's. {GIVE_SHARES} Give its liabilities as "
            "group_liabilities in balance_sheets.",
        )


def _liabilities(bank: str, debts: pd.DataFrame, events: pd.DataFrame) -> Row:
    """The liabilities to set against the share's value, and their basis. They may be NaN."""
    own, group = debts.reindex([bank]).iloc[0]
    basis = {"last_reorganisation": events["month"].max()}
    if pd.notna(group):
        if group < _LEAST_GROUP * own or group > _LARGEST_GROUP * own:
            raise NoResult(
                Status.INFEASIBLE,
                f"group_liabilities is {group:,.0f}, but must be 1 to {_LARGEST_GROUP} times the "
                f"bank's own liabilities of {own:,.0f}. Give it in pesos.",
            )
        return basis | {"liabilities": group, "liabilities_of": GROUP}
    if len(held := events.loc[events["reorganisation"] == HOLDING_COMPANY, "month"]):
        raise NoResult(
            Status.REORGANISED,
            f"Since {month_label(held.min())} the listed share is that of a holding company. "
            "Give that company's liabilities as group_liabilities in balance_sheets.",
        )
    return basis | {"liabilities": own, "liabilities_of": OWN}


def _position(
    lrmes: Row,
    owed: Row,
    exchange: Exchange,
    balance_sheets: pd.DataFrame,
    actions: pd.DataFrame,
    settings: SriskSettings,
) -> Row:
    """The inputs of a bank's shortfall that do not depend on k."""
    bank = lrmes["bank"]
    if lrmes["status"] != Status.OK:
        raise NoResult(Status(lrmes["status"]), lrmes["note"])
    if bank in exchange.known:
        value, notes = _value_from_capital(exchange, bank, balance_sheets, actions, settings)
    else:
        value, notes = market_value(exchange, bank, actions, settings)
    if pd.isna(owed["liabilities"]):
        raise NoResult(Status.NO_BALANCE_SHEET, f"The month has no balance sheet of {bank}.")
    return owed | {
        "bank": bank,
        "lrmes": lrmes["lrmes"],
        "market_cap": value,
        "shares_from": PAID_IN if bank in exchange.known else GIVEN,
        "std_error": value * lrmes["std_error"],
        # The second model's columns are optional in the caller's frame.
        "lrmes_beta": np.float64(lrmes.get("lrmes_beta")),
        "srisk_beta_std_error": value * np.float64(lrmes.get("lrmes_beta_std_error")),
        "status": Status.OK.value,
        "note": joined(*notes, lrmes["note"]),
    }


def _shortfall(bank: Row, k: float) -> Row:
    row = bank | {name: (1 - k) * bank[name] for name in ("std_error", "srisk_beta_std_error")}
    needed, held = k * bank["liabilities"], (1 - k) * bank["market_cap"]
    row["srisk_no_crisis"] = max(needed - held, 0.0)
    for model in ("", "_beta"):
        shortfall = needed - held * (1 - bank[f"lrmes{model}"])
        row |= {f"shortfall{model}": shortfall, f"srisk{model}": np.maximum(shortfall, 0.0)}
    return row


def _system(banks: list[Row]) -> Row:
    covered = [bank for bank in banks if bank["status"] == Status.OK]
    left_out = [f"{b['bank']} ({b['status']})" for b in banks if b["status"] != Status.OK]
    note = f"Covers {', '.join(bank['bank'] for bank in covered) or 'no bank'}."
    if left_out:
        note += f" Leaves out {', '.join(left_out)}."
    if noted := [bank["bank"] for bank in covered if bank["note"]]:
        note += f" See the notes of {', '.join(noted)}."
    row = {"bank": SYSTEM, "banks": len(covered), "banks_left_out": len(left_out), "note": note}
    if unmeasured := [bank for bank in banks if bank["status"] in _UNMEASURED]:
        note = f"A sum without {', '.join(b['bank'] for b in unmeasured)} is not the system's."
        return row | {"status": unmeasured[0]["status"], "note": note}
    if not covered:
        return row | {"status": Status.INCOMPLETE.value}
    figures = pd.DataFrame(covered)
    return row | {
        **figures[["market_cap", "liabilities", "shortfall", "srisk", "srisk_no_crisis"]].sum(),
        **{
            name: figures[name].iloc[0] if figures[name].nunique() == 1 else MIXED
            for name in ("liabilities_of", "shares_from")
        },
        "last_reorganisation": figures["last_reorganisation"].dropna().max(),
        **{
            name: np.average(figures[name], weights=figures["market_cap"])
            for name in ("lrmes", "lrmes_beta")
        },
        # The betas are estimated on the same days, so their errors are assumed to add up.
        **figures[["shortfall_beta", "srisk_beta", "srisk_beta_std_error"]].sum(skipna=False),
        # Each bank has its own random stream, so the errors are independent.
        "std_error": np.linalg.norm(figures["std_error"]),
        "status": Status.OK.value,
    }
