"""Cohorts: the loans that were performing 12 months ago and still exist.

Every balance is that of 12 months ago.
"""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from solidez.core.entities import BANK_TYPE, OFFICIAL_INSTITUTION_TYPE, SYSTEM, entity_type
from solidez.core.months import add_months
from solidez.models.losses.lgd import connect, priced, system_members, weighted_lgd, with_system
from solidez.models.losses.settings import LossSettings
from solidez.tables.status import NoResult, Status, joined

HORIZON = 12
_LENDER_TYPES = {
    BANK_TYPE: "bank",
    2: "financial_corporation",
    4: "financing_company",
    OFFICIAL_INSTITUTION_TYPE: "official_institution",
    32: "cooperative",
}

_MOVES = """
    CREATE TABLE moves AS
    SELECT earlier.bank::VARCHAR AS bank, earlier.modality::VARCHAR AS modality,
        coalesce(earlier.guarantee::VARCHAR, '') AS guarantee, earlier.balance::DOUBLE AS balance,
        earlier.rating AS from_rating, coalesce(later.rating, 'left') AS to_rating,
        CASE WHEN earlier.rating >= rules.rating THEN 'excluded'
            WHEN later.rating IS NULL THEN 'left'
            WHEN later.rating >= rules.rating THEN 'defaulted'
            ELSE 'performing' END AS outcome
    FROM (FROM loans WHERE month = $opening) AS earlier
    JOIN rules ON rules.modality = earlier.modality
    LEFT JOIN (FROM loans WHERE month = $closing) AS later
        ON later.bank = earlier.bank AND later.loan_id = earlier.loan_id
"""
# Whole centavos add up exactly, whatever the order of the rows or the number of threads.
_TOTALS = """
    SELECT bank, modality, outcome, guarantee, from_rating, to_rating,
        count(*) AS loans, sum(round(balance * 100)::HUGEINT) / 100 AS balance
    FROM moves GROUP BY ALL ORDER BY ALL
"""
_BALANCES = """
    SELECT bank, modality, outcome, list(balance) AS balances
    FROM moves WHERE outcome IN ('defaulted', 'performing') GROUP BY ALL
"""

Balances = dict[tuple[str, str, str], NDArray[np.float64]]


@dataclass(frozen=True)
class Cohort:
    """One lender's cohort in one modality, or the system's. Balances are in ascending order."""

    row: dict[str, Any]
    """Its row of `loss_cohorts`."""
    defaulted: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))
    """The balances of the loans that defaulted, in pesos."""
    performing: NDArray[np.float64] = field(default_factory=lambda: np.empty(0))
    """The balances of the loans that still perform, in pesos."""
    guarantees: pd.DataFrame | None = None
    """Its loans by kind of guarantee, with their LGDs, as `lgd.priced` gives them."""
    omission: str | None = None
    """For the system, a note on the lenders that it has to leave out."""


@dataclass(frozen=True)
class Cohorts:
    """A month's cohorts, and the rows of `rating_transitions` and `cohort_lenders`."""

    cohorts: list[Cohort]
    transitions: pd.DataFrame
    lenders: pd.DataFrame

    @property
    def rows(self) -> pd.DataFrame:
        """The rows of `loss_cohorts`."""
        return pd.DataFrame([cohort.row for cohort in self.cohorts])


def monthly_cohorts(loans: pd.DataFrame, month: pd.Timestamp, settings: LossSettings) -> Cohorts:
    """Build the cohort of each lender and modality, and of the system, that ends in the month.

    Parameters
    ----------
    loans : DataFrame
        Rows of `loans` for the month and for 12 months before. They are matched by `bank` and
        `loan_id`.
    month : Timestamp
        The first day of the month.
    settings : LossSettings
        Gives the ratings that count as a default, and the LGDs.

    Returns
    -------
    Cohorts
        The cohorts, the rating transitions and the balances by type of lender. A cohort that cannot
        be measured has a status in its `row`.
    """
    totals, balances, reported = _follow(loans, month, settings)
    members = system_members(totals)
    # A book that was not reported would otherwise look like one that was repaid in full.
    books = list(zip(totals["bank"], totals["modality"], strict=True))
    followed = reported | {(bank, modality) for bank, modality, _ in balances}
    missing = set(books) - followed
    totals = totals.loc[[book in followed for book in books]]
    totals = with_system(totals, members)
    lost = {modality for bank, modality in missing if bank in members}
    lost -= set(totals.loc[totals["bank"] == SYSTEM, "modality"])

    absent = NoResult(Status.MISSING_INPUT, "loan records of 12 months ago, but none of this month")
    cohorts = [
        Cohort({"bank": bank, "modality": modality, **absent.columns})
        for bank, modality in sorted(missing | {(SYSTEM, modality) for modality in lost})
    ]
    staying = totals[totals["outcome"].isin(["defaulted", "performing"])]
    guarantees = dict(iter(priced(staying, settings).groupby(["bank", "modality"])))
    for key, moves in totals.groupby(["bank", "modality"]):
        bank, modality = map(str, key)
        lenders = members if bank == SYSTEM else [bank]
        gone = ", ".join(lender for lender in lenders if (lender, modality) in missing)
        omission = f"without {gone}: no {modality} records this month" if gone else None
        row = {"bank": bank, "modality": modality, **_figures(moves, guarantees.get(key))}
        row["note"] = joined(row["note"], omission, separator="; ")
        defaulted = _pooled(balances, lenders, modality, "defaulted")
        performing = _pooled(balances, lenders, modality, "performing")
        cohorts.append(Cohort(row, defaulted, performing, guarantees.get(key), omission))
    return Cohorts(cohorts, _transitions(totals), _lenders(balances))


