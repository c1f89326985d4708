"""Names as people type them, with or without capitals and accents."""

import unicodedata


def without_case_or_accents(text: str) -> str:
    """The text in lower case, with `Bogotá` as `bogota`."""
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return "".join(letters).casefold()
