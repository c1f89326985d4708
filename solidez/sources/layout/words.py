"""Headings and labels, compared whatever their case, accents, spacing and punctuation."""

import re
import unicodedata


def fold(text: str) -> str:
    """`Cartera_Vencida ` and `cartera  vencída` both give `cartera vencida`."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+|%", "".join(letters).casefold()))
