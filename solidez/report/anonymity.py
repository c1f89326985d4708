"""Letters in place of banks, as the papers print them."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from string import ascii_uppercase

import pandas as pd

from solidez.core.digest import digest_of
from solidez.core.entities import OUTSIDE, SYSTEM, is_bank
from solidez.tables.declaration import Table
from solidez.tables.sources import BUILT_IN_SCENARIOS

BANK_COLUMNS = ("bank", "lender", "borrower", "main_lender", "widest_bank", "payer", "payee")
# These quote a file, which may be one that was never read and whose banks are thus unknown.
_QUOTES = ("file", "reason", "remedy", "place", "value", "subject", "column_name", "sha256")
# A year can be an entity's id too.
_NO_NAMES = ("status", "lost_years")
# Users write these themselves, and may call a bank by a part of its name.
_USERS_WORDS = ("what_if", "description", "scenario")


def letters(position: int) -> str:
    """A to Z, then AA, AB and so on."""
    rounds, last = divmod(position, len(ascii_uppercase))
    return (letters(rounds - 1) if rounds else "") + ascii_uppercase[last]


class Disguise:
    """Replaces every id, name and ticker in a frame with letters.

    Parameters
    ----------
    banks : iterable of str
        Every id.
    names : mapping of str to str
        Each name that a bank has had, with its id.
    tickers : mapping of str to str or None
        Each ticker to hide, with its bank's id, or None if that is unknown.
    seed : int
        Shuffles the letters, so that they follow neither the ids nor the banks' sizes.
    """

    def __init__(
        self,
        banks: Iterable[str],
        names: Mapping[str, str],
        tickers: Mapping[str, str | None],
        seed: int,
    ) -> None:
        ids = sorted(set(banks) - {SYSTEM, OUTSIDE}, key=lambda bank: digest_of(seed, bank))
        self._ids = {SYSTEM: SYSTEM, OUTSIDE: OUTSIDE} | {b: letters(i) for i, b in enumerate(ids)}
        words = {name: self._id(bank) for name, bank in names.items() if bank != SYSTEM}
        for ticker in sorted(tickers):
            owner = tickers[ticker]
            number = sum(tickers[other] == owner for other in tickers if other <= ticker)
            words[ticker] = f"{self._id(owner) if owner else '?'}-{number}"
        self._tickers = {ticker: words[ticker] for ticker in tickers}
        words |= {bank: self._ids[bank] for bank in ids}
        self._text = _replacer(words)
        # The year in a built-in scenario's name can be an entity's id.
        kept = {name: name for name in BUILT_IN_SCENARIOS}
        self._users_text = _replacer(_telling_words(names, self._ids) | words | kept)

    def __call__(self, table: Table, rows: pd.DataFrame) -> pd.DataFrame:
        """The anonymous rows. They are sorted again, because their order would reveal the ids."""
        rows = rows.copy()
        for column in table.columns:
            name = column.name
            if column.type != "VARCHAR" or column.allowed or name in _NO_NAMES:
                continue
            replace = self._replacer_of(name)
            if "file" in table.names and name in _QUOTES:
                aliases = {}
            else:
                aliases = {value: replace(value) for value in rows[name].dropna().unique()}
            rows[name] = rows[name].map(aliases).astype("str")
        if {"bank", "name"} <= set(table.names):
            rows["name"] = rows["bank"]
        return rows.sort_values(list(table.key), kind="stable", ignore_index=True)

    def is_bank(self, alias: str) -> bool:
        """Whether the letters stand for a bank, and not for another kind of lender."""
        return is_bank(next((bank for bank, own in self._ids.items() if own == alias), alias))

    def _id(self, value: str) -> str:
        return self._ids.setdefault(value, letters(len(self._ids) - 2))

    def _ticker(self, value: str) -> str:
        return self._tickers.get(value, value)

    def _replacer_of(self, column: str) -> Callable[[str], str]:
        if column in BANK_COLUMNS:
            return self._id
        if column in ("ticker", "other_ticker"):
            return self._ticker
        return self._users_text if column in _USERS_WORDS else self._text


def _telling_words(names: Mapping[str, str], aliases: Mapping[str, str]) -> dict[str, str]:
    """The words that belong to one bank's names alone."""
    owners = defaultdict(set)
    for name, bank in names.items():
        for word in re.findall(r"[^\W\d_]{4,}", name.lower()):
            owners[word].add(aliases[bank])
    return {word: min(banks) for word, banks in owners.items() if len(banks) == 1}


def _replacer(aliases: Mapping[str, str]) -> Callable[[str], str]:
    words = {word.lower(): alias for word, alias in aliases.items() if word.strip()}
    # Longest first, so that a name is replaced whole. An underscore does not hide a word.
    choices = "|".join(map(re.escape, sorted(words, key=len, reverse=True))) or "(?!)"
    pattern = re.compile(rf"(?<![^\W_])(?:{choices})(?![^\W_])", re.IGNORECASE)
    return partial(pattern.sub, lambda found: words.get(found[0].lower(), "?"))
