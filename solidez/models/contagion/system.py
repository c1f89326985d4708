"""A month's banks as arrays: what each holds, what it owes, and to whom."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from solidez.entities import MODALITIES, is_bank
from solidez.models.capital.settings import SolvencySettings
from solidez.models.capital.solvency import regulatory_capital
from solidez.models.contagion.settings import ContagionSettings
from solidez.models.status import NoResult, Status

UNKNOWN = "unknown"
NO_LINKS = "none"

_MATRIX_CAUTIONS = {
    "estimated": "Proxy: the interbank matrix is estimated.",
    UNKNOWN: "The interbank matrix is unknown: defaults do not spread.",
}


@dataclass(frozen=True, eq=False)
class BankingSystem:
    """Banks in the order of `banks`. Amounts are in pesos."""

    banks: tuple[str, ...]
    capital: np.ndarray
    fixed_rwa: np.ndarray
    """The risk-weighted assets that no sale of securities lowers."""
    securities: np.ndarray
    market_weight: np.ndarray
    """Risk-weighted assets for each peso of securities: 100/9 times their value at risk."""
    gross_loans: np.ndarray
    loans: np.ndarray
    """Banks by `MODALITIES`; NaN where the split is unknown."""
    owed: np.ndarray
    """`owed[i, j]` is what bank i owes bank j."""
    owed_outside: np.ndarray
    """Interbank debt to lenders outside the model, which ranks with the rest."""
    lent_outside: np.ndarray
    """Interbank loans to borrowers outside the model, who always pay."""
    minimum: float
    """The solvency under which a bank sells securities."""
    min_price: float
    exposure_source: str = NO_LINKS
    """The matrix's `source`, `none` for an empty network, or `unknown`."""
    labels: pd.DataFrame = field(default_factory=pd.DataFrame)
    """By bank: `capital_source`, `rwa_source`, and a `note` with the cautions on its inputs."""
    left_out: Mapping[str, NoResult] = field(default_factory=dict)
    """The banks that have a balance sheet and cannot be modelled, and why."""

    @property
    def rwa(self) -> np.ndarray:
        """Risk-weighted assets before any shock."""
        return self.fixed_rwa + self.market_weight * self.securities

    @property
    def debt(self) -> np.ndarray:
        """All that each bank owes in the interbank market."""
        return self.owed.sum(axis=1) + self.owed_outside

    @property
    def alpha(self) -> float:
        """The demand curve's slope, at which selling every security gives `min_price`."""
        held = self.securities.sum()
        return float(-np.log(self.min_price) / held) if held > 0 else 0.0

    @property
    def matrix_caution(self) -> str | None:
        """What a result should say of the interbank matrix."""
        return _MATRIX_CAUTIONS.get(self.exposure_source)

    def loans_of(self, modality: str) -> np.ndarray:
        """Each bank's loans of one modality, or of `all`."""
        return self.gross_loans if modality == "all" else self.loans[:, MODALITIES.index(modality)]


def build_system(
    sheets: pd.DataFrame,
    loan_book: pd.DataFrame,
    exposures: pd.DataFrame,
    settings: ContagionSettings,
    solvency: SolvencySettings,
) -> BankingSystem:
    """The banks in one month's `balance_sheets`, `loan_book` and `interbank_exposures`.

    Every other party to an exposure is outside the model. Raises NoResult if no bank can be
    modelled, or if those that can are too small a part of the banking system.
    """
    sheets = bank_sheets(sheets)
    book = loan_book.pivot(index="bank", columns="modality", values="gross")
    book = book.reindex(columns=list(MODALITIES)).astype(float).fillna(0)
    rows = _holdings(sheets, book, settings, solvency)
    left_out = _unusable(rows, settings.shocked_loans)
    rows = rows.drop(index=list(left_out))
    if rows.empty:
        none = NoResult(Status.NO_BALANCE_SHEET, "No bank has a balance sheet.")
        raise next(iter(left_out.values()), none)
    _check_coverage(rows.index, book, settings.min_coverage)
    matrix, source = _debts(exposures, rows.index)
    return BankingSystem(
        banks=tuple(rows.index),
        capital=_array(rows["capital"]),
        fixed_rwa=_array(rows["fixed_rwa"]),
        securities=_array(rows["securities"]),
        market_weight=_array(rows["market_weight"]),
        gross_loans=_array(rows["all"]),
        loans=_array(rows[list(MODALITIES)]),
        owed=matrix[:-1, :-1].copy(),
        owed_outside=matrix[:-1, -1].copy(),
        lent_outside=matrix[-1, :-1].copy(),
        minimum=solvency.minimum,
        min_price=settings.min_price,
        exposure_source=source,
        labels=_labels(rows, sheets.loc[rows.index], source, solvency.minimum),
        left_out=left_out,
    )


