"""A month's loss distributions: of each cohort, and of each lender over all its modalities."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, groupby
from typing import Any

import numpy as np
import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.models.losses.bootstrap import defaulted_shares, sample_size, size_with_defaults
from solidez.models.losses.cohorts import Cohort
from solidez.models.losses.lgd import weighted_lgd
from solidez.models.losses.settings import LossSettings
from solidez.models.losses.statistics import (
    PROBABILITIES,
    Losses,
    histogram,
    mann_whitney,
    normality,
    quantiles,
    risk_measures,
)
from solidez.models.streams import random_stream
from solidez.models.threads import map_threads
from solidez.tables.status import Status, joined

ALL = "all"
_FROM_COHORT = ("bank", "modality", "loans", "balance", "status", "note")
_NO_TAIL = (
    "too few resamples draw the defaults for the value at risk to reach the expected loss:"
    " raise losses.sample_size"
)


@dataclass(frozen=True)
class Distributions:
    """The rows of `loss_summary`, `loss_quantiles`, `loss_histogram` and `loss_comparisons`."""

    summary: pd.DataFrame
    quantiles: pd.DataFrame
    histogram: pd.DataFrame
    comparisons: pd.DataFrame


def monthly_distributions(
    cohorts: list[Cohort], irb: pd.DataFrame, month: pd.Timestamp, settings: LossSettings, seed: int
) -> Distributions:
    """Bootstrap the loss distribution of every cohort, and of each lender as a whole.

    Parameters
    ----------
    cohorts : list[Cohort]
        The cohorts from `cohorts.monthly_cohorts`.
    irb : DataFrame
        The month's rows of `irb_capital`. It may have no rows.
    month : Timestamp
        The first day of the month.
    settings : LossSettings
        The `[losses]` settings.
    seed : int
        The project's seed. The random draws also depend on the month.

    Returns
    -------
    Distributions
        The rows of the four tables. Losses are shares of the cohort's balance.

    Notes
    -----
    A resample's loss is LGD x theta, with theta from `bootstrap.defaulted_shares` (González,
    Mendoza and Piñeros, 2010, equation 2). The modality `all` adds a lender's modalities, weighted
    by balance, and treats them as independent.
    """
    irb_shares = irb[irb["status"] == Status.OK.value].set_index("bank")["irb_capital"]
    ordered = sorted(cohorts, key=lambda cohort: (cohort.row["bank"], cohort.row["modality"]))
    lenders = [list(books) for _, books in groupby(ordered, lambda cohort: cohort.row["bank"])]
    # The system sorts last and takes longest, so it starts first.
    parts = map_threads(
        lambda books: _lender(books, irb_shares, month, settings, seed), lenders[::-1]
    )[::-1]
    return Distributions(
        _stacked([part.summary for part in parts]),
        _stacked([part.quantiles for part in parts]),
        _stacked([part.histogram for part in parts]),
        _stacked([part.comparisons for part in parts]),
    )


def _lender(
    books: list[Cohort], irb: pd.Series, month: pd.Timestamp, settings: LossSettings, seed: int
) -> Distributions:
    bank = books[0].row["bank"]
    summary, grids, bins, system = [], [], [], {}
    for row, simulated in _portfolios(books, month, settings, seed):
        summary.append(row)
        if simulated is None:
            continue
        losses, key = np.sort(simulated), {"bank": bank, "modality": row["modality"]}
        row |= {"resamples": settings.resamples, "confidence": settings.confidence}
        measures = risk_measures(losses, settings.confidence)
        if _misses_the_defaults(measures, row.pop("has_defaults")):
            row["status"] = Status.TOO_FEW_DEFAULTS.value
            row["note"] = joined(_NO_TAIL, row["note"], separator="; ")
            continue
        row |= measures | normality(losses)
        row["provisions"] = row["expected_loss"] * row["balance"]
        row["capital"] = max(row["unexpected_loss"], 0) * row["balance"]
        if row["modality"] == ALL:
            row["irb_capital"] = irb.get(bank, np.nan)
            row["irb_capital_pesos"] = row["irb_capital"] * row["balance"]
        elif bank == SYSTEM:
            system[row["modality"]] = losses
        grid = {"probability": PROBABILITIES, "loss": quantiles(losses, PROBABILITIES)}
        grids.append(pd.DataFrame({**key, **grid}))
        bins.append(pd.DataFrame({**key, **histogram(losses)}))
    comparisons = [
        {"modality": modality, "other": other, **mann_whitney(system[modality], system[other])}
        for other, modality in combinations(system, 2)
    ]
    return Distributions(
        pd.DataFrame(summary), _stacked(grids), _stacked(bins), pd.DataFrame(comparisons)
    )


def _misses_the_defaults(measures: dict[str, float], has_defaults: bool) -> bool:
    """Whether so few resamples have a loss that the value at risk is 0, or under the mean."""
    expected, at_risk = measures["expected_loss"], measures["value_at_risk"]
    below = at_risk < expected and not math.isclose(at_risk, expected)
    return below or (has_defaults and at_risk == 0)


def _stacked(frames: list[pd.DataFrame]) -> pd.DataFrame:
    filled = [frame for frame in frames if not frame.empty]
    return pd.concat(filled, ignore_index=True) if filled else pd.DataFrame()


def _portfolios(
    books: list[Cohort], month: pd.Timestamp, settings: LossSettings, seed: int
) -> Iterator[tuple[dict[str, Any], Losses | None]]:
    """One lender's losses in each modality, then their sum as if they were independent."""
    bank = books[0].row["bank"]
    totals = {"loans": 0, "sample_size": 0, "balance": 0.0}
    pesos, guarantees = np.zeros(settings.resamples), []
    notes: list[str | None] = []
    has_defaults = False
    for book in books:
        row: dict[str, Any] = {name: book.row.get(name) for name in _FROM_COHORT}
        if row["status"] != Status.OK:
            notes.append(f"without {row['modality']} loans ({row['status']})")
            yield row, None
            continue
        row["sample_size"] = size = size_with_defaults(row["loans"], book.row["defaults"], settings)
        row["has_defaults"] = bool(book.row["lgd"] * book.row["defaulted_balance"] > 0)
        has_defaults |= row["has_defaults"]
        stream = random_stream(seed, month, "losses", bank, row["modality"])
        shares = defaulted_shares(book.defaulted, book.performing, size, settings.resamples, stream)
        losses, caution = book.row["lgd"] * shares, _caution(book.row, size, settings)
        row["note"] = joined(row["note"], caution, separator="; ")
        notes += [book.omission, caution]
        guarantees.append(book.guarantees)
        pesos += losses * row["balance"]
        totals = {name: total + row[name] for name, total in totals.items()}
        yield row, losses
    whole = {"bank": bank, "modality": ALL}
    if not guarantees:
        note = joined(*notes, separator="; ")
        yield {**whole, "status": books[0].row["status"], "note": note}, None
        return
    note = joined(weighted_lgd(pd.concat(guarantees))["note"], *notes, separator="; ")
    row = {**whole, **totals, "status": Status.OK.value, "note": note, "has_defaults": has_defaults}
    yield row, pesos / totals["balance"]


def _caution(cohort: dict[str, Any], size: int, settings: LossSettings) -> str | None:
    """A note if the resamples hold too few defaults, or if the sample had to be enlarged."""
    modality = cohort["modality"]
    if not cohort["defaulted_balance"]:
        return f"no {modality} balance defaulted, so no resample can show a loss on it"
    if size * cohort["defaults"] < cohort["loans"]:
        return (
            f"a resample of {modality} loans holds under one default on average, and the whole"
            f" cohort lost {cohort['lgd'] * cohort['balance_default_rate']:.2%}:"
            " see losses.sample_size"
        )
    if size > (formula := sample_size(cohort["loans"], cohort["defaults"], settings)):
        return (
            f"the sample of {modality} loans is raised from {formula} to {size},"
            " so that it holds defaults"
        )
    return None
