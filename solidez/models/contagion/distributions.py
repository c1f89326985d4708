"""Statistics over the scenarios: each bank's losses by channel, and its probability of default."""

import numpy as np
import pandas as pd

from solidez.core.entities import OUTSIDE, SYSTEM
from solidez.models.contagion.clearing import Clearing
from solidez.models.contagion.system import UNKNOWN
from solidez.models.contagion.tails import quantile_with_error
from solidez.tables.status import NoResult, Status


def loss_rows(clearing: Clearing, tail: float) -> pd.DataFrame:
    """Summarise the losses by channel of each bank, of `outside` and of their sum, `system`.

    Parameters
    ----------
    clearing : Clearing
        The solved scenarios.
    tail : float
        The probability of a loss above the value at risk, such as 0.01.

    Returns
    -------
    DataFrame
        Rows of `contagion_losses` without `basis`, in pesos.

    Notes
    -----
    `value_at_risk` is each channel's own Harrell-Davis quantile, so the channels do not add up.
    `tail_loss` is a channel's mean in the scenarios with the party's worst total loss, so the
    channels do add up.
    """
    nothing = np.zeros(len(clearing.price))
    channels = {
        "shock": _by_party(clearing.shocks, nothing),
        "fire_sales": _by_party(clearing.fire_sale_loss, nothing),
        "interbank": _by_party(clearing.interbank_loss, clearing.outside_loss),
    }
    # The system's interbank loss is exactly zero, but rounding would show a few centavos.
    channels["interbank"][-1] = 0
    total = channels["total"] = channels["shock"] + channels["fire_sales"] + channels["interbank"]
    scenarios = total.shape[1]
    count = max(round(tail * scenarios), 2)
    worst = np.argpartition(total, scenarios - count)[:, -count:]
    parties = [*clearing.system.banks, OUTSIDE, SYSTEM]
    frames = []
    for channel, losses in channels.items():
        if channel == "interbank" and clearing.system.exposure_source == UNKNOWN:
            unknown = NoResult(Status.MISSING_INPUT, "The interbank matrix is unknown.")
            frames.append(pd.DataFrame({"bank": parties, "channel": channel, **unknown.columns}))
            continue
        value_at_risk, error = quantile_with_error(losses, tail)
        in_tail = np.take_along_axis(losses, worst, axis=1)
        columns = {
            "expected_loss": losses.mean(axis=1),
            "expected_loss_se": losses.std(axis=1, ddof=1) / np.sqrt(scenarios),
            "value_at_risk": value_at_risk,
            "value_at_risk_se": error,
            "tail_loss": in_tail.mean(axis=1),
            "tail_loss_se": _tail_error(losses, total, worst),
        }
        frames.append(pd.DataFrame({"bank": parties, "channel": channel, **columns}))
    return pd.concat(frames, ignore_index=True)


def probability_rows(clearing: Clearing) -> pd.DataFrame:
    """Measure how often each bank defaults, ends under the minimum solvency, or sells.

    Parameters
    ----------
    clearing : Clearing
        The solved scenarios.

    Returns
    -------
    DataFrame
        Rows of `contagion_probabilities` without `basis`, with binomial standard errors. The row
        `system` gives the probability that the event happens at one bank or more.
    """
    system = clearing.system
    alone = system.capital - clearing.shocks
    events = {
        "default": clearing.defaulted,
        "shock_default": alone < 0,
        "fire_sale_default": (alone >= 0) & (alone - clearing.fire_sale_loss < 0),
        "interbank_default": clearing.defaulted & (alone - clearing.fire_sale_loss >= 0),
        "breach": clearing.breached,
        "sale": clearing.sales > 0,
    }
    rows = pd.DataFrame({"bank": [*system.banks, SYSTEM]})
    for event, happens in events.items():
        chance = np.append(happens.mean(axis=0), happens.any(axis=1).mean())
        rows[f"{event}_probability"] = chance
        rows[f"{event}_probability_se"] = np.sqrt(chance * (1 - chance) / len(happens))
    if system.exposure_source == UNKNOWN:
        rows[["interbank_default_probability", "interbank_default_probability_se"]] = np.nan
    return rows


def _by_party(banks: np.ndarray, outside: np.ndarray) -> np.ndarray:
    parties = np.empty((banks.shape[1] + 2, len(banks)))
    parties[:-2], parties[-2] = banks.T, outside
    parties[-1] = parties[:-1].sum(axis=0)
    return parties


def _tail_error(losses: np.ndarray, total: np.ndarray, worst: np.ndarray) -> np.ndarray:
    """sqrt((tail variance + (1 - tail) (tail mean - mean at the tail's edge)^2) / count)."""
    count = worst.shape[1]
    ranked = np.take_along_axis(worst, np.take_along_axis(total, worst, 1).argsort(axis=1), 1)
    in_tail = np.take_along_axis(losses, ranked, axis=1)
    edge = in_tail[:, : max(count // 10, 1)].mean(axis=1)
    from_edge = (1 - count / total.shape[1]) * (in_tail.mean(axis=1) - edge) ** 2
    return np.sqrt((in_tail.var(axis=1, ddof=1) + from_edge) / count)
