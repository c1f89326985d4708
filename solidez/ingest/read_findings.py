"""What a reader says of a file, as findings."""

import re

from solidez.core.errors import InputError
from solidez.core.months import month_label
from solidez.ingest.findings import Finding, Severity
from solidez.sources.extract import HeldBack

# The full stop of an abbreviation, as in `Banco S.A. Bogotá`, ends no sentence.
_SENTENCE_END = re.compile(r"(?<![A-Z])\. (?=[A-Z`])")
_LOOK = "See what the file gives with `solidez inspect`, and correct it if that is wrong."


def rejection(file: str, error: InputError) -> Finding:
    """The file cannot be read."""
    return Finding(
        severity=Severity.ERROR,
        file=file,
        rule="readable",
        reason=error.cause,
        remedy=error.remedy,
        place=error.place,
        column_name=error.column,
        value=error.value,
    )


def held_finding(file: str, table_name: str, held: HeldBack) -> Finding:
    """One subject's month cannot be read."""
    unit = {"source": table_name, "month": month_label(held.month), "subject": held.subject}
    return rejection(file, held.error).model_copy(update=unit | {"rule": held.rule})


def note_finding(file: str, table_name: str, note: str) -> Finding:
    """A note's first sentence is its cause, and the rest says what to do."""
    reason, *remedy = _SENTENCE_END.split(note, maxsplit=1)
    return Finding(
        severity=Severity.WARNING,
        file=file,
        rule="reading",
        reason=reason,
        remedy=f"{remedy[0].removesuffix('.')}." if remedy else _LOOK,
        source=table_name,
    )
