"""Finds words near a known heading which suggest that the column is a different series.

Any word could name a city, a country or a class of goods. So this module lists the harmless
words, and treats all others as a reason for doubt.
"""

import re
from collections.abc import Iterable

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
    r"|nacional|general|precios|tasas|inflacion|mercado laboral"
)
_TIMES = (
    r"fechas?|dates?|corte|periodo|periodicidad|period|inicial|final|inicio|fin|start|end|desde"
    r"|hasta|anos?|year|mes|month|dia|diari[oa]s?|daily|mensual(es)?|monthly|trimestral|quarterly"
    r"|lunes|martes|miercoles|jueves|viernes|sabado|domingo|[ap] ?m|dd|mm+|aaaa|yyyy"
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


def narrowing(name: str, texts: Iterable[str]) -> str | None:
    """The first text that says more than the series' name, its publisher, a date or a unit."""
    patterns = (p for k in known_names() if k.name == name for p in (*k.headings, *k.files))
    own = set(re.findall("[a-z]+", " ".join(patterns).replace("?", " "))) | set(MONTH_NUMBERS)
    for text in texts:
        words = " ".join(re.findall(r"[^\W\d]+", fold(text)))
        if set(_HARMLESS.sub(" ", words).split()) - own:
            return text
    return None
