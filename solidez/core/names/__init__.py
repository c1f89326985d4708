"""The names that people read for the SFC's entities.

`entities.csv` has a row for each name that an entity has had, the present one first. Its `words`
tell that name in any spelling. Its `basis` says whether the code is checked, reported or recalled.
"""

import csv
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache
from importlib.resources import files

from solidez.core.entities import BANK_TYPE, entity_id, entity_type
from solidez.core.text import without_case_or_accents

_LEGAL_FORMULA = re.compile(r'["“”]|\by/o\b', re.IGNORECASE)
_AFTER_THE_NAME = re.compile(
    r"[,(]| (?:y/o|o|podr[aá]|pudiendo|compa[ñn][ií]a de financiamiento) | s\.? ?a\b", re.IGNORECASE
)


@cache
def _listed() -> dict[str, list[dict[str, str]]]:
    rows = defaultdict(list)
    lines = files(__name__).joinpath("entities.csv").read_text("utf-8").splitlines()
    for row in csv.DictReader(lines):
        rows[entity_id(int(row["type"]), int(row["code"]))].append(row)
    return dict(rows)


def listed_name(bank: str, text: str) -> str | None:
    """The entity's short name, if the text is some spelling of one of its names."""
    plain = without_case_or_accents(" ".join(re.findall(r"\w+", text)))
    rows = _listed().get(bank, ())
    return next((r["name"] for r in rows if any(w in plain for w in r["words"].split("|"))), None)


def short_name(bank: str, legal_name: str) -> str:
    """A legal name as people say it. One that the list lacks loses its aliases and legal form."""
    unquoted = " ".join(re.sub('["“”]', "", legal_name).split())
    first = _AFTER_THE_NAME.split(f"{unquoted} ")[0].strip()
    return listed_name(bank, legal_name) or first or legal_name


def entity_names(given: Mapping[str, str], banks: Iterable[str]) -> dict[str, str]:
    """Name the entities that can be named.

    Parameters
    ----------
    given : Mapping[str, str]
        The names in the user's files, by id. They win over the list's.
    banks : iterable of str
        The ids that the project uses. If a third of those that look like the SFC's banks are not,
        they are the user's own numbering, and the list names none.

    Returns
    -------
    dict of str to str
        The names, by id. A recalled code names no entity by itself.
    """
    alike = {bank for bank in banks if entity_type(bank) == BANK_TYPE}
    strangers = len(alike - _listed().keys())
    listed = {} if strangers and 3 * strangers >= len(alike) else _listed()
    names = {
        bank: rows[0]["name"] for bank, rows in listed.items() if rows[0]["basis"] != "recalled"
    }
    for bank, name in given.items():
        if name.strip() not in ("", bank):
            is_legal = bank in listed and _LEGAL_FORMULA.search(name)
            names[bank] = short_name(bank, name) if is_legal else name
    return names
