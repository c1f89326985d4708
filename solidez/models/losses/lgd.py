"""Loss given default: LGD = sum(balance x LGD of the guarantee) / sum(balance)."""

import duckdb
import pandas as pd

from solidez.core.entities import SYSTEM, counts_in_system
from solidez.models.losses.guarantees import UNKNOWN, Guarantee, guarantee_kind
from solidez.models.losses.settings import LossSettings
from solidez.tables.status import NoResult, Status

# Whole centavos add up exactly, so no total depends on row order or on the number of threads.
_BY_GUARANTEE = """
    SELECT bank::VARCHAR AS bank, modality::VARCHAR AS modality,
        coalesce(guarantee::VARCHAR, '') AS guarantee,
        count(*) AS loans, sum(round(balance * 100)::HUGEINT) / 100 AS balance
    FROM loans GROUP BY ALL ORDER BY ALL
"""


def connect(loans: pd.DataFrame) -> duckdb.DuckDBPyConnection:
    """Open a database with a view `loans`. The records are confidential, so it uses no disk."""
    database = duckdb.connect(config={"temp_directory": ""})
    database.register("loans", loans)
    return database


def system_members(rows: pd.DataFrame) -> list[str]:
    """The ids that form the system: `system` if it has records, else the lenders that count."""
    banks = list(rows["bank"].unique())
    return [SYSTEM] if SYSTEM in banks else [bank for bank in banks if counts_in_system(bank)]


def with_system(rows: pd.DataFrame, members: list[str]) -> pd.DataFrame:
    """The lenders' rows, followed by a copy of the members' rows under the id `system`."""
    system = rows[rows["bank"].isin(members)].assign(bank=SYSTEM)
    return pd.concat([rows[rows["bank"] != SYSTEM], system], ignore_index=True)


def _lgd(modality: str, guarantee: str, settings: LossSettings) -> tuple[float, bool]:
    """The LGD, and whether it is borrowed from commercial loans."""
    kind = Guarantee.UNSECURED if guarantee == UNKNOWN else Guarantee(guarantee)
    column = settings.micro_lgd if modality == "micro" else settings.commercial_lgd
    own = {"consumer": settings.consumer_lgd, "housing": settings.housing_lgd}.get(modality)
    if own and kind in own:
        return own[kind], False
    return getattr(column, kind), own is not None


def priced(totals: pd.DataFrame, settings: LossSettings) -> pd.DataFrame:
    """Group loans by kind of guarantee, and give each group its LGD.

    Parameters
    ----------
    totals : DataFrame
        `bank`, `modality`, `guarantee` as written ("" for a blank), the count `loans`, and
        `balance` in pesos.
    settings : LossSettings
        Gives the LGDs, and the user's names for guarantees.

    Returns
    -------
    DataFrame
        One row for each bank, modality and kind of guarantee. Besides `loans` and `balance`, it has
        `lgd` as a fraction, `unstated` (the balance with a blank guarantee), and `borrowed`
        (whether a consumer or housing loan uses the commercial LGD).
    """
    kinds = {g: guarantee_kind(g, settings.guarantee_names) for g in totals["guarantee"].unique()}
    rows = totals.assign(
        guarantee=totals["guarantee"].map(kinds),
        unstated=totals["balance"].where(totals["guarantee"] == "", 0),
    )
    amounts = ["loans", "balance", "unstated"]
    rows = rows.groupby(["bank", "modality", "guarantee"])[amounts].sum().reset_index()
    prices = [
        _lgd(m, g, settings) for m, g in zip(rows["modality"], rows["guarantee"], strict=True)
    ]
    return rows.assign(lgd=[lgd for lgd, _ in prices], borrowed=[flag for _, flag in prices])


def weighted_lgd(rows: pd.DataFrame) -> dict[str, object]:
    """Average the LGD of some loans, weighted by balance.

    Parameters
    ----------
    rows : DataFrame
        Rows from `priced`.

    Returns
    -------
    dict
        `lgd` as a fraction, the count `unknown_guarantees`, and a `note` on any assumed LGDs.

    Raises
    ------
    NoResult
        If every balance is zero.
    """
    balance = rows["balance"].to_numpy()
    unknown = rows["guarantee"].to_numpy() == UNKNOWN
    unknown_loans = int(rows["loans"].to_numpy()[unknown].sum())
    if not balance.sum():
        raise NoResult(Status.ZERO_BALANCE, "every loan's balance is zero")
    notes = []
    if unknown_loans:
        notes.append(
            f"unknown guarantee, priced as unsecured, on {unknown_loans:,} of the loans"
            f" ({balance[unknown].sum() / balance.sum():.1%} of the balance):"
            " see losses.guarantee_names"
        )
    if unstated := rows["unstated"].sum() / balance.sum():
        notes.append(
            f"no guarantee is stated on {unstated:.1%} of the balance: priced as unsecured"
        )
    if borrowers := sorted(set(rows["modality"].to_numpy()[rows["borrowed"].to_numpy()])):
        notes.append(f"commercial LGDs stand in for {' and '.join(borrowers)} loans")
    return {
        "lgd": float((balance * rows["lgd"].to_numpy()).sum() / balance.sum()),
        "unknown_guarantees": unknown_loans,
        "note": "; ".join(notes) or None,
    }


def monthly_lgd(loans: pd.DataFrame, settings: LossSettings) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Compute the LGD of each lender and of the system, from the guarantees of their loans.

    Parameters
    ----------
    loans : DataFrame
        One month's rows of `loans`, of every rating.
    settings : LossSettings
        Gives the LGDs, and the user's names for guarantees.

    Returns
    -------
    banks : DataFrame
        Rows of `bank_lgd`.
    guarantees : DataFrame
        Rows of `guarantee_lgd`.
    """
    with connect(loans) as database:
        totals = database.sql(_BY_GUARANTEE).df()
    kinds = priced(with_system(totals, system_members(totals)), settings)
    banks = []
    for bank, rows in kinds.groupby("bank"):
        row = {"bank": bank, "loans": rows["loans"].sum(), "balance": rows["balance"].sum()}
        try:
            banks.append({**row, **weighted_lgd(rows)})
        except NoResult as reason:
            banks.append({**row, **reason.columns})
    notes = kinds["borrowed"].map({True: "the LGD of commercial loans", False: None})
    notes = notes.mask(kinds["guarantee"] == UNKNOWN, "priced as unsecured")
    return pd.DataFrame(banks), kinds.drop(columns=["borrowed", "unstated"]).assign(note=notes)
