"""The network indicators of tables 2 and 3 in Cabrera, Corredor-Waldron and Quicazán (2012).

As in that paper, a link goes from the borrower to the lender.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from solidez.core.entities import OUTSIDE, SYSTEM
from solidez.models.capital.settings import SolvencySettings
from solidez.models.capital.solvency import regulatory_capital
from solidez.models.interbank.debt_rank import debt_rank
from solidez.models.interbank.exposures import bank_sheets, banks_in, require_known
from solidez.models.interbank.settings import InterbankSettings
from solidez.tables.status import NoResult

_ESTIMATED = "The matrix is estimated: these figures reflect the estimator, not observed links."
_PROXY = "Proxy: in DebtRank, book equity stands for some banks' capital."


@dataclass(frozen=True)
class Network:
    """The network indicators of one month."""

    system: pd.DataFrame
    """The row of `interbank_network`."""
    banks: pd.DataFrame
    """The rows of `interbank_centrality`."""


def centralisation(degrees: pd.Series) -> float:
    """Compute Freeman's index of how far the links concentrate on one bank.

    Parameters
    ----------
    degrees : Series
        The in-degree or out-degree of each of the n banks, including those with no link.

    Returns
    -------
    float
        sum(highest degree - degree) / ((n - 1)(n - 2)), or NaN if n is under 3. The divisor is that
        of Cabrera, Corredor-Waldron and Quicazán (2012), so the index can exceed 1.
    """
    size = len(degrees)
    return (degrees.max() - degrees).sum() / ((size - 1) * (size - 2)) if size > 2 else np.nan


def monthly_network(
    exposures: pd.DataFrame,
    sheets: pd.DataFrame,
    coverage: pd.DataFrame,
    settings: InterbankSettings,
    solvency: SolvencySettings,
) -> Network:
    """Compute the indicators of the network among banks, without `outside`.

    Parameters
    ----------
    exposures : DataFrame
        The month's rows of `interbank_exposures`.
    sheets : DataFrame
        The month's rows of `balance_sheets`. A bank with no link still counts as a node.
    coverage : DataFrame
        The month's row of `cud_coverage`, if any. It is used for the note of an empty matrix.
    settings : InterbankSettings
        The `[interbank]` settings.
    solvency : SolvencySettings
        The rules for the capital that DebtRank uses.

    Returns
    -------
    Network
        The indicators of the system and of each bank. An unknown matrix gives them its status.
    """
    sheets = bank_sheets(sheets, settings)
    try:
        require_known(exposures)
    except NoResult as failure:
        unknown = pd.DataFrame({"bank": list(sheets.index) or [SYSTEM], **failure.columns})
        return Network(pd.DataFrame([failure.columns]), unknown)
    banks = sorted(banks_in(exposures) | set(sheets.index))
    matrix = exposures.pivot(index="lender", columns="borrower", values="amount")
    matrix = matrix.reindex(index=banks, columns=banks).astype(float).fillna(0)
    capital = regulatory_capital(sheets.reset_index(), solvency).set_index("bank")
    rows = _centrality(matrix, capital["capital"].reindex(banks), settings)

    source = next(iter(exposures["source"]), None)
    notes = [_ESTIMATED] if source == "estimated" else []
    proxies = capital.index[capital["capital_source"] == "proxy"]
    on_debt_rank = [_PROXY] if rows.loc[proxies, "lent"].any() else []
    bank_notes = [
        " ".join([*notes, *(["DebtRank lacks a lender's capital."] if lacks else on_debt_rank)])
        for lacks in rows["debt_rank"].isna()
    ]
    notes += list(exposures["note"].dropna()[:1])
    # An empty matrix has no row whose note could say which days the records cover.
    if exposures.empty and not coverage.empty:
        first, last = coverage[["first_day", "last_day"]].iloc[0]
        notes.append(f"The month's CUD records run from {first:%Y-%m-%d} to {last:%Y-%m-%d}.")
    if sheets.empty:
        notes.append("With no balance sheets, banks outside the matrix are not counted.")
    system = _summary(rows) | {
        "source": source,
        "lent_outside": exposures.loc[exposures["borrower"] == OUTSIDE, "amount"].sum(),
        "borrowed_outside": exposures.loc[exposures["lender"] == OUTSIDE, "amount"].sum(),
        "note": " ".join(notes) or None,
    }
    rows = rows.assign(source=source, note=[note or None for note in bank_notes])
    return Network(pd.DataFrame([system]), rows.reset_index(names="bank"))


def _centrality(
    matrix: pd.DataFrame, capital: pd.Series, settings: InterbankSettings
) -> pd.DataFrame:
    lenders, borrowers = (matrix > 0).sum(), (matrix > 0).sum(axis=1)
    borrowed = matrix.sum()
    share = matrix.max() / borrowed
    return pd.DataFrame(
        {
            "out_degree": lenders,
            "in_degree": borrowers,
            "normalised_out_degree": lenders / (len(matrix) - 1),
            "normalised_in_degree": borrowers / (len(matrix) - 1),
            "borrowed": borrowed,
            "lent": matrix.sum(axis=1),
            "main_lender": matrix.idxmax().where(borrowed > 0),
            "main_lender_share": share,
            "concentrated": share > settings.concentration,
            "debt_rank": debt_rank(matrix.to_numpy(), capital.to_numpy(float)),
        },
        index=matrix.index,
    )


def _summary(rows: pd.DataFrame) -> dict[str, object]:
    size, links = len(rows), rows["out_degree"].sum()
    active = rows[rows["out_degree"] + rows["in_degree"] > 0]
    summary = {
        "banks": size,
        "participants": len(active),
        "links": links,
        "density": links / (size * (size - 1)) if size > 1 else np.nan,
        "mean_degree": active["out_degree"].mean(),
        "concentrated_borrowers": rows["concentrated"].sum(),
        "amount": rows["lent"].sum(),
    }
    for side in ("out", "in"):
        summary[f"min_{side}_degree"] = min(active[f"{side}_degree"], default=0)
        summary[f"max_{side}_degree"] = max(active[f"{side}_degree"], default=0)
        summary[f"{side}_centralisation"] = centralisation(rows[f"{side}_degree"])
    return summary