def _follow(
    loans: pd.DataFrame, month: pd.Timestamp, settings: LossSettings
) -> tuple[pd.DataFrame, Balances, set[tuple[str, str]]]:
    rules = pd.DataFrame(settings.default_from.model_dump().items(), columns=["modality", "rating"])
    with connect(loans) as database:
        database.register("rules", rules)
        database.execute(_MOVES, {"opening": add_months(month, -HORIZON), "closing": month})
        reported = database.execute(
            "SELECT DISTINCT bank, modality FROM loans WHERE month = ?", [month]
        ).fetchall()
        lists = database.sql(_BALANCES).df().itertuples(index=False)
        balances = {(b, m, outcome): np.asarray(values, float) for b, m, outcome, values in lists}
        return database.sql(_TOTALS).df(), balances, set(reported)


def _pooled(
    balances: Balances, banks: list[str], modality: str, *outcomes: str
) -> NDArray[np.float64]:
    parts = [balances.get((bank, modality, outcome), ()) for bank in banks for outcome in outcomes]
    return np.sort(np.concatenate(parts))


def _figures(moves: pd.DataFrame, guarantees: pd.DataFrame | None) -> dict[str, Any]:
    outcome, loans, balance = (moves[name].to_numpy() for name in ("outcome", "loans", "balance"))
    left, defaulted = outcome == "left", outcome == "defaulted"
    member = defaulted | (outcome == "performing")
    row = {
        "opening_loans": loans.sum(),
        "opening_balance": balance.sum(),
        "left_loans": loans[left].sum(),
        "left_balance": balance[left].sum(),
        "loans": loans[member].sum(),
        "balance": balance[member].sum(),
        "defaults": loans[defaulted].sum(),
        "defaulted_balance": balance[defaulted].sum(),
    }
    if guarantees is None:
        note = "no loan that performed 12 months ago has a record this month"
        return row | NoResult(Status.EMPTY_COHORT, note).columns
    try:
        lgd = weighted_lgd(guarantees)
    except NoResult as reason:
        return row | reason.columns
    return {
        **row,
        **lgd,
        "loan_coverage": row["loans"] / row["opening_loans"],
        "balance_coverage": row["balance"] / row["opening_balance"],
        "default_rate": row["defaults"] / row["loans"],
        "balance_default_rate": row["defaulted_balance"] / row["balance"],
        "status": Status.OK.value,
    }


def _transitions(totals: pd.DataFrame) -> pd.DataFrame:
    origin = ["bank", "modality", "from_rating"]
    rows = totals.groupby([*origin, "to_rating"])[["loans", "balance"]].sum().reset_index()
    whole = rows.groupby(origin)[["loans", "balance"]].transform("sum")
    return rows.assign(
        probability=rows["loans"] / whole["loans"], balance_share=rows["balance"] / whole["balance"]
    )


def _lenders(balances: Balances) -> pd.DataFrame:
    groups: dict[tuple[str, str], set[str]] = {}
    for bank, modality, _ in balances:
        if bank != SYSTEM:
            kind = _LENDER_TYPES[entity_type(bank) or BANK_TYPE]
            groups.setdefault((modality, kind), set()).add(bank)
    rows = []
    for (modality, kind), banks in sorted(groups.items()):
        values = _pooled(balances, list(banks), modality, "defaulted", "performing")
        rows.append(
            {
                "modality": modality,
                "lender_type": kind,
                "lenders": len(banks),
                "loans": len(values),
                "balance": values.sum(),
                "mean_balance": values.mean(),
                "std_balance": values.std(ddof=1) if len(values) > 1 else np.nan,
                "max_balance": values[-1],
            }
        )
    frame = pd.DataFrame(rows)
    if rows:
        frame["share"] = frame["balance"] / frame.groupby("modality")["balance"].transform("sum")
    return frame
