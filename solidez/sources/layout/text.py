"""Delimited text: its encoding, its delimiter and its rows."""

import codecs
import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path

import pyarrow as pa

from solidez.errors import InputError
from solidez.sources.layout import limits
from solidez.sources.layout.cells import Cells
from solidez.sources.layout.margins import Row
from solidez.sources.layout.sheet import HEAD_ROWS, Sheet

_DELIMITERS = "\t;|,"
_SEPARATOR_LINE = re.compile(r'(?i)"?sep=(.)"?[,;\t]*\r?$', re.MULTILINE)
_SAMPLE_BYTES = 2**16
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SET_ENCODING = "Save it as UTF-8, or give its `encoding` in a [[files]] entry of solidez.toml."


class NotTabularError(InputError):
    """The file is of a kind that holds no table. In an archive, the other files are still read."""


class TextSheet(Sheet):
    """A text file, split at one delimiter."""

    prefix = "line"

    def __init__(self, path: Path, encoding: str, delimiter: str) -> None:
        self.path, self.encoding, self.delimiter = path, encoding, delimiter

    def rows(self) -> Iterator[Row]:
        """Every record, numbered by the line on which it starts."""
        with self.path.open(encoding=self.encoding, newline="") as file:
            ended = False

            def lines() -> Iterator[str]:
                nonlocal ended
                yield from file
                ended = True

            padded = self.delimiter != " "
            reader = csv.reader(lines(), delimiter=self.delimiter, skipinitialspace=padded)
            line = 1
            try:
                for cells in reader:
                    if ended:
                        cause = "the file ends inside quotation marks, and may be truncated"
                        raise InputError(cause, "Close them, or download it again.", f"line {line}")
                    if reader.line_num > line:
                        self._check_quotes(cells, line)
                    yield line, cells
                    line = reader.line_num + 1
            except csv.Error:
                cause = "a quotation mark is never closed, or a cell is far too long"
                raise InputError(cause, "Correct the line.", f"line {line}") from None
            except UnicodeError:
                cause = f"the text is truncated, or is not {self.encoding} throughout"
                raise InputError(cause, _SET_ENCODING) from None

    def _check_quotes(self, cells: list[str], line: int) -> None:
        """A cell may span lines, but a stray quotation mark swallows whole rows."""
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
        """Rows match the headings, but for a delimiter that ends all of them or the headings."""
        named = max(index for index, heading in enumerate(headings) if heading) + 1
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


def text_sheets(path: Path, encoding: str | None) -> list[TextSheet]:
    """The file split at each delimiter that it may have, likeliest first. Headings settle it."""
    with path.open("rb") as file:
        start = file.read(_SAMPLE_BYTES)
    encoding = encoding or _declared_encoding(start)
    sample = start.decode(encoding or "cp1252", errors="replace").lstrip("\ufeff")
    if not sample.strip():
        raise NotTabularError("the file is empty", "Download or save it again.")
    if re.search(r"[\x00-\x08\x0e-\x19]", sample):
        raise NotTabularError("the file is not text, a workbook or Parquet", "Save it as CSV.")
    if re.match(r"(?i)\s*<(!doctype|html|table|\?xml|head|meta)", sample):
        raise NotTabularError(
            "the file is a web page or XML, whatever its name says",
            "Download it again, or open it in Excel and save it as xlsx.",
        )
    encoding = encoding or _eight_bit_encoding(path)
    if stated := _SEPARATOR_LINE.match(sample):
        return [TextSheet(path, encoding, stated[1])]
    lines = list(islice(sample.splitlines(), HEAD_ROWS))
    present = [delimiter for delimiter in _DELIMITERS if delimiter in sample] or [","]
    present.sort(key=lambda delimiter: -_regularity(lines, delimiter))
    return [TextSheet(path, encoding, delimiter) for delimiter in present]


def _regularity(lines: list[str], delimiter: str) -> int:
    """How many lines share the commonest count of the delimiter, outside quotation marks."""
    counts = Counter(re.sub(r'"[^"]*"', "", line).count(delimiter) for line in lines)
    return max((lines for count, lines in counts.items() if count), default=0)


def _declared_encoding(start: bytes) -> str | None:
    """From a byte-order mark, or from the zero byte in every Latin letter of UTF-16."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return encoding
    for offset, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if start[offset::2].count(0) > len(start) // 4:
            return encoding
    return None


def _eight_bit_encoding(path: Path) -> str:
    """UTF-8 if all of the file is, for the first accent may come on the last line."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    accented = False
    with path.open("rb") as file:
        try:
            while chunk := file.read(limits.MIB):
                accented |= not decoder.decode(chunk).isascii()
            decoder.decode(b"", final=True)
        except UnicodeDecodeError as error:
            if accented or not error.object[: error.start].isascii():
                cause = "the text is truncated, or mixes UTF-8 with another encoding"
                raise InputError(cause, _SET_ENCODING) from None
            return "cp1252"
    return "utf-8"
