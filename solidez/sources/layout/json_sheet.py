"""The JSON of the open-data portal (Socrata), as the table that its CSV would be.

The API gives a list of records, and leaves out each field that is null. The export `rows.json`
names the fields under `meta`, and gives a list of values for each record under `data`.
"""

from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path
from typing import Any

import pyarrow as pa

from solidez.core.errors import InputError
from solidez.sources.layout import limits
from solidez.sources.layout.cells import Cells, numbered
from solidez.sources.layout.containers import DOWNLOAD_AGAIN, NotTabularError
from solidez.sources.layout.encoding import open_text
from solidez.sources.layout.json_records import USE_THE_CSV, JsonRecords, other_json
from solidez.sources.layout.margins import Row
from solidez.sources.layout.sheet import Body, Heading, Sheet

BATCH_RECORDS = 20_000
# The portal's own fields start with a colon. Only these say something about the data.
_STAMPS = (":created_at", ":updated_at")


class JsonSheet(Sheet):
    """A JSON file of records. It has no titles and no footer."""

    prefix = "record"
    omits_empty_columns = True

    def __init__(self, path: Path, encoding: str) -> None:
        """Read the whole file once: any record may bring a new field, and the end may be cut."""
        self.path, self.encoding = path, encoding
        shapes: dict[tuple[str, ...] | int, None] = {}
        count = 0
        with open_text(path, encoding) as file:
            records = JsonRecords(file)
            for record in records:
                if not isinstance(record, dict | list):
                    raise other_json()
                shapes[tuple(record) if isinstance(record, dict) else len(record)] = None
                count += 1
        if records.members is None:
            self._fields = _listed_fields(list(shapes))
        else:
            self._fields = _exported_fields(records.members, list(shapes))
            self.omits_empty_columns = False
        if not count:
            remedy = "Download it again with a wider filter, or take it out of the inbox."
            raise NotTabularError("the JSON holds no records", remedy)
        self._names = [name for name in self._fields if name[:1] != ":" or name in _STAMPS]
        limits.check_shape(1, len(self._names))
        self.is_large = count > BATCH_RECORDS

    def rows(self) -> Iterator[Row]:
        """The names of the fields as row 0, then the records."""
        yield 0, self._names
        for number, record in enumerate(self._records(), start=1):
            yield number, [_values(name, [record])[0] for name in self._names]

    def body(self, heading: Heading) -> Body:
        """The wanted columns of every record."""
        return Body.joined(list(self.batches(heading)))

    def batches(self, heading: Heading) -> Iterator[Body]:
        """`body`, a batch of records at a time."""
        if heading.row:
            raise InputError("the JSON has its headings in a record", USE_THE_CSV)
        names = {name: self._names[index] for name, index in heading.columns.items()}
        records, first = self._records(), 1
        while batch := list(islice(records, BATCH_RECORDS)):
            places = numbered(self.prefix, range(first, first + len(batch)))
            yield Body(
                {n: self.cells(own, _values(own, batch), places) for n, own in names.items()},
                places,
            )
            first += len(batch)

    def cells(self, heading: str, values: Sequence[object], places: pa.Array) -> Cells:
        """Some values as a column. The portal writes numbers as text, which is quick to take."""
        if not set(map(type, values)) <= {str, type(None)}:
            return super().cells(heading, values, places)
        text = Cells.from_text(heading, pa.array(values, pa.string()), places).text
        return Cells(heading, text, places, pa.nulls(len(text), pa.float64()))

    def _records(self) -> Iterator[dict[str, Any]]:
        with open_text(self.path, self.encoding) as file:
            for item in JsonRecords(file):
                yield item if isinstance(item, dict) else dict(zip(self._fields, item, strict=True))


def _values(name: str, records: Sequence[dict[str, Any]]) -> list[object]:
    values: list[Any] = [record.get(name) for record in records]
    if name not in _STAMPS:
        return values
    # The export gives its stamps in seconds since 1970.
    seconds = {value for value in values if isinstance(value, int) and 0 < value < 2**33}
    moments = {each: datetime.fromtimestamp(each, UTC).isoformat() for each in seconds}
    return [moments.get(value, value) for value in values]


def _listed_fields(shapes: Sequence[tuple[str, ...] | int]) -> list[str]:
    """The fields that any record has, in the order in which they appear."""
    named = [shape for shape in shapes if isinstance(shape, tuple)]
    if len(named) < len(shapes):
        raise other_json()
    return list(dict.fromkeys(name for names in named for name in names))


def _exported_fields(members: dict[str, Any], shapes: Sequence[tuple[str, ...] | int]) -> list[str]:
    """The fields that an export names. Each record must have a value for each."""
    if "message" in members and members.keys() & {"error", "errorCode", "code"}:
        cause = "the file is an error message in JSON, which the server sent in place of the data"
        raise NotTabularError(cause, USE_THE_CSV)
    try:
        fields = [str(column["fieldName"]) for column in members["meta"]["view"]["columns"]]
    except (KeyError, TypeError):
        raise other_json() from None
    if set(shapes) - {len(set(fields))}:
        cause = f"the JSON names {len(fields)} columns, but its records do not all match them"
        raise InputError(cause, DOWNLOAD_AGAIN)
    return fields


def json_near_miss(sheet: Sheet, request: object) -> InputError | None:
    """Say that a list of records is of no data set that Solidez knows."""
    if not isinstance(sheet, JsonSheet):
        return None
    return InputError(
        "the file is JSON, but its fields are not those of a data set or table that Solidez reads",
        "Use the SFC's CUIF accounts, loans by product or solvency, which `solidez fetch` "
        "downloads. For your own data, use a template that `solidez init` writes. "
        "Else take the file out of the inbox.",
    )
