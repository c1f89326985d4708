"""Parses a chunk of delimited text quickly with Arrow, when the result is the same as `csv`'s."""

from collections.abc import Iterable

import numpy as np
import pyarrow as pa
from pyarrow import csv


def count_lines(chunk: str) -> int:
    """Count the lines of a chunk, with any kind of line ending."""
    codes = np.frombuffer(chunk.encode(), np.uint8)
    ends = codes == ord("\n")
    if "\r" in chunk:
        ends[:-1] |= (codes[:-1] == ord("\r")) & ~ends[1:]
    # The last line counts however it ends.
    return int(np.count_nonzero(ends[:-1])) + 1


def regular_columns(
    chunk: str, delimiter: str, width: int, lines: int, wanted: Iterable[int]
) -> list[pa.Array] | None:
    """Return the `wanted` columns, or None unless each line has `width` fields."""
    # Arrow misses a quotation mark after a space, and the chunk may end inside quotation marks.
    quoted = '"' in chunk
    if not delimiter.isascii() or (
        quoted and (_pads_quotes(chunk, delimiter) or chunk[-1] != "\n")
    ):
        return None
    content = chunk.encode()
    names = [str(index) for index in range(width)]
    chosen = [names[index] for index in wanted]
    try:
        table = csv.read_csv(
            pa.BufferReader(content),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=len(content) + 1),
            csv.ParseOptions(delimiter=delimiter, newlines_in_values=quoted),
            csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.string()),
                include_columns=list({*chosen, names[-1]}),
                check_utf8=False,
            ),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != lines or "\n" in table[names[-1]][-1].as_py():
        return None
    return [table[name].combine_chunks() for name in chosen]


def _pads_quotes(chunk: str, delimiter: str) -> bool:
    return ' "' in chunk and (
        chunk.startswith(" ") or any(f"{before} " in chunk for before in (delimiter, "\n", "\r"))
    )
