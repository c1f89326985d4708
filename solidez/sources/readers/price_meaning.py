"""Checks that values are closing prices in pesos, and not yields, returns or other series."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

import pyarrow as pa

from solidez.core.errors import InputError
from solidez.sources.layout.words import fold
from solidez.sources.readers.securities import INDEX, SECURITIES, is_listed, price_range

HIGHEST_CLOSE = 1e7
"""Far above the price of any share or index of the BVC."""
HIGHEST_RATE = 30.0
"""Colombia's yields have stayed below this since 2000. So have the prices of a few shares."""
_LOWEST_CLOSE = 0.2
# Fewer closes than this may be single mistakes, which validation reports.
_ENOUGH = 3
AS_A_SERIES = (
    "If it is a macro series, give it a [[series]] entry in solidez.toml, "
    "and no [[prices]] entry or --ticker."
)
IN_PESOS = f"Give its closing prices in pesos, or correct the ticker. {AS_A_SERIES}"

_RATE = re.compile(
    r"%|\b(rentab|rendim|retorno|return|yield|tasa|variaci|volatili|spread|inflaci|inflation"
    r"|desempleo|unemploy|porcent|percent|crecimiento|growth|dividend)"
    r"|\b(rates?|ret|rend|var|chg|change|cambio|pct|log|ln|tir|ytm|yld|interes|interest|cupon|ea"
    r"|margen|(col)?tes(\d\w*)?|cds\w*|ibr\w*|dtf\w*|tib|tpm|embi\w*|sofr|libor|tnx|irx|dgs\d+)\b"
)
_OTHER_SERIES = re.compile(
    r"\b(indice|index|total|ano|year|vix\w*|trm|tcrm|itcr|ip[cp]|[cp]pi|ise|pib|gdp|uvr|usd\w*"
    r"|cop|eur\w{0,3}|dolar(es)?|dollar|curncy|comdty|govt|corp|brent|wti|petroleo|oil|oro|gold"
    r"|cafe|bonos?|bonds?|m[123]|base|reservas?|saldos?|montos?|cartera|creditos?|depositos?|cdt"
    r"|ahorros?|activos?|pasivos?|patrimonio|ventas?|compras?|sales|ingresos?|gastos?|pagos?"
    r"|desembolsos?|captaciones|colocaciones|operaciones|transacciones|clientes|numero|promedio"
    r"|produccion|consumo|demanda|exportaciones|importaciones|remesas|liquidez|capitalizacion"
    r"|vol|volumen?|cantidad|miles|millones|datos?|valor|value|medellin|cali|nacional"
    r"|barranquilla|cartagena|bucaramanga|pereira|manizales|cucuta|t(fi|uv)t\d+)\b"
)


def names_a_rate(heading: str) -> bool:
    """Whether a heading says yield, rate or return."""
    return not is_listed(heading) and bool(_RATE.search(fold(heading)))


def names_another_series(heading: str) -> bool:
    """Whether a heading names anything but a security. Yahoo marks currencies with `=`."""
    other = _OTHER_SERIES.search(fold(heading)) or "=" in heading
    return names_a_rate(heading) or (bool(other) and not is_listed(heading))


def usual_move(values: Sequence[float]) -> float:
    """The median change from one value to the next, as a share of the larger."""
    moves = [abs(b - a) / max(abs(a), abs(b)) for a, b in pairwise(values) if a or b]
    return median(moves) if moves else 0.0


def are_changes(values: Sequence[float]) -> bool:
    """Whether the values are small and often negative."""
    return 5 * sum(value < 0 for value in values) >= len(values) and max(values) < 100


def could_be_closes(values: Sequence[float], *, adjusted: bool = False) -> bool:
    """Whether the values could be a share's closes. `adjusted` allows fractions of a cent."""
    if are_changes(values) or not _LOWEST_CLOSE <= median(values) <= HIGHEST_CLOSE:
        return False
    # No share is quoted in fractions of a cent, and yields are.
    fractions = any(abs(v - round(v, 2)) > 1e-5 for v in values)
    return not (_swing(values) or (median(values) < HIGHEST_RATE and fractions and not adjusted))


def _swing(values: Sequence[float]) -> bool:
    """Whether the values change too much from day to day to be prices."""
    return len(values) >= 10 and usual_move(values) >= 0.15


def unlike_its_closes(ticker: str, values: Sequence[float], *, stated: bool) -> str | None:
    """Say why values under a known security's heading cannot be its closes, or return None.

    The upper price limits are recalled from memory. They do not apply if the user has `stated`
    that the file holds prices.
    """
    values = [value for value in values if value]
    if len(values) < _ENOUGH:
        return None
    if cause := _fault(ticker, values):
        return cause
    if _swing(values):
        return f"the values of {ticker} swing from day to day like volumes, and not like closes"
    usual, (lowest, highest) = median(values), price_range(ticker)
    if (0 < usual < lowest and ticker != INDEX) or (usual > highest and not stated):
        return f"{ticker} has never been near {usual:,.2f}: these are other figures, or not pesos"
    return None


def checked_closes(rows: pa.Table | pa.RecordBatch) -> pa.Table | pa.RecordBatch:
    """Return the rows, or raise `InputError` if a ticker's closes are impossible for it."""
    by_ticker = defaultdict(list)
    for ticker, close, place in zip(
        *(rows[name].to_pylist() for name in ("ticker", "close", "place")), strict=True
    ):
        if close:
            by_ticker[ticker].append((close, place))
    for ticker, found in by_ticker.items():
        if len(found) >= _ENOUGH and (cause := _fault(ticker, [close for close, _ in found])):
            raise InputError(cause, IN_PESOS, found[0][1])
    return rows


def _fault(ticker: str, values: Sequence[float]) -> str | None:
    usual = median(values)
    if are_changes(values) or 0 < usual < _LOWEST_CLOSE:
        return f"the values of {ticker} look like returns, changes or rates, and not like closes"
    # Only the index's returns are used, so it may be rebased to 100.
    lowest = SECURITIES[ticker].lowest if ticker in SECURITIES else 0
    if 0 < usual < (HIGHEST_RATE if ticker == INDEX else lowest):
        return (
            f"{ticker} has never been near {usual:,.2f}: "
            "these are yields, or prices in dollars or in thousands"
        )
    return None
