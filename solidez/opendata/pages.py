"""Rows in the API's CSV form: UTF-8, field names first, every value quoted."""

import csv
import io
from dataclasses import dataclass


@dataclass(frozen=True)
class Page:
    """Some rows, with their values as the portal wrote them."""

    fields: list[str]
    rows: list[list[str]]

    @classmethod
    def parse(cls, content: bytes) -> "Page":
        """Raises ValueError unless the content is a whole table."""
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

    def to_csv(self) -> bytes:
        text = io.StringIO()
        writer = csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n")
        writer.writerows([self.fields, *self.rows])
        return text.getvalue().encode()
