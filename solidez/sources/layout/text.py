"""Delimited text: its delimiter and its rows."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from io import StringIO
from itertools import chain, islice
from pathlib import Path

import pyarrow as pa

from solidez.core.errors import InputError
from solidez.sources.layout import limits
from solidez.sources.layout.cells import Cells, numbered
from solidez.sources.layout.chunks import count_lines, regular_columns
from solidez.sources.layout.containers import DOWNLOAD_AGAIN, NotTabularError
from solidez.sources.layout.encoding import checked, encoding_of, open_text
from solidez.sources.layout.json_records import is_json
from solidez.sources.layout.json_sheet import JsonSheet
from solidez.sources.layout.margins import (
    Row,
    check_titles,
    end_of_data,
    is_blank,
    is_date,
    split_footer,
)
from solidez.sources.layout.sheet import HEAD_ROWS, Body, Heading, Sheet

CHUNK_CHARACTERS = 4 * limits.MIB
DELIMITERS = "\t;|,"
_SEPARATOR_LINE = re.compile(r'(?i)"?sep=(.)"?[,;\t]*\r?$', re.MULTILINE)
_WRAPPED = re.compile(r'^"((?:[^"]|"")+)"(?=[\r\n]*$)')
_SAMPLE_CHARACTERS = 2**16


class TextSheet(Sheet):
    """A text file, split at one delimiter."""

    prefix = "line"

    def __init__(self, path: Path, encoding: str, delimiter: str, wrapped: bool = False) -> None:
        self.path, self.encoding, self.delimiter = path, encoding, delimiter
        self.is_large = path.stat().st_size > CHUNK_CHARACTERS
        self._wrapped = wrapped

    def rows(self) -> Iterator[Row]:
        """Every record, numbered by the line on which it starts."""
        with open_text(self.path, self.encoding) as file:
            yield from (row for row, _ in self._records(file, 1))

    def batches(self, heading: Heading) -> Iterator[Body]:
        """Yield the rows of `body`, one chunk of the file at a time.

        Arrow parses the regular chunks. Other chunks are read record by record, like a small
        file, so both methods follow the same rules and give the same line numbers.
        """
        headings, time_index = self.head[heading.row], heading.columns[heading.time_column]
        with open_text(self.path, self.encoding) as file:
            *above, (_, line) = islice(self._records(file, 1), heading.row + 1)
            titles = [row for row, _ in above]
            check_titles(titles, time_index, self.prefix)
            held: list[Row] = []
            model: list[Row] = []
            # A short first chunk shows how wide the rows are.
            while chunk := file.read(CHUNK_CHARACTERS // (1 if model else 64)) + file.readline():
                end = line + count_lines(chunk)
                if model and not held and (body := self._regular(chunk, heading, model, line, end)):
                    line = end
                    yield body
                    continue
                # A quoted cell may run past the chunk's end.
                for row, after in self._records(chain(StringIO(chunk, newline=""), file), line):
                    if not (held and is_blank(row[1]) and is_blank(held[-1][1])):
                        held.append(row)
                    if after >= end:
                        break
                line, sure = after, end_of_data(held, time_index)
                data, held = [row for row in held[:sure] if not is_blank(row[1])], held[sure:]
                self.check_widths(headings, model + data)
                model = model or data[:1]
                yield self._body_of(heading, data)
        data, footer, notes = split_footer(held, time_index, self.prefix)
        self.check_widths(headings, model + data)
        yield self._body_of(heading, data, titles + footer, notes)

    def _regular(
        self, chunk: str, heading: Heading, model: list[Row], line: int, end: int
    ) -> Body | None:
        """Parse the chunk with Arrow, or return None unless each line is data like `model`."""
        headings, width = self.head[heading.row], len(model[0][1])
        unnamed = range(_named(headings), width)
        wanted = [*heading.columns.values(), *unnamed]
        found = regular_columns(chunk, self.delimiter, width, end - line, wanted)
        fields = dict(zip(wanted, found, strict=True)) if found else {}
        if not fields or any(any(fields[index].unique().to_pylist()) for index in unnamed):
            return None
        places = numbered(self.prefix, range(line, end))
        columns = {
            name: Cells.from_text(headings[index], fields[index], places)
            for name, index in heading.columns.items()
        }
        # A last row with no date may be the start of a footer.
        dates = columns[heading.time_column].text
        return (
            Body(columns, places) if not dates.null_count and is_date(dates[-1].as_py()) else None
        )

    def _records(self, source: Iterable[str], start: int) -> Iterator[tuple[Row, int]]:
        """Each record, and the number of the line after it."""
        ended = False

        def lines() -> Iterator[str]:
            nonlocal ended
            # `yield from` would close the file when this generator is dropped.
            for text in source:
                yield _unwrapped(text) if self._wrapped else text
            ended = True

        padded = self.delimiter != " "
        reader = csv.reader(lines(), delimiter=self.delimiter, skipinitialspace=padded)
        line = start
        try:
            for cells in reader:
                if ended:
                    cause = "the file ends inside quotation marks, and may be truncated"
                    raise InputError(cause, "Close them, or download it again.", f"line {line}")
                after = start + reader.line_num
                if after > line + 1:
                    self._check_quotes(cells, line)
                yield (line, cells), after
                line = after
        except csv.Error:
            cause = "a quotation mark is never closed, or a cell is far too long"
            raise InputError(cause, "Correct the line.", f"line {line}") from None

    def _check_quotes(self, cells: list[str], line: int) -> None:
        """Refuse a cell that contains whole rows, which an unclosed quotation mark causes."""
        for cell in cells:
            if any(
                part.count(self.delimiter) >= len(cells) - 1 > 0 and re.search(r"\d{4}", part)
                for part in cell.splitlines()[1:]
            ):
                cause = "a quotation mark is not closed on its line"
                raise InputError(cause, "Correct the line.", f"line {line}")

    def cells(self, heading: str, values: Sequence[object], places: pa.Array) -> Cells:
        """Some of this file's fields, as a column."""
        return Cells.from_text(heading, pa.array(values, pa.string()), places)

    def check_widths(self, headings: Sequence[str], data: Sequence[Row]) -> None:
        """Refuse rows that do not match the headings. A delimiter at the end is allowed."""
        named = _named(headings)
        widths = {len(cells) for _, cells in data}
        width = min(widths) if len(widths) == 1 and min(widths) >= named else len(headings)
        for line, cells in data:
            # An unquoted decimal comma spills digits under a blank heading.
            spilt = self.delimiter == "," and len(cells) > named and str(cells[named]).isdigit()
            if len(cells) != width or spilt or any(cells[len(headings) :]):
                remedy = (
                    "The file may be truncated: download it again, or complete the line."
                    if len(cells) < width
                    else f"Put quotation marks around any value that holds {self.delimiter!r}."
                )
                cause = f"the line has {len(cells)} cells under {named} headings"
                raise InputError(cause, remedy, f"line {line}")


