"""The fall of a share on the day of a spin-off, which is no loss to its holders."""

import numpy as np
import pandas as pd

from solidez.models.reorganisations import with_known
from solidez.models.srisk.listings import Exchange, actions_of
from solidez.models.srisk.returns import log_returns
from solidez.models.srisk.settings import SriskSettings


def with_spin_offs(
    actions: pd.DataFrame,
    reorganisations: pd.DataFrame | None,
    exchange: Exchange,
    settings: SriskSettings,
) -> pd.DataFrame:
    """Add a corporate action for each spin-off that the prices show and `actions` lacks.

    Parameters
    ----------
    actions : DataFrame
        The table `corporate_actions`. A share's action in the month of a spin-off is respected.
    reorganisations : DataFrame or None
        The user's events, besides those that Solidez knows.
    exchange : Exchange
        The prices up to the month's end.
    settings : SriskSettings
        Gives `suspension_jump`, the smallest fall that is taken for the spin-off.

    Returns
    -------
    DataFrame
        `actions`, and a row with no factor for the share's largest fall in each such month.
    """
    events, added = with_known(reorganisations, exchange.end), []
    for event in events[events["reorganisation"] == "spin_off"].to_dict("records"):
        month = np.datetime64(event["month"], "M")
        for listing in exchange.classes(event["bank"]):
            recorded = actions_of(listing, actions, exchange.end, settings)["date"]
            if len(listing.dates) < 2 or month in recorded.to_numpy().astype("datetime64[M]"):
                continue
            moves = log_returns(listing, np.arange(len(listing.dates)), actions.head(0), settings)
            # After missed days, the fall may show only in a later month.
            opens = np.busday_offset(listing.dates[:-1], 1, roll="backward")
            in_month = (opens < month + 1) & (moves.days >= month) & ~moves.explained
            falls = np.where(in_month, -np.expm1(moves.returns), 0.0)
            if falls.max() >= settings.suspension_jump:
                day = pd.Timestamp(moves.days[falls.argmax()])
                added.append({"date": day, "ticker": listing.ticker, "factor": np.nan})
    return pd.DataFrame([*actions.to_dict("records"), *added]) if added else actions
