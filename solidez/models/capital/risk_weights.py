"""Credit risk-weighted assets from a balance sheet, where they are not reported.

The weights are those of Basel's standardised approach, as recalled. None is fitted.
"""

from dataclasses import dataclass

import pandas as pd

from solidez.models.capital.settings import SolvencySettings

SAFE_ASSETS = ["cash", "market_securities", "amortised_securities"]
TOTALS_ONLY = (
    "The balance sheet gives neither risk-weighted assets nor cash or securities, so its assets "
    "cannot be weighed."
)
_LOANS = ["consumer", "micro", "housing"]


@dataclass(frozen=True)
class ProxyError:
    """The estimate of solvency against the ratios that entities reported to the SFC."""

    months: tuple[str, ...]
    banks: float
    """For all banks together, the largest gap between the estimate and the reported ratio."""
    system: float
    """The same for all credit institutions together."""
    small_lenders: tuple[float, float]
    """For five small lenders, the least and the greatest ratio of estimate to reported."""
    unusable_above: float
    """An entity with a higher estimate has few loans: most of its risk is of kinds left out."""


MEASURED_ERROR = ProxyError(("2023-12", "2024-09"), 0.003, 0.008, (0.7, 35), 0.4)
"""With the default weights, on the SFC's workbooks. A test repeats the measurement."""


def approximate_rwa(sheets: pd.DataFrame, settings: SolvencySettings) -> pd.Series:
    """Total assets, less the relief on each kind that weighs under 100%."""
    weights = pd.Series(
        dict.fromkeys([*SAFE_ASSETS, "secured_interbank_assets"], 0.0)
        | dict.fromkeys(["interbank_assets", "derivative_assets"], settings.interbank_weight)
        | dict.fromkeys(["consumer_loans", "micro_loans"], settings.retail_weight)
        | {"housing_loans": settings.housing_weight}
    )
    relief = sheets.reindex(columns=weights.index).astype(float) * (1 - weights)
    return pd.Series(sheets["total_assets"] - relief.sum(axis=1)).clip(lower=0)


def has_default_weights(settings: SolvencySettings) -> bool:
    """Whether `MEASURED_ERROR` is the error of these weights."""
    names = {"housing_weight", "retail_weight", "interbank_weight"}
    return settings.model_dump(include=names) == SolvencySettings().model_dump(include=names)


def cannot_be_weighed(sheets: pd.DataFrame) -> pd.Series:
    """Where solvency would be little more than equity over assets, which is about half of it."""
    return sheets[["rwa_credit", *SAFE_ASSETS]].isna().all(axis=1)


def with_loan_split(sheets: pd.DataFrame, loan_book: pd.DataFrame) -> pd.DataFrame:
    """The balance sheets, with the loan book's modalities where they give none of their own."""
    key = [name for name in ("month", "bank") if name in sheets and name in loan_book]
    book = loan_book.pivot(index=key, columns="modality", values="gross").reindex(columns=_LOANS)
    book = book.reindex(sheets.reset_index(drop=True).set_index(key).index).set_axis(sheets.index)
    book = book.add_suffix("_loans").astype(float)
    return sheets.assign(**sheets.reindex(columns=book.columns).astype(float).fillna(book))