def _named(headings: Sequence[str]) -> int:
    return max(index for index, heading in enumerate(headings) if heading) + 1


def _unwrapped(line: str) -> str:
    """Remove the quotation marks that Excel adds when it reads a whole line as one cell."""
    return _WRAPPED.sub(lambda whole: whole[1].replace('""', '"'), line)


def text_sheets(path: Path, encoding: str | None) -> Sequence[Sheet]:
    """Return a sheet of JSON, or one for each possible delimiter, the most likely first."""
    found = encoding or encoding_of(path)
    with path.open(encoding=found or "ascii", errors="replace", newline="") as file:
        sample = file.read(_SAMPLE_CHARACTERS).lstrip("\ufeff")
    if not sample.strip():
        raise NotTabularError("the file is empty", DOWNLOAD_AGAIN)
    if re.search(r"[\x00-\x08\x0e-\x19]", sample):
        raise NotTabularError("the file is not text, a workbook or Parquet", "Save it as CSV.")
    if re.match(r"(?i)\s*<(!doctype|html|table|\?xml|head|meta)", sample):
        raise NotTabularError(
            "the file is a web page or XML, whatever its name says",
            "Download it again, or open it in Excel and save it as xlsx.",
        )
    encoding = encoding or checked(path, found)
    if is_json(sample):
        return [JsonSheet(path, encoding)]
    if stated := _SEPARATOR_LINE.match(sample):
        return [TextSheet(path, encoding, stated[1])]
    lines = list(islice(sample.splitlines(), HEAD_ROWS))
    present = [delimiter for delimiter in DELIMITERS if delimiter in sample] or [","]
    bare = [_unwrapped(line) for line in lines]
    present.sort(key=lambda delimiter: -_regularity(bare, delimiter))
    return [TextSheet(path, encoding, d, _is_wrapped(lines, bare, d)) for d in present]


def _is_wrapped(lines: list[str], bare: list[str], delimiter: str) -> bool:
    """Whether removing the outer quotation marks makes several lines regular, not just one."""
    return _regularity(bare, delimiter) > _regularity(lines, delimiter) + (len(lines) > 3)


def _regularity(lines: list[str], delimiter: str) -> int:
    """How many lines share the commonest count of the delimiter, outside quotation marks."""
    counts = Counter(re.sub(r'"[^"]*"', "", line).count(delimiter) for line in lines)
    return max((lines for count, lines in counts.items() if count), default=0)
