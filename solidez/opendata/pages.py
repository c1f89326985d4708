"""Rows in the API's CSV form: UTF-8, field names first, every value quoted."""

import csv
import io
from collections.abc import Collection, Sequence
from dataclasses import dataclass

ROW_ID, CREATED_AT = ":id", ":created_at"


@dataclass(frozen=True)
class Page:
    """Some rows, with their values as the portal wrote them."""

    fields: list[str]
    rows: list[list[str]]

    @classmethod
    def parse(cls, content: bytes) -> "Page":
        """Parse CSV bytes. Raise `ValueError` unless they are a complete table."""
        if not content.endswith(b"\n"):
            raise ValueError("it ends in the middle of a line")
        lines = io.StringIO(content.decode("utf-8-sig"), newline="")
        try:
            fields, *rows = csv.reader(lines, strict=True)
        except csv.Error as error:
            raise ValueError(str(error)) from None
        if any(len(row) != len(fields) for row in rows):
            raise ValueError("its rows differ in length")
        return cls(fields, rows)

    def column(self, field: str) -> list[str]:
        """The field's value in each row."""
        index = self.fields.index(field)
        return [row[index] for row in self.rows]

    def only(self, fields: Sequence[str]) -> "Page":
        """Return only these fields, in this order."""
        kept = [self.fields.index(field) for field in fields]
        return Page(list(fields), [[row[index] for index in kept] for row in self.rows])

    def without(self, fields: Collection[str]) -> "Page":
        """Return all fields except these."""
        return self.only([field for field in self.fields if field not in fields])

    def to_csv(self) -> bytes:
        """Return the page as CSV bytes, which `parse` can read again."""
        text = io.StringIO()
        writer = csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n")
        writer.writerows([self.fields, *self.rows])
        return text.getvalue().encode()
