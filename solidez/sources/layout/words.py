"""Normalises headings and labels, so that they can be compared."""

import re
import unicodedata
from functools import lru_cache


# Every spelling is compared with each of a sheet's first rows.
@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Remove letter case, accents, extra spaces and all punctuation except `%`.

    `Cartera_Vencida ` and `cartera  vencída` both give `cartera vencida`. The readers call such
    text "folded".
    """
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+|%", "".join(letters).casefold()))
