"""Tables for the Dagster UI, in which users' text stays text."""

import re
from collections.abc import Iterable, Sequence
from datetime import date


def markdown_table(headings: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    """The rows as a Markdown table."""
    lines = [map(_cell, headings), ["---"] * len(headings), *(map(_cell, row) for row in rows)]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:.6g}"
    if value is None or isinstance(value, date | int):
        return "" if value is None else str(value)
    return re.sub(r"([\\`*_\[\]<>|!~&$])", r"\\\1", " ".join(str(value).split()))
