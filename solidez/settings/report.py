"""The `[report]` section of `solidez.toml`."""

from typing import Literal

from solidez.core.settings_section import SettingsSection


class ReportSettings(SettingsSection):
    """The monthly HTML report and its Excel workbook."""

    language: Literal["es", "en"] = "es"
    """The language of the words and of the number formats: Spanish (`es`) or English (`en`)."""
    anonymous: bool = False
    """Whether to show only the system and groups of at least three entities, and no single one."""
    every_month: bool = False
    """Whether a run of several months writes a report for each month, and not only for the last."""
