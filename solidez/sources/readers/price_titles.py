"""Checks whether a table's title, sheet name and file name describe closes in pesos."""

import re
from collections.abc import Sequence

from solidez.sources.layout.dates import MONTH_NUMBERS
from solidez.sources.layout.words import fold

_PRICES = re.compile(r"\b(precios?|prices?|cotizacion(es)?|closes)\b")
_SHARES = re.compile(r"\b(acciones|cierres?|cotizaciones|closes|closing|stocks?)\b")
_UNIT = re.compile(
    r"%|\b(dolar(es)?|dollars?|usd|euros?|eur|adrs?|miles|mill|cop mm|[mb]illones|thousands"
    r"|[mb]illions?|porcent\w+|por ciento|percent\w*|puntos basicos|basis points|base 100"
    r"|rebased|normali[sz]\w+|logaritm\w+|log|ln)\b"
)
_MEASURE = re.compile(
    r"\b(rentab|rendim|retorno|return|yield|variaci|volatili|volum|capitali[sz]a|crecim)\w*"
    r"|\b(tasas?|rates?|interes(es)?|spreads?|changes?|growth|betas?|ratios?|margen|roe|roa|irl"
    r"|cfen|solvencia|liquidez|liquidity|market caps?|mcap|valor (de mercado|en libros)|book value"
    r"|circulacion|outstanding|negociad[oa]s|traded|turnover|cantidad(es)?|numero de|number of"
    r"|montos?|saldos?|balances?|depositos?|deposits?|cdts?|ahorros?|captacion(es)?|retiros"
    r"|colocacion(es)?|desembolsos?|cartera|creditos|loans|activos|assets|pasivos?|liabilities"
    r"|patrimonio|utilidad(es)?|ingresos|gastos|ventas|pagos|payments|flujos?|flows?|encaje"
    r"|transacciones|transactions|operaciones|clientes|casos|dividendos?|dividends?|srisk"
    r"|apertura|open(ing)?|maximos?|minimos?|highs?|lows?)\b"
)
_OTHER_INDEX = re.compile(r"\b(igbc|col(eqty|ir|sc|20|tes|ibr)|ip[cp]|itcr|trm|uvr|precios al)\b")
# Text after these words says who made the table or how, so it is ignored.
_ASIDE = re.compile(
    r"\b(fuentes?|sources?|elabor\w+|gener(ado|ated)|descargado|downloaded|actualizado|updated"
    r"|superintendencia|delegatura|direccion|departamento|gerencia|vicepresidencia"
    r"|(ajust|adjust|unadjust)\w+|sin|no|not|without)\b.*"
)
_REPORT = re.compile(
    r"\b(informe|reporte|report|boletin|resumen|summary|seguimiento|monitor\w*|anexo|bolsa|bvc"
    r"|mercados?|markets?|bursatil|renta variable)\b"
)
_FILLER = re.compile(
    r"\d+|\w{1,3}|banc[oa]s?|banks?|colombia\w*|republica|fechas?|dates?|corte|periodo|desde|hasta"
    r"|from|datos|data|series?|diari[oa]s?|daily|historic\w+|history|cifras|valores|pesos|tabla"
    r"|table|cuadro|principales|entidades|sector|financier[oa]s?|confidencial|interno"
)


def says_shares(texts: Sequence[str]) -> bool:
    """Whether a text mentions shares or of closes."""
    return any(_SHARES.search(fold(text)) for text in texts)


def says_prices(texts: Sequence[str]) -> bool:
    """Whether a text mentions prices, shares or closes."""
    return says_shares(texts) or any(_PRICES.search(fold(text)) for text in texts)


def other_unit(texts: Sequence[str]) -> str | None:
    """The first text that gives a unit other than pesos."""
    # Neither a link's %20 nor a remark's 25% is a unit.
    return next((t for t in texts if _UNIT.search(fold(re.sub(r"%\d\w|\d%", " ", t)))), None)


def other_measure(texts: Sequence[str]) -> str | None:
    """Return the first text that names another measure, unless an earlier one names prices."""
    for text in texts:
        if _MEASURE.search(_subject(text)):
            return text
        if _PRICES.search(_subject(text)):
            break
    return None


def other_subject(titles: Sequence[str]) -> str | None:
    """Return the first title about another subject, unless a title names prices or shares."""
    if says_prices(titles):
        return None
    for title in titles:
        words = (word for word in _subject(title).split() if word not in MONTH_NUMBERS)
        if not _REPORT.search(fold(title)) and not all(map(_FILLER.fullmatch, words)):
            return title
    return None


def other_index(titles: Sequence[str]) -> bool:
    """Whether the titles name another index or measure, and not the COLCAP."""
    words = fold(" ".join(titles))
    return "colcap" not in words and bool(_OTHER_INDEX.search(words) or other_measure(titles))


def _subject(text: str) -> str:
    return " ".join(
        _ASIDE.sub("", fold(part)) for part in re.split(r"\. | [-\u2013\u2014] |[;|]", text)
    )