def bank_sheets(sheets: pd.DataFrame) -> pd.DataFrame:
    """The balance sheets of banks alone, in order of id and indexed by it."""
    banks = sheets[sheets["bank"].map(is_bank).astype(bool)].sort_values("bank")
    return banks.set_index("bank", drop=False).rename_axis(None)


def _array(values: pd.Series | pd.DataFrame) -> np.ndarray:
    # A writable copy: numba compiles a kernel again for the read-only views that pandas gives.
    return np.array(values, dtype=float, order="C")


def _holdings(
    sheets: pd.DataFrame,
    book: pd.DataFrame,
    settings: ContagionSettings,
    solvency: SolvencySettings,
) -> pd.DataFrame:
    loans = book.reindex(sheets.index)
    loans["all"] = sheets["gross_loans"].fillna(loans.sum(axis=1, skipna=False))
    for modality in ("commercial", "housing"):
        loans[modality] = sheets[f"{modality}_loans"].fillna(loans[modality])
    loans.loc[loans["all"] == 0] = 0.0
    securities = sheets["market_securities"].fillna(0)
    market_var = sheets["market_var"].fillna(settings.market_var * securities)
    rows = regulatory_capital(sheets.assign(market_var=market_var), solvency)
    if settings.capital == "equity":
        rows = rows.assign(capital=sheets["equity"], capital_source="proxy")
    # A reported value at risk covers currency positions too. What would ask more than a peso of
    # capital for a peso of securities cannot be theirs, and stays when they are sold.
    market_rwa = rows["rwa"] - regulatory_capital(sheets.assign(market_var=0.0), solvency)["rwa"]
    weight = market_rwa / securities.where(securities > 0)
    weight = weight.clip(upper=1 / solvency.minimum).fillna(0)
    fixed = (rows["rwa"] - weight * securities).clip(lower=0)
    return rows.assign(securities=securities, market_weight=weight, fixed_rwa=fixed).join(loans)


def _unusable(rows: pd.DataFrame, shocked: str) -> dict[str, NoResult]:
    loans = "loans" if shocked == "all" else f"{shocked} loans"
    no_loans = NoResult(Status.MISSING_INPUT, f"No balance sheet or loan book gives its {loans}.")
    no_risk = NoResult(Status.INCOMPLETE, "No assets carry risk.")
    return {
        **dict.fromkeys(rows.index[~(rows["rwa_credit"] > 0)], no_risk),
        **dict.fromkeys(rows.index[rows[[shocked, "all"]].isna().any(axis=1)], no_loans),
    }


def _check_coverage(banks: pd.Index, book: pd.DataFrame, least: float) -> None:
    lent = book.loc[[bank for bank in book.index if is_bank(bank)]].sum(axis=1)
    covered = lent[lent.index.isin(banks)].sum()
    if covered < least * lent.sum():
        raise NoResult(
            Status.INCOMPLETE,
            f"The {len(banks)} banks with balance sheets hold {covered / lent.sum():.0%} of banks' "
            "loans: too little of the system (`contagion.min_coverage`).",
        )


def _debts(exposures: pd.DataFrame, banks: pd.Index) -> tuple[np.ndarray, str]:
    """Borrowers by lenders, with everyone outside the model last, and the matrix's source."""
    matrix = np.zeros((len(banks) + 1, len(banks) + 1))
    if exposures.empty:
        return matrix, NO_LINKS
    if (exposures["status"] != Status.OK.value).any():
        return matrix, UNKNOWN
    links = exposures.sort_values(["borrower", "lender"])
    # `get_indexer` gives a stranger -1, which is the last row or column.
    places = banks.get_indexer(links["borrower"]), banks.get_indexer(links["lender"])
    np.add.at(matrix, places, links["amount"].to_numpy(float))
    np.fill_diagonal(matrix, 0)
    return matrix, str(links["source"].iloc[0])


def _labels(rows: pd.DataFrame, sheets: pd.DataFrame, source: str, minimum: float) -> pd.DataFrame:
    cautions = pd.DataFrame(
        {
            "Proxy: book equity stands for capital.": rows["capital_source"] == "proxy",
            "Proxy: assets carry standard weights.": rows["rwa_source"] == "proxy",
            "No securities are given: it has none to sell.": sheets["market_securities"].isna(),
            "Under the minimum before any shock.": rows["capital"] < minimum * rows["rwa"],
        }
    )
    matrix = [_MATRIX_CAUTIONS[source]] if source in _MATRIX_CAUTIONS else []
    notes = [" ".join([*cautions.columns[holds], *matrix]) or None for holds in cautions.to_numpy()]
    return rows[["capital_source", "rwa_source"]].assign(note=notes)
