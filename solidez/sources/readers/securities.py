"""The BVC's securities that Solidez knows by name, and how vendors and files spell them."""

import re
from math import inf
from typing import NamedTuple
from unicodedata import normalize

from solidez.sources.layout.dates import MONTH_NUMBERS
from solidez.sources.layout.words import fold

INDEX = "COLCAP"


class Security(NamedTuple):
    """A bank's share class, or the index."""

    ticker: str
    lowest: float
    highest: float
    """In pesos. Its closes are well inside these bounds, and would be outside them in dollars."""
    names: tuple[str, ...] = ()
    """Other names of this share class only, folded and without `banco`, `grupo` or `de`."""


SECURITIES = {
    security.ticker: security
    for security in (
        Security(INDEX, 300, 10_000),
        Security("BCOLOMBIA", 300, 500_000, ("bcolombia cibest", "bcolo")),
        Security("CIBEST", 300, 500_000),
        Security("PFBCOLOM", 300, 500_000, ("pfbcolom pfcibest", "pfbcolo", "bancolombia pref")),
        Security("PFCIBEST", 300, 500_000, ("cibest pref",)),
        Security("BOGOTA", 300, 500_000),
        Security("PFDAVVNDA", 300, 500_000, ("pfdavvnd", "davivienda pref")),
        Security("PFDAVIGRP", 300, 500_000),
        Security("OCCIDENTE", 300, 500_000),
        Security("CORFICOLCF", 300, 500_000),
        Security("PFCORFICOL", 300, 500_000, ("corficol pref",)),
        Security("VILLAS", 300, 100_000, ("av villas",)),
        Security("GRUPOAVAL", 50, 20_000),
        Security("PFAVAL", 50, 20_000, ("aval pref", "aval acciones y valores pref")),
        Security("BBVACOL", 30, 5_000),
        Security("POPULAR", 30, 5_000),
    )
}
# Other names that show that a table holds shares, each with its lowest plausible close in pesos.
_OTHERS = {
    **dict.fromkeys(("bancolombia", "pfbcolombia", "davivienda", "davvnda", "corficol"), 300),
    **dict.fromkeys(("aval", "ecopetrol", "nutresa", "gruposura", "grupoargos", "cemargos"), 50),
    **dict.fromkeys(("celsia", "promigas", "icolcap"), 50),
    **dict.fromkeys(("fabricato", "enka", "coltejer", "etb", "pazrio", "tablemac"), 0),
}
# These are also places and plain words.
_COMMON_WORDS = ("bogota", "occidente", "popular", "villas")
_BY_WORDS = {
    frozenset(name.split()): security
    for security in SECURITIES.values()
    for name in (security.ticker.casefold(), *security.names)
}
_PREFERRED = re.compile(r"pf|prf|pref(erencial(es)?|erred|erente)?")
# What a download's name may say besides the security. Any other word may mean another security.
_NEUTRAL = re.compile(
    r"\d+|banco|grupo|de|del|la|a|al|to|sa|en|es|cl|cb|co|com|cop|msci|bvc|investing|yahoo"
    r"|finance|yfinance|historical|history|historic[oa]s?|historial?|data|datos|values|stocks?"
    r"|shares?|accion|equity|index|indice|prices?|precios?|closes?|cierres?|cotizacion(es)?|daily"
    r"|diari[oa]s?|export|download|descarga|copy|copia|resaved|csv|txt|tsv|xlsx?|ods|parquet|gz"
)
# How Banco de la República words the index, and names its downloads.
_ABOUT_THE_INDEX = re.compile(
    r"\b(indices? (de |del )?(capitalizacion( bursatil)?|mercado bursatil|bursatil(es)?)"
    r"|mercado accionario|bolsa de valores|banrep|republica|suameca|serankua|graficador|iqy|series?"
    r"|valor|dato|puntos|colombia)\b"
)
_VENDOR_SUFFIX = re.compile(r"(?i)(\.CL| CB( Equity)?|<XBOG>)$")
# Bloomberg's codes for other markets, and Refinitiv's for currencies.
_NOT_IN_PESOS = re.compile(
    r"(?i)( (Curncy|Comdty|Govt|Corp|Mtge|(?!CB|CX)[A-Z]{2} Equity)|(?<!^sep)=\w*)$"
)
_OTHER_SYMBOL = re.compile(r".+ (?i:Equity|Index)|[A-Z]\w*\.[A-Z]{1,2}|\.[A-Z]+")
# One share class, before and after its issuer became a holding company.
_RENAMED = ({"BCOLOMBIA", "CIBEST"}, {"PFBCOLOM", "PFCIBEST"}, {"PFDAVVNDA", "PFDAVIGRP"})


