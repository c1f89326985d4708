"""The month's exposure matrix, from the best source that gives one."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from solidez.core.entities import OUTSIDE, SYSTEM, is_bank
from solidez.models.interbank.estimation import maximum_entropy, minimum_density, with_outside
from solidez.models.interbank.payments import CudLoans
from solidez.models.interbank.positions import cud_positions
from solidez.models.interbank.settings import InterbankSettings
from solidez.models.streams import random_stream
from solidez.tables.status import NoResult, Status

SECURED_TOTALS = ["secured_interbank_assets", "secured_interbank_liabilities"]

_PAIR = ["lender", "borrower"]
_Links = tuple[pd.DataFrame, list[str]]


def monthly_exposures(
    cud: CudLoans,
    reported: pd.DataFrame,
    sheets: pd.DataFrame,
    month: pd.Timestamp,
    settings: InterbankSettings,
    seed: int,
) -> pd.DataFrame:
    """Build the month's exposure matrix from the first source that gives one.

    The order is CUD, reported exposures, then an estimate, unless `settings.source` names one.

    Parameters
    ----------
    cud : CudLoans
        The CUD loans, as `positions.cud_positions` takes them.
    reported : DataFrame
        The month's reported exposures: `lender`, `borrower` and `amount` in pesos.
    sheets : DataFrame
        The month's rows of `balance_sheets`.
    month : Timestamp
        The first day of the month.
    settings : InterbankSettings
        The `[interbank]` settings.
    seed : int
        The project's seed. The random draws also depend on the month.

    Returns
    -------
    DataFrame
        Rows of `interbank_exposures`. The note names any source that had data but could not be
        used. An empty network has no rows. An unknown matrix is one row from `outside` to
        `outside`, with a status.
    """
    stream = random_stream(seed, month, "minimum_density")
    sources: dict[str, Callable[[], _Links]] = {
        "cud": lambda: cud_positions(cud, month, settings),
        "reported": lambda: _reported(reported),
        "estimated": lambda: _estimated(bank_sheets(sheets, settings), settings, stream),
    }
    failures: list[NoResult] = []
    for source in sources if settings.source == "auto" else [settings.source]:
        try:
            links, notes = sources[source]()
        except NoResult as failure:
            failures.append(failure)
            continue
        rows = _among_banks(links, settings)
        passed_over = [each.note for each in failures if each.status != Status.MISSING_INPUT]
        if rows.empty and passed_over:
            break
        note = " ".join([*notes, *_no_sheet_notes(rows, sheets), *passed_over])
        return rows.assign(source=source, status=Status.OK.value, note=note or None)
    worst = min(failures, key=lambda each: each.status == Status.MISSING_INPUT)
    unknown = NoResult(worst.status, " ".join(each.note for each in failures))
    return pd.DataFrame([{"lender": OUTSIDE, "borrower": OUTSIDE, **unknown.columns}])


def bank_sheets(sheets: pd.DataFrame, settings: InterbankSettings) -> pd.DataFrame:
    """The balance sheets of the network's banks, indexed by bank."""
    return sheets[_are_banks(sheets["bank"], settings)].set_index("bank").sort_index()


def sheet_totals(sheets: pd.DataFrame, *, secured: bool) -> pd.DataFrame:
    """Read each bank's total interbank lending and borrowing from its balance sheet.

    Parameters
    ----------
    sheets : DataFrame
        Rows of `balance_sheets`.
    secured : bool
        Whether to add repos and simultáneas to the unsecured totals.

    Returns
    -------
    DataFrame
        `lent` and `borrowed` in pesos, with the index of `sheets`. A total is NaN if none of its
        parts is given.
    """
    markets = ["interbank", "secured_interbank"] if secured else ["interbank"]
    return pd.DataFrame(
        {
            total: sheets[[f"{market}_{side}" for market in markets]].sum(axis=1, min_count=1)
            for total, side in (("lent", "assets"), ("borrowed", "liabilities"))
        },
        dtype=float,
    )


def banks_in(rows: pd.DataFrame) -> set[str]:
    """The banks that lend or borrow in a matrix."""
    return {*rows["lender"], *rows["borrower"]} - {OUTSIDE}


def require_known(rows: pd.DataFrame) -> None:
    """Raise NoResult if the rows of `interbank_exposures` say that the matrix is unknown."""
    for status, note in zip(rows["status"], rows["note"], strict=True):
        if status != Status.OK:
            raise NoResult(Status(status), note)


def _are_banks(ids: pd.Series, settings: InterbankSettings) -> pd.Series:
    return ids.isin([each for each in ids.unique() if is_bank(each)]) & ~ids.isin(
        settings.non_banks
    )


def _among_banks(links: pd.DataFrame, settings: InterbankSettings) -> pd.DataFrame:
    nodes = {side: links[side].where(_are_banks(links[side], settings), OUTSIDE) for side in _PAIR}
    links = links.assign(**nodes).sort_values([*_PAIR, "amount"])
    links = links[(links["lender"] != links["borrower"]) & (links["amount"] > 0)]
    return links.groupby(_PAIR, as_index=False).sum()


def _no_sheet_notes(rows: pd.DataFrame, sheets: pd.DataFrame) -> list[str]:
    sheetless = sorted(banks_in(rows) - set(sheets["bank"]))
    if not sheetless or (sheets["bank"] == SYSTEM).all():
        return []
    return [f"Counted as banks, with no balance sheet (see `non_banks`): {_listed(sheetless)}."]


def _listed(banks: list[str], most: int = 5) -> str:
    return ", ".join(banks[:most]) + (f" and {len(banks) - most} more" if len(banks) > most else "")


def _reported(reported: pd.DataFrame) -> _Links:
    # A row for the system is a total of the others, not a counterparty.
    links = reported.loc[(reported[_PAIR] != SYSTEM).all(axis=1), [*_PAIR, "amount"]]
    if links.empty:
        raise NoResult(Status.MISSING_INPUT, "There are no reported exposures for the month.")
    return links, []


def _estimated(
    sheets: pd.DataFrame, settings: InterbankSettings, stream: np.random.Generator
) -> _Links:
    totals = sheet_totals(sheets, secured=settings.include_secured)
    if totals.isna().all().any():
        raise NoResult(
            Status.MISSING_INPUT,
            "The banks' balance sheets lack interbank_assets or interbank_liabilities.",
        )
    lent, borrowed = with_outside(*totals.fillna(0).to_numpy().T)
    if settings.estimator == "maximum_entropy":
        matrix = maximum_entropy(lent, borrowed)
    else:
        matrix = minimum_density(lent, borrowed, stream, settings.density_draws)
    nodes = np.array([*totals.index, OUTSIDE])
    i, j = np.nonzero(matrix)
    market = "secured and unsecured" if settings.include_secured else "unsecured"
    notes = [f"Proxy: {settings.estimator.replace('_', ' ')} on the {market} totals."]
    if silent := list(totals.index[totals.isna().any(axis=1)]):
        notes.append(f"A total that is not given counts as zero: {_listed(silent)}.")
    return pd.DataFrame({"lender": nodes[i], "borrower": nodes[j], "amount": matrix[i, j]}), notes
