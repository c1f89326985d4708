"""What-ifs, as the settings and the command line give them."""

from typing import Annotated, Self

import pandas as pd
from pydantic import BeforeValidator, ConfigDict, Field, field_validator, model_validator

from solidez.core.entities import MODALITIES
from solidez.core.settings_section import SettingsSection

ALL_LOANS = "all"
EACH_BANK = "fail:"
"""The prefix of the name of a what-if in which one bank fails alone."""


def each_banks_failure(summary: pd.DataFrame) -> pd.DataFrame:
    """The rows of `stress_summary` in which one bank fails alone, with its id in `bank`."""
    rows = summary[summary["what_if"].str.startswith(EACH_BANK)]
    return rows.assign(bank=rows["what_if"].str.removeprefix(EACH_BANK))


def _share(given: object) -> float:
    text = str(given).strip()
    try:
        share = float(text.removesuffix("%").replace(",", ".")) / (100 if "%" in text else 1)
        if 0 <= share <= 1:
            return share
    except ValueError:
        pass
    raise ValueError(f"{text!r} is not a share between 0 and 1. Write it as 0.1 or 10%")


Share = Annotated[float, BeforeValidator(_share)]


class WhatIf(SettingsSection):
    """A what-if that is computed every month, with the options of `solidez stress`."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    name: str = Field(min_length=1)
    """Its name in `stress_summary` and `stress_results`."""
    fail: tuple[str, ...] = ()
    """Banks, by id or name, that pay no interbank debt and whose securities are all sold."""
    loss: dict[str, Share] = Field(default_factory=dict)
    """The share of loans that every bank loses, by modality or `all`: `{ consumer = 0.1 }`."""
    securities_fall: Share = 0.0
    """The fall in the price of securities before any sale, as a share such as 0.05."""

    @field_validator("loss")
    @classmethod
    def _check_modalities(cls, loss: dict[str, float]) -> dict[str, float]:
        known = (*MODALITIES, ALL_LOANS)
        if unknown := set(loss).difference(known):
            raise ValueError(f"there is no modality {min(unknown)!r}. Use {', '.join(known)}")
        if ALL_LOANS in loss and len(loss) > 1:
            raise ValueError(f"{ALL_LOANS!r} already covers every modality. Give it alone")
        return loss

    @model_validator(mode="after")
    def _check_not_empty(self) -> Self:
        if not (self.fail or self.loss or "securities_fall" in self.model_fields_set):
            raise ValueError("a what-if needs `fail`, `loss` or `securities_fall`")
        return self
