"""The rejections and warnings that come from reading and validating the inbox."""

from enum import StrEnum
from typing import Any

from pydantic import BaseModel, ValidationInfo, model_validator

from solidez.ingest.old_quotes import clean_reason
from solidez.tables.sources import SOURCE_TABLES

_CONFIDENTIAL = {table.name for table in SOURCE_TABLES if table.confidential}
_NO_CELLS = {"subject": "", "value": ""}

KEPT = "kept_periods"
"""The rule of the warning on rows that only an earlier version of a file has."""
WHY_KEPT = ": kept from an earlier version of the file, since the present one lacks those periods"
"""Its reason is the rows, and then this."""


class Severity(StrEnum):
    """An error keeps the data out of the store. A warning does not."""

    ERROR = "error"
    WARNING = "warning"


class Finding(BaseModel, frozen=True):
    """A rejection or a warning, with all that a user needs to find the problem and fix it."""

    severity: Severity
    file: str
    rule: str
    reason: str
    remedy: str = ""
    source: str = ""
    month: str = ""
    subject: str = ""
    place: str = ""
    column_name: str = ""
    value: str = ""
    rows: int = 1
    screened: bool = True
    """Absent from the stored findings of release 0.1.0, which may quote confidential cells."""

    @model_validator(mode="before")
    @classmethod
    def _screen_stored(cls, fields: Any, info: ValidationInfo) -> Any:
        """An unreadable file has no source, and may be confidential until it is read again."""
        is_old = info.mode == "json" and isinstance(fields, dict) and "screened" not in fields
        if is_old and fields.get("source", "") in ("", *_CONFIDENTIAL):
            return fields | _NO_CELLS | {"reason": clean_reason(str(fields.get("reason")))}
        return fields

    def disclosable(self) -> "Finding":
        """A copy with no cell of a loan or payment. Even the bank's cell may name a debtor."""
        return self.model_copy(update=_NO_CELLS) if self.source in _CONFIDENTIAL else self

    def __str__(self) -> str:
        where = [
            self.file,
            self.place,
            self.column_name and f"column {self.column_name}",
            self.value and f"value {self.value!r}",
        ]
        unit = " ".join(filter(None, [self.source, self.subject, self.month]))
        more = f" and {self.rows - 1:,} more rows" if self.rows > 1 else ""
        about = f" ({unit}{more})" if self.month else ""
        reason = self.reason.removesuffix(".")
        return f"{', '.join(filter(None, where))}{about}: {reason}. {self.remedy}".strip()
