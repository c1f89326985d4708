"""What reading and validation have to say of the inbox."""

from enum import StrEnum
from typing import Any

from pydantic import BaseModel, ValidationInfo, model_validator

from solidez.ingest.old_quotes import clean_reason
from solidez.tables.sources import SOURCE_TABLES

_CONFIDENTIAL = {table.name for table in SOURCE_TABLES if table.confidential}
_NO_CELLS = {"subject": "", "value": ""}


class Severity(StrEnum):
    """An error holds data back. A warning lets it through."""

    ERROR = "error"
    WARNING = "warning"


class Finding(BaseModel, frozen=True):
    """A fault or a caution, with all that a user needs to find it and mend it."""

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
        """Without the cells of a loan or payment. Even its bank's may hold a debtor's name."""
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
