"""What reading and validation have to say of the inbox."""

from enum import StrEnum

from pydantic import BaseModel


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
