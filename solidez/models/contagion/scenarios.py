"""The losses on loans that start each scenario."""

import numpy as np
import pandas as pd
from scipy.special import ndtr

from solidez.core.entities import SYSTEM
from solidez.models.contagion.settings import ContagionSettings
from solidez.models.contagion.system import BankingSystem
from solidez.models.streams import random_stream
from solidez.tables.status import NoResult, Status


def draw_scores(
    banks: tuple[str, ...], month: pd.Timestamp, settings: ContagionSettings, seed: int
) -> np.ndarray:
    """Draw correlated standard normals, which the other functions turn into losses.

    Parameters
    ----------
    banks : tuple[str, ...]
        The banks' ids. Each has its own random stream, so adding a bank changes no other's draws.
    month : Timestamp
        The first day of the month.
    settings : ContagionSettings
        Gives `scenarios`, and the correlation r in `shock_correlation`.
    seed : int
        The project's seed. The random draws also depend on the month.

    Returns
    -------
    ndarray
        sqrt(r) F + sqrt(1 - r) U, with shape (scenarios, banks). All banks share the factor F.
    """

    def draw(*names: str) -> np.ndarray:
        return random_stream(seed, month, "contagion", *names).standard_normal(settings.scenarios)

    own = np.column_stack([draw("bank", bank) for bank in banks])
    correlation = settings.shock_correlation
    return np.sqrt(correlation) * draw("common")[:, None] + np.sqrt(1 - correlation) * own


def normal_shocks(
    system: BankingSystem, scores: np.ndarray, settings: ContagionSettings
) -> np.ndarray:
    """Turn scores into losses at a normally distributed rate.

    Parameters
    ----------
    system : BankingSystem
        The banks, with amounts in pesos.
    scores : ndarray
        Standard normals from `draw_scores`, with shape (scenarios, banks).
    settings : ContagionSettings
        Gives `shock_mean`, `shock_variation` and `shocked_loans`.

    Returns
    -------
    ndarray
        Losses in pesos, with shape (scenarios, banks). The loss rate is shock_mean x (1 +
        shock_variation x score), clipped to [0, 1].
    """
    rates = settings.shock_mean * (1 + settings.shock_variation * scores)
    return rates.clip(0, 1) * system.loans_of(settings.shocked_loans)


def bootstrapped_shocks(
    system: BankingSystem, scores: np.ndarray, quantiles: pd.DataFrame, settings: ContagionSettings
) -> tuple[np.ndarray, list[str]]:
    """Turn scores into losses from each bank's own distribution, with a Gaussian copula.

    Parameters
    ----------
    system : BankingSystem
        The banks, with amounts in pesos.
    scores : ndarray
        Standard normals from `draw_scores`, with shape (scenarios, banks).
    quantiles : DataFrame
        The month's rows of `loss_quantiles`.
    settings : ContagionSettings
        Gives `shocked_loans`.

    Returns
    -------
    shocks : ndarray
        Losses in pesos, with shape (scenarios, banks).
    borrowed : list[str]
        The banks that have no distribution of their own, and use the system's.

    Raises
    ------
    NoResult
        If a bank with loans has no distribution and the system has none either.
    """
    usable = quantiles["status"].eq(Status.OK.value)
    usable &= quantiles["modality"].eq(settings.shocked_loans)
    curves = dict(list(quantiles[usable].sort_values("probability").groupby("bank")))
    loans = system.loans_of(settings.shocked_loans)
    shocks, borrowed = np.zeros_like(scores), []
    for place, bank in enumerate(system.banks):
        if loans[place] == 0:
            continue
        if bank not in curves:
            borrowed.append(bank)
        curve = curves.get(bank, curves.get(SYSTEM))
        if curve is None:
            note = "Bootstrapped shocks need `loss_quantiles`: add loan records and run `losses`."
            raise NoResult(Status.MISSING_INPUT, note)
        rates = np.interp(ndtr(scores[:, place]), curve["probability"], curve["loss"])
        shocks[:, place] = rates * loans[place]
    return shocks, borrowed
