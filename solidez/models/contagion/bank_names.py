"""Finds the bank that a user means."""

import re
from collections.abc import Mapping
from difflib import get_close_matches

from solidez.core.names import listed_name
from solidez.core.text import without_case_or_accents
from solidez.tables.status import NoResult, Status


def find_bank(wanted: str, names: Mapping[str, str]) -> str:
    """Find a bank by its id, its name, its usual name, or words that appear in only one name.

    Parameters
    ----------
    wanted : str
        What the user wrote. Case, accents and punctuation do not matter.
    names : Mapping[str, str]
        Each bank's name, by id.

    Returns
    -------
    str
        The bank's id.

    Raises
    ------
    NoResult
        If no bank or several banks match. The note suggests similar names, but a similar name is
        never accepted in place of a match.
    """
    if wanted in names:
        return wanted
    key = _plain(wanted)
    folded = {bank: _plain(name) for bank, name in names.items()}
    found = [bank for bank, name in folded.items() if key in (name, _plain(bank))] or [
        bank for bank, name in folded.items() if key and set(key.split()) <= set(name.split())
    ]
    if not found:
        # A file may say BANAGRARIO for the bank that people call Banco Agrario.
        usual = {bank: _plain(listed_name(bank, name) or "") for bank, name in names.items()}
        found = [bank for bank, name in usual.items() if key and key == name]
    if len(found) == 1:
        return found[0]
    if found:
        choices = ", ".join(bank_label(bank, names) for bank in found)
        raise NoResult(Status.MISSING_INPUT, f"{wanted!r} could be {choices}. Give the id.")
    near = [bank for bank, name in folded.items() if get_close_matches(key, [name, *name.split()])]
    choices = ", ".join(bank_label(bank, names) for bank in near or names)
    raise NoResult(
        Status.NO_BALANCE_SHEET,
        f"No bank with a balance sheet in the month is {wanted!r}. "
        f"{'The nearest' if near else 'The banks'}: {choices}.",
    )


def bank_label(bank: str, names: Mapping[str, str]) -> str:
    """A bank's name with its id, or the id alone where it has no name."""
    return bank if names[bank] == bank else f"{names[bank]} ({bank})"


def _plain(name: str) -> str:
    return " ".join(re.findall(r"\w+", without_case_or_accents(name)))
