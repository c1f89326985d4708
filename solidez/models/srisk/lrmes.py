"""One month's LRMES of every listed bank, with the estimates behind it."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass

import pandas as pd

from solidez.models.blas import one_blas_thread
from solidez.models.srisk.beta import beta_lrmes
from solidez.models.srisk.listed import with_known_splices
from solidez.models.srisk.listings import Exchange
from solidez.models.srisk.pair import FittedPair, IndexMargins, fit_pair
from solidez.models.srisk.returns import PairedReturns, paired_returns
from solidez.models.srisk.settings import SriskSettings
from solidez.models.srisk.simulation import Lrmes, simulate_lrmes
from solidez.models.srisk.spin_offs import with_spin_offs
from solidez.models.streams import random_stream
from solidez.models.threads import map_threads
from solidez.tables.srisk import LRMES, LRMES_ESTIMATES
from solidez.tables.status import NoResult, Status, joined


@dataclass(frozen=True)
class MonthlyLrmes:
    """The result of `monthly_lrmes`."""

    lrmes: pd.DataFrame
    """The table `lrmes`, with a row for each bank. Falls and their errors are fractions."""
    estimates: pd.DataFrame
    """The table `lrmes_estimates`. Parameters refer to log returns times 100."""
    returns: dict[str, PairedReturns]
    """The daily returns of each bank whose prices are usable."""
    fits: dict[str, FittedPair]
    """The model of each bank that could be fitted."""


@one_blas_thread()
def monthly_lrmes(
    prices: pd.DataFrame,
    shares: pd.DataFrame,
    actions: pd.DataFrame,
    month: pd.Timestamp,
    settings: SriskSettings,
    seed: int,
    reorganisations: pd.DataFrame | None = None,
) -> MonthlyLrmes:
    """Estimate how far each listed bank's share would fall in a market crisis.

    Parameters
    ----------
    prices : DataFrame
        Daily closes of the index and the shares. The columns are `date`, `ticker` and `close`
        (pesos a share, or index points), with one row for each date and ticker.
    shares : DataFrame
        Columns `date`, `ticker`, `bank` and `shares`. It says which bank each ticker belongs to.
        It needs no row for the listed banks that Solidez knows.
    actions : DataFrame
        Corporate actions, with columns `date`, `ticker` and `factor`. A factor multiplies the
        earlier closes, and NaN leaves that day's return out. The frame may be empty.
    month : Timestamp
        The first day of the month. Prices after its last day are ignored.
    settings : SriskSettings
        Such as ``Settings().srisk``.
    seed : int
        With the month and the bank, it fixes the random draws.
    reorganisations : DataFrame, optional
        The user's events, as for `monthly_srisk`. The fall on the day of a spin-off is left out.

    Returns
    -------
    MonthlyLrmes
        Its frame `lrmes` gives each fall as a fraction, so 0.3 is a fall of 30%. A bank that cannot
        be computed raises no error: its row has a status and a note.

    Notes
    -----
    LRMES = -E[R_bank | R_market < C], where R is the arithmetic return over `settings.horizon` and
    C is `settings.crisis_return` (Sánchez-Quinto, 2021, equation 3). It is simulated from a
    GJR-GARCH-DCC model (annex 1). The column `lrmes_beta` comes from `beta.beta_lrmes`.

    Examples
    --------
    The index has normal log returns with a daily standard deviation of 2%, and the share follows it
    closely. The mean of a truncated lognormal then gives a fall of about 27% in a crisis.

    >>> import numpy as np
    >>> import pandas as pd
    >>> import solidez
    >>> days = pd.bdate_range(end="2024-12-31", periods=1000)
    >>> index, noise = np.random.default_rng(1).normal(0, 0.02, (2, 1000))
    >>> returns = pd.DataFrame({"COLCAP": index, "ALTO": index + noise / 10}, days)
    >>> closes = 100 * np.exp((returns - returns.mean()).cumsum())
    >>> prices = closes.reset_index(names="date").melt("date", None, "ticker", "close")
    >>> shares = pd.DataFrame({"date": days[:1], "ticker": "ALTO", "bank": "Alto", "shares": 1e6})
    >>> actions = pd.DataFrame({"date": days[:0], "ticker": "", "factor": 1.0})
    >>> month, settings = pd.Timestamp("2024-12-01"), solidez.Settings().srisk
    >>> row = solidez.monthly_lrmes(prices, shares, actions, month, settings, seed=1).lrmes.iloc[0]
    >>> print(row["status"], f"{row['beta']:.1f}", abs(row["lrmes"] - 0.27) < 0.02)
    ok 1.0 True
    """
    settings = with_known_splices(settings, shares)
    exchange = Exchange(prices, shares, month, settings)
    actions = with_spin_offs(actions, reorganisations, exchange, settings)
    index = IndexMargins(settings)

    def model(bank: str) -> tuple[dict[str, object], PairedReturns | None, FittedPair | None]:
        row: dict[str, object] = {"month": month, "bank": bank}
        returns = pair = None
        try:
            returns = paired_returns(exchange, bank, actions, settings)
            row |= {"ticker": returns.ticker, "returns": len(returns.dates)}
            pair = fit_pair(returns, settings, index)
            result = simulate_lrmes(pair, settings, random_stream(seed, month, "lrmes", bank))
            row |= asdict(result)
            status, notes = Status.OK, list(_cautions(pair, result, settings))
            try:
                row |= asdict(beta_lrmes(returns, result, settings))
            except NoResult as failure:
                notes.append(f"There is no lrmes_beta. {failure.note}")
        except NoResult as failure:
            status, notes = failure.status, [failure.note]
        notes += returns.notes if returns else ()
        return row | {"status": status.value, "note": joined(*notes)}, returns, pair

    banks = exchange.banks()
    outcomes = dict(zip(banks, map_threads(model, banks), strict=True))
    fits = {bank: pair for bank, (_, _, pair) in outcomes.items() if pair}
    estimates = [
        {"month": month, "bank": bank, "status": Status.OK.value} | estimate
        for bank, pair in fits.items()
        for estimate in _estimates(pair)
    ]
    return MonthlyLrmes(
        pd.DataFrame([row for row, _, _ in outcomes.values()], columns=LRMES.names),
        pd.DataFrame(estimates, columns=LRMES_ESTIMATES.names),
        {bank: returns for bank, (_, returns, _) in outcomes.items() if returns},
        fits,
    )


def _cautions(pair: FittedPair, result: Lrmes, settings: SriskSettings) -> Iterator[str]:
    if result.std_error > settings.target_std_error:
        yield f"The standard error is still above its target after {result.paths:,} paths."
    for name, margin in (("index", pair.market), ("bank", pair.bank)):
        if margin.integrated:
            yield f"The persistence of the {name}'s variance rests on its bound of 1."


def _estimates(pair: FittedPair) -> Iterator[dict[str, object]]:
    for equation, estimates in (
        ("market", pair.market.estimates),
        ("bank", pair.bank.estimates),
        ("dcc", pair.dcc.estimates),
    ):
        for parameter, estimate in estimates.items():
            yield {
                "equation": equation,
                "parameter": parameter,
                "estimate": estimate.value,
                "std_error": estimate.std_error,
            }