def security_named(name: str) -> Security | None:
    """Return the security that a file's name or a heading names, if it has no other subject."""
    folded = re.sub(r"\bv\d+\b", "", fold(name))
    if "colcap" in folded:
        folded = _ABOUT_THE_INDEX.sub("", folded)
    words = re.findall(r"\d+|[^\d ]+", folded)
    telling = {w for w in words if not _NEUTRAL.fullmatch(w) and w not in MONTH_NUMBERS}
    # Popular, alone, is as likely a company of the United States.
    in_capitals = any(word.upper() in normalize("NFD", name) for word in telling)
    marked = in_capitals or {"banco", "cl", "cb", "bvc"} & set(words)
    if telling <= set(_COMMON_WORDS) and not marked:
        return None
    return _BY_WORDS.get(frozenset("pref" if _PREFERRED.fullmatch(w) else w for w in telling))


def is_index(name: str) -> bool:
    """Whether a heading or a title names the COLCAP, and nothing else."""
    return "colcap" in name.casefold() and security_named(name) == SECURITIES[INDEX]


def are_different(one: str, other: str) -> bool:
    """Whether two tickers are of known securities, and neither is a new name of the other."""
    both = {bvc_ticker(one), bvc_ticker(other)}
    return len(both & SECURITIES.keys()) == 2 and both not in _RENAMED


def has_vendor_suffix(name: str) -> bool:
    """Whether a name is a vendor's symbol for a security of any market, as `CIB US Equity` is."""
    return bool(
        _VENDOR_SUFFIX.search(name) or is_not_in_pesos(name) or _OTHER_SYMBOL.fullmatch(name)
    )


def is_not_in_pesos(name: str) -> bool:
    """Whether a vendor's symbol is that of a foreign share, a currency, a commodity or a bond."""
    return bool(_NOT_IN_PESOS.search(name))


def bvc_ticker(symbol: str) -> str:
    """A heading as a ticker: in capitals, and without the suffix that a vendor adds."""
    tidy = " ".join(normalize("NFC", symbol).upper().split())
    # Refinitiv puts a dot before an index.
    bare = _VENDOR_SUFFIX.sub("", tidy).removeprefix(".")
    if re.fullmatch(r"\^?[A-Z0-9.]+", bare) and " " not in tidy:
        return bare
    security = security_named(bare)
    return security.ticker if security else bare


def is_listed(heading: str) -> bool:
    """Whether the heading is that of a known security, or has a vendor's suffix for the BVC."""
    ticker = bvc_ticker(heading)
    return bool(ticker in SECURITIES or fold(ticker) in _OTHERS or _VENDOR_SUFFIX.search(heading))


def price_range(ticker: str) -> tuple[float, float]:
    """The bounds of a ticker's closes in pesos, as far as they are known."""
    bare = bvc_ticker(ticker)
    if security := SECURITIES.get(bare):
        return security.lowest, security.highest
    return _OTHERS.get(fold(bare), 0), inf


def is_surely_listed(heading: str) -> bool:
    """Like `is_listed`, but false for common words such as Bogotá."""
    return is_listed(heading) and fold(heading) not in _COMMON_WORDS
