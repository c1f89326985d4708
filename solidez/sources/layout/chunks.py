"""Parses a chunk of delimited text with Arrow, where that gives just what `csv` would."""

import pyarrow as pa
from pyarrow import csv


def count_lines(chunk: str) -> int:
    """As a text file counts them, whichever way they end."""
    returns = chunk.count("\r") - chunk.count("\r\n") if "\r" in chunk else 0
    return chunk.count("\n") + returns + (not chunk.endswith(("\n", "\r")))


def regular_columns(chunk: str, delimiter: str, width: int, lines: int) -> list[pa.Array] | None:
    """The fields, column by column, if every line is one whole record of that width."""
    # Only `csv` sees a quotation mark after a space. An open one may end the chunk.
    quoted = '"' in chunk
    if not delimiter.isascii() or (
        quoted and (_pads_quotes(chunk, delimiter) or chunk[-1] != "\n")
    ):
        return None
    content = chunk.encode()
    names = [str(index) for index in range(width)]
    try:
        table = csv.read_csv(
            pa.BufferReader(content),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=len(content) + 1),
            csv.ParseOptions(delimiter=delimiter, newlines_in_values=True),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != lines or "\n" in table[names[-1]][-1].as_py():
        return None
    return [column.combine_chunks() for column in table.columns]


def _pads_quotes(chunk: str, delimiter: str) -> bool:
    return ' "' in chunk and (
        chunk.startswith(" ") or any(f"{before} " in chunk for before in (delimiter, "\n", "\r"))
    )
