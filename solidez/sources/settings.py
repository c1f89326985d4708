"""Settings that say what a file does not."""

from solidez.section import Section


class PriceFile(Section):
    """The ticker of price exports that have none inside."""

    file: str
    """A pattern on the file's name, such as `investing_COLCAP*.csv`."""
    ticker: str
    """The ticker that the file's closes belong to."""


class SeriesFile(Section):
    """Where a macro series is in a publisher's export."""

    name: str
    """The series, such as `cpi`."""
    file: str
    """A pattern on the file's name."""
    sheet: str | None = None
    """The sheet, in a workbook that has several."""
    label: str | None = None
    """The column heading or row label: the first exact match, else the first that starts so."""


class SourceSettings(Section):
    """The settings that bear on how files are read."""

    prices: tuple[PriceFile, ...] = ()
    """The ticker of price exports that have none inside."""
    series: tuple[SeriesFile, ...] = ()
    """Where a macro series is in a publisher's export."""
