"""Whether required capital depends on the step gamma, at each size of shock."""

import numpy as np
import pandas as pd

from solidez.models.capital.settings import SolvencySettings
from solidez.models.contagion.allocation import allocate_capital
from solidez.models.contagion.scenarios import draw_scores, normal_shocks
from solidez.models.contagion.settings import ContagionSettings
from solidez.models.contagion.system import BankingSystem, build_system
from solidez.models.threads import map_threads
from solidez.tables.status import NoResult, Status


def monthly_sweep(
    sheets: pd.DataFrame,
    loan_book: pd.DataFrame,
    exposures: pd.DataFrame,
    month: pd.Timestamp,
    settings: ContagionSettings,
    solvency: SolvencySettings,
    seed: int,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Find the required capital for every gamma and size of shock in `settings.sweep`.

    Every run uses normal shocks and the same random draws.

    Parameters
    ----------
    sheets : DataFrame
        The month's rows of `balance_sheets`.
    loan_book : DataFrame
        The month's rows of `loan_book`.
    exposures : DataFrame
        The month's rows of `interbank_exposures`.
    month : Timestamp
        The first day of the month.
    settings : ContagionSettings
        The `[contagion]` settings.
    solvency : SolvencySettings
        The minimum solvency, and the rules for capital and risk weights.
    seed : int
        The project's seed. The random draws also depend on the month.

    Returns
    -------
    agreement : DataFrame
        Rows of `sweep_agreement`, one for each size of shock.
    capital : DataFrame
        Rows of `sweep_capital`, one for each size, gamma and bank.
    """
    means, gammas = sorted(set(settings.sweep.shock_means)), sorted(set(settings.sweep.gammas))
    try:
        system = build_system(
            sheets, loan_book, exposures, settings, solvency, settings.shocked_loans
        )
    except NoResult as reason:
        return pd.DataFrame({"shock_mean": means, **reason.columns}), pd.DataFrame()
    scores = draw_scores(system.banks, month, settings, seed)
    grid = [
        settings.model_copy(update={"shock_mean": mean, "gamma": gamma})
        for mean in means
        for gamma in gammas
    ]
    runs = pd.concat(map_threads(lambda each: _run(system, scores, each), grid), ignore_index=True)
    verdicts = [
        {"shock_mean": mean, **_verdict(rows, settings.sweep.agreement)}
        for mean, rows in runs.groupby("shock_mean")
    ]
    return pd.DataFrame(verdicts), runs


def _run(system: BankingSystem, scores: np.ndarray, settings: ContagionSettings) -> pd.DataFrame:
    rows = pd.DataFrame(
        {
            "shock_mean": settings.shock_mean,
            "gamma": settings.gamma,
            "bank": system.banks,
            "status": Status.OK.value,
            "note": system.labels["note"].to_numpy(),
        }
    )
    try:
        allocation = allocate_capital(system, normal_shocks(system, scores, settings), settings)
    except NoResult as reason:
        return rows.assign(converged=False, **reason.columns)
    required = allocation.best.capital if allocation.converged else np.nan
    return rows.assign(
        required_capital=required, required_solvency=required / system.rwa, **allocation.columns
    )


def _verdict(rows: pd.DataFrame, agreement: float) -> dict[str, object]:
    """Whether the gammas agree at one size of shock."""
    failed = rows[~rows["converged"]]
    gammas = rows["gamma"].nunique()
    counts = {"gammas": gammas, "converged": gammas - failed["gamma"].nunique()}
    if not failed.empty:
        first = failed.iloc[0]
        note = f"At gamma {first['gamma']:g}: {first['note']}"
        return {**counts, "agree": False, "status": first["status"], "note": note}
    by_bank = rows.groupby("bank")["required_solvency"]
    spreads = by_bank.max() - by_bank.min()
    agree = spreads.max() <= agreement
    cautions = {
        f"The gammas differ by {100 * spreads.max():.2f} points of solvency.": not agree,
        "Some runs fell back on expected shortfall.": (
            rows["risk_measure"].eq("expected_shortfall").any()
        ),
    }
    return {
        **counts,
        "agree": agree,
        "spread": spreads.max(),
        "widest_bank": spreads.idxmax(),
        "note": " ".join(words for words, holds in cautions.items() if holds) or None,
    }
