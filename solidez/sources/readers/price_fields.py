"""The headings that name a field of a security, such as its close or its volume, and no security.

Every function takes a heading as it is written, or folded.
"""

import re

from solidez.sources.layout.words import fold

NO_CLOSE = (
    "Download the prices again, with the close as traded: PX_LAST in Bloomberg, "
    "Close with auto_adjust=False in yfinance, and Cierre with no adjustment in Economatica."
)
"""The remedy for a table that has only other fields."""
# Economatica follows a field with its adjustment and its currency.
_AS_TRADED = (
    r"( (no|n[aã]o|not|sin|sem) (ajust|adj)\w*( (p|por|for) (var cap|prov\w*|div\w*))?)?"
    r"( e[nm] mon?eda orig\w*| in orig\w* currency)?"
)
# The spellings of a day's close as traded. Where a security has several, the first is read.
CLOSES = (
    "px last",
    "last price|last px",
    "iq (closeprice|close price|lastsaleprice)|(p|fg) price",
    "(tr )?(price ?close|close ?price|closing price|close px)",
    f"(close|(precio (de )?)?cierre|fechamento){_AS_TRADED}",
    "(px )?(official|off) close( price)?|px close",
    "trdprc 1|trade (price|close)|last|[uú]ltimo( precio)?|[uú]lt precio|precio [uú]ltimo",
    "price|precio|cotizaci[oó]n",
)
"""Patterns for folded text."""
_CLOSES = [re.compile(rf"({pattern})( (en )?(cop|pesos))?( \d)?") for pattern in CLOSES]
_LEVEL = re.compile(r"(valor (del )?)?(indice|index)( puntos)?|valor|value|puntos|nivel")
_VOLUME = re.compile(r"(px |tr |cf |trade )?(volumen?|vol)( \d)?|acvol (1|uns)|cantidad")
_CHANGE = re.compile(
    r"(% )?(variacion|var|cambio|change|chg|net|pct|rentabilidad|retorno|return)"
    r"( (%|\d\w?|diari[oa]|mensual|anual|ano|corrido|porcentual|absolut[oa]|net[oa]?|change|chg))*"
)
# The codes of the fields of Bloomberg, Refinitiv, Capital IQ, FactSet and Datastream.
_CODE = re.compile(
    r"\b(px|eqy|cf|chg|bs|trail|tot return|day to day|cur mkt|hst|trdprc|acvol|trnovr) \w"
    r"|^(tr|best|is|cur|pe|rsi|mov avg|volatility|iq|fg|p) \w"
    r"|^(p|po|ph|pl|pa|pb|up|vo|va|mv|ri|nosh)$"
)
_MEASURES = (
    "open|opening|high|low|adj|adjusted|ajust|ajustad[oa]|bid|ask|mid|vwap|splits|turnover"
    "|apertura|abertura|m(ax|in)(im[oa])?|monto|volumen?|vol|cantidad|prev|previous|prior|yest"
    "|anterior|previ[oa]|ayer|1d|settle|settlement|target|objetivo|average|avg"
    "|promedio|medio|market cap|mkt cap|outstanding|dollars|dolares"
)
_OTHER_FIELD = re.compile(rf"\b({_MEASURES})\b")
_FIELD_WORDS = re.compile(
    rf"(({_MEASURES}|px|last|close|closing|price|precio|cierre|ultimo|official"
    r"|trades?|traded|flow"
    r"|value|valor|shares|acciones|negociad[oa]s?|negocios|weighted|ponderado|historical|current"
    r"|days?|dia|weeks?|wk|of|de|del|en|cop|usd|net|total|currency|crncy|moneda|\d+\w?|%) )+"
)
_RUN_TOGETHER = re.compile(
    r"\b(px(?=last|close|open|high|low|bid|ask|mid|vol)"
    r"|(open|high|low|prev|previous|adj|bid|ask|mid|last|close)(?=(price|close|px)\b))"
)
_DATE_FORMAT = r"[dmay]{2,4}( [dmay]{2,4}){1,2}"
_DATE = re.compile(
    r"((exchange|trade|trading|price|calc) )?(dates?|datetime|timestamp)( (gmt|utc))?|data|dia|day"
    r"|fechas?( (de )?(cierre|corte|cotizacion|operacion|negociacion))?|periodo"
)


def _words(heading: str) -> str:
    """The heading folded, with `PxLast` and `PREVCLOSE` as two words."""
    return _RUN_TOGETHER.sub(r"\1 ", fold(heading))


def close_rank(heading: str) -> int | None:
    """Return the place of a close's heading in the order of preference, or None for any other."""
    return next((n for n, close in enumerate(_CLOSES) if close.fullmatch(_words(heading))), None)


def is_close(heading: str) -> bool:
    """Whether a heading says that its column is the close as traded, and says no more."""
    return close_rank(heading) is not None


def is_level(heading: str) -> bool:
    """Whether a heading is a word such as `Índice` or `Valor`, which any series may have."""
    return bool(_LEVEL.fullmatch(_words(heading)))


def is_volume(heading: str) -> bool:
    """Whether a heading is that of the quantity traded."""
    return bool(_VOLUME.fullmatch(_words(heading)))


def is_change(heading: str) -> bool:
    """Whether a heading is that of a change, and does not say of what."""
    return bool(_CHANGE.fullmatch(_words(heading)))


def has_vendor_code(heading: str) -> bool:
    """Whether a heading has a terminal's code for a field, such as `PX_BID` or `TR.Volume`."""
    return bool(_CODE.search(_words(heading)))


def is_field(heading: str) -> bool:
    """Whether a heading names a field and no security."""
    words = _words(heading)
    known = is_close(words) or is_change(words) or _CODE.match(words)
    return bool(known or (_FIELD_WORDS.fullmatch(f"{words} ") and not words.isdigit()))


def names_another_field(heading: str) -> bool:
    """Whether a heading names a field that is not the close as traded, alone or with a ticker."""
    words = _words(heading)
    return not is_close(words) and bool(
        is_field(words) or has_vendor_code(words) or _OTHER_FIELD.search(words)
    )


def is_another_price(text: str) -> bool:
    """Whether a cell is only a field such as `Bid Price` or `Volume`, and so is not a title."""
    return is_field(text) and bool(_OTHER_FIELD.search(_words(text)))


def is_date_format(text: str) -> bool:
    """Whether a cell is a pattern such as `dd/mm/aaaa`, which Suameca puts under `Fecha`."""
    return bool(re.fullmatch(_DATE_FORMAT, fold(text)))


def is_date_heading(heading: str) -> bool:
    """Whether a heading is that of the dates. It may give their format, or pandas' `.1`."""
    return bool(_DATE.fullmatch(re.sub(rf" ({_DATE_FORMAT}|\d+)$", "", _words(heading))))
