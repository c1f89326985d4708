"""The settings that tell the readers what a file's content does not say."""

from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import Annotated, Literal
from unicodedata import normalize

from pydantic import Field, field_validator

from solidez.core.settings_section import SettingsSection
from solidez.sources.readers.account_map import check_overrides
from solidez.tables.sources import SOURCE_TABLES

DecimalMark = Literal[".", ","]
DateOrder = Literal["dmy", "mdy", "ymd"]

_AccountOrItem = Annotated[int | str, Field(union_mode="left_to_right")]
_ARCHIVE_SUFFIXES = (".zip", ".gz", ".gzip")


def matches(pattern: str, names: Iterable[str]) -> bool:
    """Whether a `file` pattern matches any of the names. Letter case is always ignored."""
    wanted = normalize("NFC", pattern).casefold()
    folded = (normalize("NFC", name).casefold() for name in names)
    return any(name == wanted or fnmatchcase(name, wanted) for name in folded)


class PriceFile(SettingsSection):
    """The ticker of price exports that do not contain one."""

    file: str
    """A pattern for the file's name, such as `investing_COLCAP*.csv`."""
    ticker: str
    """The ticker that the file's closes belong to."""


class SeriesFile(SettingsSection):
    """Where a macro series is in a publisher's export."""

    name: str
    """The series, such as `cpi`."""
    file: str
    """A pattern for the file's name."""
    sheet: str | None = None
    """The sheet, in a workbook that has several."""
    label: str | None = None
    """The column heading or row label, or its first words. An exact match is preferred."""


class FileLayout(SettingsSection):
    """How a file is written, for files whose content is ambiguous."""

    file: str
    """A pattern for the file's name."""
    decimal: DecimalMark | None = None
    """The decimal mark: `.` or `,`."""
    date_order: DateOrder | None = None
    """The order in dates such as 01/02/2024: `dmy`, `mdy` or `ymd`."""
    encoding: str | None = None
    """The encoding of a text file, such as `cp850`."""
    columns: dict[str, str] = Field(default={})
    """The file's own heading for each column, such as `{ payer = "Cuenta origen" }`."""
    bank: str | None = Field(default=None, min_length=1, coerce_numbers_to_str=True)
    """The lender, for loan records that do not name it, such as `"1007"`."""
    priority: int | None = None
    """When files disagree, the one with the higher priority wins. The default is 0."""

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except LookupError:
            raise ValueError("this is not the name of a text encoding") from None
        return encoding

    @field_validator("columns")
    @classmethod
    def _known_columns(cls, columns: dict[str, str]) -> dict[str, str]:
        known = {name for table in SOURCE_TABLES for name in table.names}
        if unknown := sorted(set(columns) - known):
            raise ValueError(f'no table has a column {unknown[0]!r}; write column = "its heading"')
        return columns


class SourceSettings(SettingsSection):
    """The settings that affect how files are read."""

    prices: tuple[PriceFile, ...] = ()
    """The ticker of price exports that do not contain one."""
    series: tuple[SeriesFile, ...] = ()
    """Where a macro series is in a publisher's export."""
    files: tuple[FileLayout, ...] = ()
    """How a file is written, for files whose content is ambiguous. Later entries win."""
    accounts: dict[str, tuple[_AccountOrItem, ...]] = Field(default={})
    """An item's CUIF accounts or other items. A minus subtracts: `{ cash = [110000, -111500] }`."""
    account_table_unit: float | None = Field(default=None, gt=0)
    """The unit, in pesos, of a CUIF table with a column for each bank: `1e6` for millions."""
    products: dict[int, Literal["commercial", "consumer", "housing", "micro"]] = Field(default={})
    """The modality of a new product (`unicap`) in loans by product, such as `{ 33 = "micro" }`."""
    whole_product_files: tuple[str, ...] = ()
    """Name patterns of loans-by-product files that have every product of their entities."""

    _known_items = field_validator("accounts")(check_overrides)

    def bearing_on(self, file_name: str) -> "SourceSettings":
        """Keep only the entries that can affect the file. Any entry can affect an archive."""
        archive = file_name.casefold().endswith(_ARCHIVE_SUFFIXES)
        kept = {name: getattr(self, name) for name in SourceSettings.model_fields}
        for name in ("prices", "series", "files"):
            kept[name] = tuple(e for e in kept[name] if archive or matches(e.file, [file_name]))
        return SourceSettings(**kept)
