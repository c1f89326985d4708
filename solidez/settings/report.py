"""The `[report]` section of `solidez.toml`."""

from typing import Literal

from solidez.core.settings_section import SettingsSection


class ReportSettings(SettingsSection):
    """The monthly HTML report and its Excel workbook."""

    language: Literal["es", "en"] = "es"
    """Spanish (`es`) or English (`en`), for the words and the number formats."""
    anonymous: bool = False
    """Replace banks' names, ids and tickers with letters, and show no file names."""
    every_month: bool = False
    """Write a report for every month of a backfill, not for its last month only."""
