"""Joins MURIC's movements to its credits, which are the partial rows of `loans`."""

import re
from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

import pandas as pd

from solidez.core.months import month_label
from solidez.ingest.catalog import ANY_MONTH, FileVersion
from solidez.sources.layout.dates import MONTH_NUMBERS
from solidez.sources.layout.words import fold
from solidez.store.sql import Connection
from solidez.tables.sources import LOANS

# A credit is described by its latest rows up to the month. If they differ, they are not used.
# An earlier version of a file describes the credits that the later ones have left out.
_TERMS = """SELECT bank, loan_id, list(DISTINCT _version) AS described_by,
        CASE WHEN min(modality) = max(modality) THEN min(modality) END AS modality,
        CASE WHEN min(guarantee) = max(guarantee) THEN min(guarantee) END AS guarantee
    FROM (
        SELECT bank, loan_id, modality, guarantee, _version,
            coalesce(month, if(own, getvariable('month'), DATE '1900-01-01')) AS as_of
        FROM parsed JOIN credit_tables USING (_version) JOIN versions USING (_version)
        WHERE "partial" AND as_of <= getvariable('month')
        QUALIFY rank() OVER (PARTITION BY bank, loan_id ORDER BY late, as_of DESC, age) = 1
    ) GROUP BY bank, loan_id"""


class Credits(NamedTuple):
    """How a version's credits bear on a month."""

    own: bool
    """Its name makes it the month's own."""
    late: bool
    """It came with, or after, the version that left the month's movements to be kept."""


def credit_tables(
    versions: Sequence[FileVersion], month: pd.Timestamp | None, ages: Sequence[int]
) -> dict[int, Credits]:
    """The rank of each version with credits."""
    label = "" if month is None else month_label(month)
    standing = [
        (rank, version, version.months.get(LOANS.name, []))
        for rank, version in enumerate(versions)
        if version.stands(ages[rank])
    ]
    found = {}
    for rank, version, months in standing:
        if ANY_MONTH in months:
            period = _period(version.file)
            near = [
                (ages[r], v) for r, v, own in standing if label in own and _period(v.file) == period
            ]
            late = all(age and movements.replaced_ns <= version.arrival for age, movements in near)
            found[rank] = Credits(bool(near), bool(near) and late)
    return found


def _period(file: str) -> tuple[PurePosixPath, list[str]]:
    """The folder, and the words of the name that may be a month. One digit is a table's number."""
    path = PurePosixPath(file)
    words = re.findall(r"\d{2,}|[a-z]+", fold(path.name))
    return path.parent, [word for word in words if word.isdigit() or word in MONTH_NUMBERS]


def joined_to_credits(connection: Connection, rows: str, credits: Mapping[int, Credits]) -> str:
    """A query for the loans among `rows`, in which those with no modality take their credit's."""
    tables = pd.DataFrame(list(credits.values())).assign(_version=list(credits))
    connection.register("credit_tables", tables)
    connection.execute(f"CREATE OR REPLACE TEMP TABLE terms AS {_TERMS}")
    return f"""SELECT loans.* REPLACE (
            coalesce(loans.modality, terms.modality) AS modality,
            if(loans.modality IS NULL, terms.guarantee, loans.guarantee) AS guarantee)
        FROM ({rows}) loans LEFT JOIN terms USING (bank, loan_id)"""


def credits_in_use(connection: Connection) -> set[int]:
    """The ranks of the versions that describe a loan of the month."""
    query = "SELECT DISTINCT unnest(described_by) FROM terms SEMI JOIN loaded USING (bank, loan_id)"
    return {rank for (rank,) in connection.execute(query).fetchall()}
