"""Macroprudential capital at several sizes of shock, because the assumed size matters greatly."""

import pandas as pd

from solidez.models.capital.settings import SolvencySettings
from solidez.models.capital.solvency import on_proxy
from solidez.models.contagion.allocation import allocate_capital
from solidez.models.contagion.scenarios import draw_scores, normal_shocks
from solidez.models.contagion.settings import ContagionSettings
from solidez.models.contagion.system import bank_sheets, build_system
from solidez.tables.status import NoResult, Status, joined

_FALLBACK = "For some shock, expected shortfall stands for the value at risk."


def monthly_range(
    sheets: pd.DataFrame,
    loan_book: pd.DataFrame,
    exposures: pd.DataFrame,
    allocated: pd.DataFrame,
    month: pd.Timestamp,
    settings: ContagionSettings,
    solvency: SolvencySettings,
    seed: int,
) -> pd.DataFrame:
    """Find each bank's lowest and highest requirement over `settings.shock_range`.

    Every size of shock is normal, and uses the same random draws.

    Parameters
    ----------
    sheets : DataFrame
        The month's rows of `balance_sheets`.
    loan_book : DataFrame
        The month's rows of `loan_book`.
    exposures : DataFrame
        The month's rows of `interbank_exposures`.
    allocated : DataFrame
        The month's rows of `macroprudential_capital`. A size that they already cover is not solved
        again.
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
    DataFrame
        Rows of `macroprudential_range`. If any size has no fixed point, every bank has the status
        `not_converged`.
    """
    means = sorted(set(settings.shock_range))
    try:
        system = build_system(
            sheets, loan_book, exposures, settings, solvency, settings.shocked_loans
        )
        banks, scores = list(system.banks), draw_scores(system.banks, month, settings, seed)
        known = allocated.set_index("bank")["required_capital"].reindex(banks)
        required = pd.DataFrame(index=pd.Index(banks, name="bank"))
        measures = set(allocated["risk_measure"].dropna())
        for mean in means:
            if settings.shocks == "normal" and mean == settings.shock_mean and known.notna().all():
                required[mean] = known
                continue
            sized = settings.model_copy(update={"shock_mean": mean})
            found = allocate_capital(system, normal_shocks(system, scores, sized), sized)
            if not found.converged:
                note = f"At a shock of {100 * mean:g}%: {found.columns['note']}"
                raise NoResult(Status.NOT_CONVERGED, note)
            required[mean] = found.best.capital
            measures.add(found.best.measure)
    except NoResult as reason:
        return bank_sheets(sheets)[["bank"]].assign(**reason.columns)
    fallback = _FALLBACK if "expected_shortfall" in measures else None
    capital = pd.Series(system.capital, required.index)
    lowest, highest = required.min(axis=1), required.max(axis=1)
    rows = pd.DataFrame(
        {
            "solvency": capital / system.rwa,
            "lowest_required_solvency": lowest / system.rwa,
            "highest_required_solvency": highest / system.rwa,
            "lowest_capital_change": lowest / capital.where(capital > 0) - 1,
            "highest_capital_change": highest / capital.where(capital > 0) - 1,
            "lowest_shock": means[0],
            "highest_shock": means[-1],
            "proxy": on_proxy(system.labels) | (system.exposure_source == "estimated"),
            "status": Status.OK.value,
            "note": system.labels["note"].map(lambda note: joined(note, fallback)),
        }
    )
    left_out = [{"bank": bank, **why.columns} for bank, why in system.left_out.items()]
    return pd.DataFrame([*rows.reset_index(names="bank").to_dict("records"), *left_out])
