"""Finds words near a known heading which suggest that the column is a different series.

Any word could name a city, a country or a class of goods. So this module lists the harmless
words, and treats all others as a reason for doubt. It also lists the words that leave no doubt.
"""

import re
from collections.abc import Iterable
from functools import cache

from solidez.sources.layout.dates import MONTH_NUMBERS
from solidez.sources.layout.words import fold
from solidez.sources.readers.series_presets import known_names

_PUBLISHERS = (
    r"banco de la republica|banrep|suameca|serankua|dane|superintendencia financiera|sfc|colombia"
    r"|departamento administrativo nacional de estadistica|gran encuesta integrada de hogares|geih"
    r"|bloomberg|fred|cboe"
)
_REPORTS = (
    r"informes?|reportes?|reports?|boletin|anexos?|cuadros?|tablas?|tables?|hoja|sheet|planilha"
    r"|series?|datos?|data|cifras|consulta|resultados?|results|resumen|summary|informacion|titulo"
    r"|title|estadisticas?|statistics|indicadores|indicators|variables|macro\w*|economic[oa]?s?"
    r"|historic[oa]s?|historical|history|export(ed|ado)?|descarga(d[oa])?|download(ed)?|generad[oa]"
    r"|generated|actualizad[oa]|updated|disponible|sistema|fuente|source|security|ticker|total"
    r"|nacional|general|precios|tasas|inflacion|mercado laboral|gerencia tecnica|extraida|bodega"
)
_TIMES = (
    r"fechas?|dates?|corte|periodo|periodicidad|period|inicial|final|inicio|fin|start|end|desde"
    r"|hasta|anos?|year|mes|month|dia|diari[oa]s?|daily|mensual(es)?|monthly|trimestral|quarterly"
    r"|lunes|martes|miercoles|jueves|viernes|sabado|domingo|[ap] ?m|dd|mm+|aaaa|yyyy"
    r"|semanal(es)?|weekly|partir|rango|dado|promedio|vigente|observad[oa]|oficial|empalme"
)
_UNITS = (
    r"porcentaje|porcentual|percent|efectiv[oa] anual|ea|indices?|index|base|nivel|valor(es)?|value"
    r"|unidad(es)?|puntos( basicos)?|pbs?|bps?|miles|millones|pesos|cop|currency"
)
LAST_PRICE = r"px last|last( price)?|ultimo( pre[cz]i?o)?|close|(precio de )?cierre"
_JOINING = r"del?|la|el|los|las|al|en|con|por|para|the|of|as|at|on|by|to|for|from|and|[a-z]"
_HARMLESS = re.compile(
    rf"\b({'|'.join([_PUBLISHERS, _REPORTS, _TIMES, _UNITS, LAST_PRICE, _JOINING])})\b"
)

_COUNTRIES = (
    "argentina|bolivia|bra[sz]il|canada|chile|china|costa rica|ecuador|espana|estados unidos|eeuu"
    "|ee uu|usa|us|united states|fed|treasury|guatemala|honduras|mexico|panama|paraguay|peru"
    "|dominicana|uruguay|venezuela|euro|eurozona|bcch|bcra|bcrp|banxico"
)
_PLACES = (
    "amazonas|antioquia|arauca|atlantico|bogota|bolivar|boyaca|caldas|caqueta|casanare|cauca|cesar"
    "|choco|cordoba|cundinamarca|guainia|guaviare|huila|guajira|magdalena|narino|putumayo"
    "|quindio|risaralda|san andres|santander|sucre|tolima|vaupes|vichada|medellin|cali|barranquilla"
    "|bucaramanga|manizales|pasto|pereira|cucuta|ibague|monteria|cartagena|villavicencio|neiva"
    "|tunja|armenia|popayan|santa marta|valledupar|ciudad(es)?|cabeceras?|rural|urbano"
    "|departamental(es)?|departamentos?(?! administrativo)|region(al|es)?"
)
_PARTS = (
    "mujeres|hombres|jovenes|juvenil|per capita|por habitante|division|alimentos|regulados"
    "|basic[oa]|nucleo|transables|energeticos|bebidas|vestido|vivienda|salud|transporte|educacion"
    "|restaurantes|servicios|bienes|tarjetas?|libranzas?|vehiculos|microcreditos?|preferencial"
    "|recreacion|ordinarios?|agricultura|mineria|industria|construccion"
)
_MEASURES = (
    r"usura|uvr|real(es)?|open|apertura|high|low|bid|ask|proyecci\w+|proyectad\w+|pronosticos?"
    r"|expectativas?|escenarios?|forecasts?|scenarios?"
)
_OTHER = re.compile(rf"\b({_COUNTRIES}|{_MEASURES})\b")
_OTHER_OR_PART = re.compile(rf"\b({_COUNTRIES}|{_MEASURES}|{_PLACES}|{_PARTS})\b")
_DAYS = re.compile(r"\d+[-/]\d+[-/]\d+|\d+ de \w+ del? \d{4}|\d+:\d+")
# The paragraphs in which Banco de la República defines a series, above its table.
_DEFINITION = re.compile(
    r"(nota|definicion|la tasa|corresponde|es la|consulte|para mayor)\b(?=( \S+){12})"
    r".*\b(banco de la republica|junta directiva)\b"
)


def narrowing(name: str, texts: Iterable[str]) -> str | None:
    """The first text that says more than the series' name, its publisher, a date or a unit."""
    for text in texts:
        if known_names()[name].whole and _DEFINITION.match(fold(text)):
            continue
        words = " ".join(re.findall(r"[^\W\d]+", fold(text)))
        if set(_HARMLESS.sub(" ", words).split()) - _own_words(name):
            return text
    return None


def other_series(name: str, texts: Iterable[str]) -> str | None:
    """The first text that names a place, a part or a forecast, or else a series unlike this one."""
    unlike = known_names()[name].unlike
    other = _OTHER if known_names()[name].whole else _OTHER_OR_PART
    for text in texts:
        if _DEFINITION.match(words := fold(text)):
            continue
        if {found[0] for found in other.finditer(words)} - _own_words(name):
            return text
        if unlike and re.search(rf"\b({unlike})\b", fold(_DAYS.sub(" ", text))):
            return text
    return None


def is_foreign(text: str) -> bool:
    """Whether the text names another country, and not Colombia."""
    return bool(re.search(rf"\b({_COUNTRIES})\b", fold(text))) and "colombia" not in fold(text)


@cache
def _own_words(name: str) -> frozenset[str]:
    known = known_names()[name]
    patterns = " ".join([*known.headings, *known.files, *known.hints, known.words])
    # `tasas?` stands for both `tasas` and `tasa`.
    spelt = patterns.replace("?", " ") + re.sub(r"[a-z]\?", " ", f" {patterns}")
    return frozenset(re.findall("[a-z]+", spelt)) | set(MONTH_NUMBERS)
