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
    """Standard normals, scenarios by banks, that share one factor: sqrt(r) F + sqrt(1 - r) U."""

    def draw(*names: str) -> np.ndarray:
        return random_stream(seed, month, "contagion", *names).standard_normal(settings.scenarios)

    own = np.column_stack([draw("bank", bank) for bank in banks])
    correlation = settings.shock_correlation
    return np.sqrt(correlation) * draw("common")[:, None] + np.sqrt(1 - correlation) * own


def normal_shocks(
    system: BankingSystem, scores: np.ndarray, settings: ContagionSettings
) -> np.ndarray:
    """Losses in pesos, at a normal rate that is clipped to [0, 1]."""
    rates = settings.shock_mean * (1 + settings.shock_variation * scores)
    return rates.clip(0, 1) * system.loans_of(settings.shocked_loans)


def bootstrapped_shocks(
    system: BankingSystem, scores: np.ndarray, quantiles: pd.DataFrame, settings: ContagionSettings
) -> tuple[np.ndarray, list[str]]:
    """Losses in pesos from `loss_quantiles`, joined by a Gaussian copula.

    Also gives the banks that have no distribution of their own, and so take the system's.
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
