"""Reads numbers as English and Spanish spreadsheets write them."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

import pyarrow as pa
import pyarrow.compute as pc

from solidez.sources.entries import AmbiguousError
from solidez.sources.layout.cells import Cells, bytes_of, first
from solidez.sources.settings import DecimalMark
from solidez.sources.withholding import Quoting

_OTHER: dict[DecimalMark, DecimalMark] = {".": ",", ",": "."}
_MISSING = r"(?i)^(-+|\x{2013}|\x{2014}|n\.?[ad]\.?|#?n/[ad]|#n/a .+|nan|null|none|)$"
_UNDECORATED = r"^-?[\d.,]+$"
# Applied in order. Only peso signs are removed, so an amount in another currency is refused.
_DECORATIONS = (
    (r"[\x{a0}\x{2007}\x{2009}\x{202f}]", " "),
    (r"[\x{2019}\x{b4}]", "'"),
    (r"\x{2212}", "-"),
    (r"(?i)^([-+(]?) *(?:col? ?\$|cop ?\$?|\$) *", r"\1"),
    (r"(?i) *(?:cop|pesos|\$)(\)?)$", r"\1"),
    (r"^\( *(.*\d) *\)$", r"-\1"),
    (r"^([\d.,]*\d)-$", r"-\1"),
    (r"^- +", "-"),
    (r"^\+([\d.,])", r"\1"),
)


def _pattern(mark: DecimalMark) -> str:
    # In Colombia an apostrophe marks the millions: 1'234.567,89.
    grouped = rf"[1-9]\d{{0,2}}(?:[{_OTHER[mark]}' ]\d{{3}})+(?:[{mark}]\d*)?"
    plain = rf"(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d+)?"
    return rf"^-?(?:{plain}|{grouped})$"


def _only_digits(text: pa.Array) -> bool:
    """Whether all cells are only digits. This usual case needs no regular expression."""
    return pc.all(pc.ascii_is_decimal(text), min_count=0).as_py()


def _written(cells: Cells) -> pa.Array:
    """The cells that are text, and NULL for those held as numbers."""
    if cells.numbers is None:
        return cells.text
    return pc.if_else(pc.is_valid(cells.numbers), None, cells.text)


def _bare(cells: Cells, percent: bool) -> pa.Array:
    """Return the text cells without currency signs or brackets, and NULL for missing values."""
    text = _written(cells)
    if pc.all(pc.match_substring_regex(text, _UNDECORATED), min_count=0).as_py():
        return text
    for pattern, replacement in _DECORATIONS:
        text = pc.replace_substring_regex(text, pattern, replacement)
    if percent:
        text = pc.replace_substring_regex(text, r"(\d) *%$", r"\1")
    return pc.if_else(pc.match_substring_regex(text, _MISSING), None, text)


def mark_evidence(cells: Cells) -> dict[DecimalMark | None, int]:
    """Find the rows that show which decimal mark a column uses.

    Parameters
    ----------
    cells : Cells
        The column. Only cells that are stored as text count.

    Returns
    -------
    dict
        Under "." and ",", the first row that is valid only with that decimal mark. Under None, the
        first ambiguous row, such as `1.500`. A key is absent if there is no such row.
    """
    if _only_digits(cells.text):
        return {}
    text = _bare(cells, percent=True)
    point, comma = (pc.match_substring_regex(text, _pattern(mark)) for mark in _OTHER)
    rows: dict[DecimalMark | None, int | None] = {
        ".": first(pc.and_not(point, comma)),
        ",": first(pc.and_not(comma, point)),
        None: first(pc.and_(pc.and_(point, comma), pc.match_substring_regex(text, "[.,]"))),
    }
    return {mark: row for mark, row in rows.items() if row is not None}


def decide_mark(cells: Cells, others: Sequence[Cells] = ()) -> DecimalMark:
    """Decide the decimal mark of a column.

    Parameters
    ----------
    cells : Cells
        The column.
    others : sequence of Cells
        Other numeric columns of the file. They decide if the column itself is ambiguous.

    Returns
    -------
    {".", ","}
        The decimal mark. It is "." if no cell has a mark.

    Raises
    ------
    InputError
        If the column mixes both marks, if nothing decides between them, or if Excel seems to have
        dropped the mark from some cells.
    """
    evidence = mark_evidence(cells)
    proven = sorted((mark for mark in _OTHER if mark in evidence), key=evidence.__getitem__)
    if len(proven) == 2:
        earlier, later = (evidence[mark] for mark in proven)
        cause = f"the column mixes decimal marks: {cells.places[earlier]} has"
        raise cells.error(
            later,
            Quoting(f"{cause} {cells.text[earlier]}", f"{cause} the other"),
            "Write all its numbers in one way.",
        )
    if proven:
        _check_conversion(cells, proven[0], evidence[proven[0]])
        return proven[0]
    if None not in evidence:
        return "."
    elsewhere = {mark for other in others for mark in mark_evidence(other) if mark}
    if len(elsewhere) == 1:
        return elsewhere.pop()
    error = cells.error(
        evidence[None],
        "nothing in the file tells whether this mark is for decimals or for thousands",
        'In solidez.toml add [[files]] with this file\'s name as `file`, and decimal = "." or ",".',
    )
    # Thousands are seldom marked in a download, so the mark that is there comes first.
    written: DecimalMark = "," if "," in error.value else "."
    raise AmbiguousError(**vars(error), key="decimal", choices=(written, _OTHER[written]))


def _check_conversion(cells: Cells, mark: DecimalMark, proof: int) -> None:
    """Refuse a column in which Excel read 21.972 as 21972 and left 21.97 as text."""
    numbers = cells.numbers
    if numbers is None or not pc.all(pc.equal(pc.floor(numbers), numbers)).as_py():
        return
    written = pc.if_else(pc.is_valid(numbers), None, parse_numbers(cells, mark, percent=True))
    largest = pc.max(pc.abs(written)).as_py()
    cause = f"Excel seems to have dropped the decimal mark: {cells.places[proof]}"
    cells.refuse(
        pc.greater_equal(pc.abs(numbers), max(100 * largest, 1000)),
        Quoting(f"{cause} has the text {cells.text[proof]}", f"{cause} is text"),
        "Use the file as it was downloaded. If the number is right, in solidez.toml add [[files]] "
        f'with this file\'s name as `file`, and decimal = "{mark}".',
    )


def rounding_notes(columns: Iterable[Cells]) -> tuple[str, ...]:
    """Return a note if Excel saved a column with few digits, such as 3,86E+13."""
    for cells in columns:
        text = _written(cells)
        row = first(pc.match_substring_regex(text, r"^-?\d([.,]\d{1,3})?E\+\d\d$"))
        if row is not None and not pc.any(pc.match_substring_regex(text, r"\d{4}E")).as_py():
            where = f"{cells.places[row]}, column {cells.heading!r}"
            doubt = (
                "has few digits. If Excel rounded it, use the file as it was downloaded, "
                "or save it as xlsx"
            )
            return (Quoting(f"{where}: {text[row]} {doubt}", f"{where}: the number {doubt}"),)
    return ()


def _undecorated(text: pa.Array, mark: DecimalMark) -> pa.Array | None:
    """Convert plain numbers quickly. Return None if a cell has more than a minus and the mark."""
    codes = bytes_of(text)
    within = ord(",") <= codes.min(initial=ord("0")) and codes.max(initial=0) <= ord("9")
    if within and ord(_OTHER[mark]) not in codes:
        with suppress(pa.ArrowInvalid):
            return (text if mark == "." else pc.replace_substring(text, ",", ".")).cast(
                pa.float64()
            )
    return None


def parse_numbers(cells: Cells, mark: DecimalMark, *, percent: bool = False) -> pa.Array:
    """Convert a column to floats.

    Thousands marks and peso signs are removed, and `(250)` is -250. Cells that the file stores as
    numbers are kept as they are.

    Parameters
    ----------
    cells : Cells
        The column.
    mark : {".", ","}
        The decimal mark, from the settings or from `decide_mark`.
    percent : bool
        Whether to accept a percent sign. `15%` then gives 15, not 0.15.

    Returns
    -------
    pyarrow.Array
        The values, as `float64`. Empty cells, dashes, `n.d.` and `N/A` give NULL.

    Raises
    ------
    InputError
        If a cell is not a number with that decimal mark, or is infinite.
    """
    values = _undecorated(cells.text, mark)
    if values is None:
        text = _bare(cells, percent)
        cells.refuse(
            pc.invert(pc.match_substring_regex(text, _pattern(mark))),
            f"this is not a number with {mark!r} as its decimal mark",
            "Correct the cell. An optional one may be left empty.",
        )
        for thousands in (_OTHER[mark], "'", " "):
            text = pc.replace_substring(text, thousands, "")
        values = pc.replace_substring(text, ",", ".").cast(pa.float64())
    if cells.numbers is not None:
        values = pc.coalesce(cells.numbers, values)
    cells.refuse(pc.is_inf(values), "the number is too large", "Correct the cell.")
    return values
