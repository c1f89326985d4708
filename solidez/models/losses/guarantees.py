"""The kinds of guarantee of González, Mendoza and Piñeros (2010, table 3), and their names."""

import re
from collections.abc import Mapping
from enum import StrEnum

from solidez.core.text import without_case_or_accents


class Guarantee(StrEnum):
    """A row of the table of losses given default."""

    INADMISSIBLE = "inadmissible"
    FINANCIAL_COLLATERAL = "financial_collateral"
    REAL_ESTATE = "real_estate"
    REAL_ESTATE_LEASING = "real_estate_leasing"
    OTHER_LEASING = "other_leasing"
    OTHER_COLLATERAL = "other_collateral"
    RECEIVABLES = "receivables"
    UNSECURED = "unsecured"


UNKNOWN = "unknown"

SPANISH_NAMES = {
    Guarantee.INADMISSIBLE: (
        "garantía no admisible",
        "no admisible",
        "garantía no idónea",
        "no idónea",
    ),
    Guarantee.FINANCIAL_COLLATERAL: ("colateral financiero admisible", "colateral financiero"),
    Guarantee.REAL_ESTATE: (
        "bienes raíces comerciales y residenciales",
        "bienes raíces",
        "hipoteca",
        "hipotecaria",
    ),
    Guarantee.REAL_ESTATE_LEASING: ("bienes dados en leasing inmobiliario", "leasing inmobiliario"),
    Guarantee.OTHER_LEASING: (
        "bienes dados en leasing diferente a inmobiliario",
        "leasing diferente a inmobiliario",
        "leasing no inmobiliario",
    ),
    Guarantee.OTHER_COLLATERAL: ("otros colaterales",),
    Guarantee.RECEIVABLES: ("derechos de cobro",),
    Guarantee.UNSECURED: ("sin garantía",),
}


def _folded(name: str) -> str:
    return re.sub(r"[\s_]+", " ", without_case_or_accents(name)).strip()


_KINDS = {"": Guarantee.UNSECURED} | {
    _folded(name): kind for kind, names in SPANISH_NAMES.items() for name in (kind.value, *names)
}


def guarantee_kind(written: str, own_names: Mapping[str, Guarantee]) -> str:
    """The kind that a record's text names, or `unknown`. A blank is unsecured."""
    known = _KINDS | {_folded(name): kind for name, kind in own_names.items()}
    kind = known.get(_folded(written))
    return kind.value if kind else UNKNOWN
