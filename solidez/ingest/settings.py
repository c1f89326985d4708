"""The `[validation]` section of the settings."""

from pydantic import Field

from solidez.core.settings_section import SettingsSection


class ValidationSettings(SettingsSection):
    """The limits that validation applies to the input files."""

    identity_tolerance: float = Field(default=1e-4, ge=0, le=0.05)
    """The rounding error allowed in an accounting identity, as a fraction of its total."""
    balance_jump: float = Field(default=2.0, gt=1)
    """Warn when a bank's total assets change by more than this factor between balance sheets."""
    equity_jump: float = Field(default=2.0, gt=1)
    """The same for equity, net of income. Either warning makes the figures doubtful."""
    loan_book_jump: float = Field(default=5.0, gt=1)
    """Warn when a bank's loans in a modality change by more than this factor between months."""
    small_book: float = Field(default=1e10, ge=0)
    """A jump in a modality gives no warning if the loans stay below this amount, in pesos."""
    price_jump: float = Field(default=0.20, gt=0)
    """Warn when a closing price changes by more than this fraction, with no corporate action."""
    price_gap_days: int = Field(default=14, ge=1)
    """Warn when two consecutive closing prices of a ticker are more than this many days apart."""
    index_jump: float = Field(default=0.10, gt=0)
    """Warn when `gdp_real` or a macro index (not `sales_index`) changes by more than this fraction.

    If you do not set it, the limit is 0.25 for `ise` and 0.20 for `gdp_real`.
    """
