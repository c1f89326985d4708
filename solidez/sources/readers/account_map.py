"""Which CUIF accounts add up to each item: `cuif_accounts.csv`, then the user's `[accounts]`."""

from difflib import get_close_matches
from functools import cache
from typing import TYPE_CHECKING

from solidez.sources.readers.packaged import packaged_rows

if TYPE_CHECKING:
    from solidez.sources.settings import SourceSettings

AccountMap = dict[str, tuple[int, ...]]
ALWAYS_REPORTED = "always_reported"
"""The item that lists accounts which every entity reports. It is a test, and not a sum."""


@cache
def packaged_map() -> AccountMap:
    """The mapping that ships with Solidez."""
    rows = packaged_rows("cuif_accounts.csv")
    return {row["item"]: tuple(map(int, row["accounts"].split())) for row in rows}


def account_map(settings: "SourceSettings") -> AccountMap:
    """The accounts of each item. An item with none is left empty."""
    return packaged_map() | settings.accounts


def needed_accounts(settings: "SourceSettings") -> list[str]:
    """Every account that the reader looks at, in order."""
    return sorted({str(code) for codes in account_map(settings).values() for code in codes})


def check_overrides(overrides: AccountMap) -> AccountMap:
    """Refuse an unknown item, a malformed account, and accounts that would be counted twice."""
    for item, codes in overrides.items():
        if item not in packaged_map():
            (nearest,) = get_close_matches(item, packaged_map(), n=1, cutoff=0)
            raise ValueError(f"there is no item {item!r}; the nearest is {nearest!r}")
        for index, code in enumerate(codes):
            if not 100_000 <= code <= 999_999:
                raise ValueError(f"{item}: {code} is not an account of six digits")
            lineage = {code - code % size for size in (1, 100, 10_000, 100_000)}
            twice = lineage & {*codes[:index], *codes[index + 1 :]}
            if twice and item != ALWAYS_REPORTED:
                raise ValueError(f"{item}: {code} is already counted in {min(twice)}")
    return overrides
