"""Limits far above real use, so that a wrong file is refused before it fills memory or disk."""

from solidez.core.errors import InputError

MIB = 2**20
FILE_BYTES = 8192 * MIB
UNPACKED_BYTES = 8192 * MIB
# A workbook is read whole, unlike text and Parquet.
WORKBOOK_BYTES = 1024 * MIB
SHEET_CELLS = 50_000_000
COLUMNS = 2_000
ARCHIVE_FILES = 2_000
ARCHIVE_DEPTH = 3
_TRIM = "Delete the rows and columns that are not part of the table, or split the file."


def check_size(what: str, size: int, limit: int) -> None:
    """Refuse a size, in bytes, that is above the limit."""
    if size > limit:
        raise InputError(
            f"{what} is above the limit of {limit / MIB:,.0f} MiB", "Split it into smaller files."
        )


def check_shape(rows: int, columns: int, place: str = "") -> None:
    """Refuse a sheet that has too many columns or too many cells."""
    if columns > COLUMNS:
        raise InputError(f"{columns:,} columns are above the limit of {COLUMNS:,}", _TRIM, place)
    check_cells(rows * columns, place)


def check_cells(cells: int, place: str) -> None:
    """Refuse too many cells. The empty ones before the furthest filled cell count too."""
    if cells > SHEET_CELLS:
        raise InputError(f"{cells:,} cells are above the limit of {SHEET_CELLS:,}", _TRIM, place)
