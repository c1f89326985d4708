"""Normalises headings and labels, so that they can be compared."""

import re
from functools import lru_cache

from solidez.core.text import without_case_or_accents


# Every spelling is compared with each of a sheet's first rows.
@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Remove letter case, accents, extra spaces and all punctuation except `%`.

    `Cartera_Vencida ` and `cartera  vencída` both give `cartera vencida`. The readers call such
    text "folded".
    """
    return " ".join(re.findall(r"[^\W_]+|%", without_case_or_accents(text)))
