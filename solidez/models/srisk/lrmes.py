"""One month's LRMES of every listed bank, with the estimates behind it."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass

import pandas as pd

from solidez.models.blas import one_blas_thread
from solidez.models.srisk.beta import beta_lrmes
from solidez.models.srisk.listings import Exchange
from solidez.models.srisk.pair import FittedPair, IndexMargins, fit_pair
from solidez.models.srisk.returns import PairedReturns, paired_returns
from solidez.models.srisk.settings import SriskSettings
from solidez.models.srisk.simulation import Lrmes, simulate_lrmes
from solidez.models.streams import random_stream
from solidez.models.threads import map_threads
from solidez.tables.srisk import LRMES, LRMES_ESTIMATES
from solidez.tables.status import NoResult, Status, joined


@dataclass(frozen=True)
class MonthlyLrmes:
    """The rows of `lrmes` and `lrmes_estimates`, and the banks' returns and fitted models."""

    lrmes: pd.DataFrame
    estimates: pd.DataFrame
    returns: dict[str, PairedReturns]
    fits: dict[str, FittedPair]


@one_blas_thread()
def monthly_lrmes(
    prices: pd.DataFrame,
    shares: pd.DataFrame,
    actions: pd.DataFrame,
    month: pd.Timestamp,
    settings: SriskSettings,
    seed: int,
) -> MonthlyLrmes:
    """Fit and simulate each bank on the prices up to the month's end."""
    exchange = Exchange(prices, shares, month, settings)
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
