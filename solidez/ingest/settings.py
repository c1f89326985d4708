"""The `[validation]` section of the settings."""

from pydantic import Field

from solidez.core.settings_section import SettingsSection


class ValidationSettings(SettingsSection):
    """The limits that inputs are held to."""

    identity_tolerance: float = Field(default=1e-4, ge=0, le=0.05)
    """The rounding allowed in an accounting identity, as a share of its total."""
    balance_jump: float = Field(default=2.0, gt=1)
    """Warn when a bank's total assets change by more than this factor between balance sheets."""
    loan_book_jump: float = Field(default=5.0, gt=1)
    """Warn when a bank's loans in a modality change by more than this factor between months."""
    small_book: float = Field(default=1e10, ge=0)
    """No warning of a jump in a modality whose loans stay under this many pesos."""
    price_jump: float = Field(default=0.20, gt=0)
    """Warn when a close moves by more than this share, with no corporate action."""
    price_gap_days: int = Field(default=14, ge=1)
    """Warn when two closes of a ticker are more than this many days apart."""
    index_jump: float = Field(default=0.10, gt=0)
    """Warn when an index moves by more than this share. Unset, `ise` and `gdp_real` get more."""
