"""Net capital, and the capital ratio at which it would be zero."""

import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.models.net_capital.deflators import choose_deflator
from solidez.tables.net_capital import NET_CAPITAL
from solidez.tables.srisk import BASIS, MIXED
from solidez.tables.status import Status, joined


def monthly_net_capital(
    srisk: pd.DataFrame,
    indices: dict[str, pd.Series],
    month: pd.Timestamp,
    price_month: pd.Timestamp,
) -> pd.DataFrame:
    """Compute net capital, the break-even k and each bank's share of SRISK.

    Parameters
    ----------
    srisk : DataFrame
        The table `srisk`. Only the month's rows are used.
    indices : dict of str to Series
        The result of `price_indices`.
    month : Timestamp
        The first day of the month.
    price_month : Timestamp
        The month in whose pesos the real columns are given.

    Returns
    -------
    DataFrame
        The table `net_capital`, with a row for each of the month's rows of `srisk`. Amounts are in
        pesos and ratios are fractions. The real columns are NaN if there is no deflator.

    Notes
    -----
    With liabilities D, market value W and W' = W (1 - LRMES) (Sánchez-Quinto, 2021, section 5)::

        net capital = (1 - k) W' - k D        break-even k = W' / (D + W')
    """
    rows = srisk[srisk["month"] == month].sort_values(["k", "bank"], ignore_index=True)
    good = rows[rows["status"] == Status.OK]
    deflator = choose_deflator(indices, [month], price_month)
    factor = deflator.factors[month] if deflator.name else float("nan")
    stressed = good["market_cap"] * (1 - good["lrmes"])
    # A group's SRISK beside other banks' lower bounds would overstate its share.
    system = good[(good["bank"] == SYSTEM) & (good["liabilities_of"] != MIXED)]
    total = good["k"].map(system.set_index("k")["srisk"])
    figures = good[["std_error", "liabilities", *(column.name for column in BASIS)]].assign(
        net_capital=-good["shortfall"],
        break_even_k=stressed / (good["liabilities"] + stressed),
        srisk_share=good["srisk"] / total.where(total > 0),
        real_net_capital=-good["shortfall"] * factor,
        real_srisk=good["srisk"] * factor,
        **deflator.columns,
    )
    result = rows[["month", "bank", "k", "status", "note"]].astype({"note": object}).join(figures)
    if deflator.lack:
        result.loc[good.index, "note"] = [joined(note, deflator.lack) for note in good["note"]]
    return result[NET_CAPITAL.names]
