"""The `[cud]` section of the settings. CUD's codes are not public, so users map them."""

from collections import Counter
from typing import Self

from pydantic import ConfigDict, model_validator

from solidez.core.settings_section import SettingsSection

Codes = tuple[str, ...]


class CudSettings(SettingsSection):
    """The CUD transaction codes of each kind of payment. By default, a kind's name is its code."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    interbank: Codes = ("interbank",)
    """Payments that open an unsecured interbank loan."""
    interbank_reversal: Codes = ("interbank_reversal",)
    """Payments that repay an unsecured interbank loan, with its interest."""
    repo: Codes = ("repo",)
    """Payments that open a repo."""
    repo_reversal: Codes = ("repo_reversal",)
    """Payments that close a repo."""
    simultanea: Codes = ("simultanea",)
    """Payments that open a simultánea (a sell/buy-back)."""
    simultanea_reversal: Codes = ("simultanea_reversal",)
    """Payments that close a simultánea."""
    ordinary: Codes = ("ordinary",)
    """Payments that neither open nor repay a loan."""

    @property
    def kinds(self) -> dict[str, str]:
        """The kind of each code."""
        return {code: kind for kind, codes in self for code in codes}

    @model_validator(mode="after")
    def _one_kind_for_each_code(self) -> Self:
        counts = Counter(code for _, codes in self for code in set(codes))
        if repeated := [code for code, count in counts.items() if count > 1]:
            raise ValueError(f"the code {repeated[0]!r} is listed under two kinds")
        return self
