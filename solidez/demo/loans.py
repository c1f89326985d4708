"""A sample of each synthetic bank's loans, followed from one half-year to the next.

Loans amortise, change rating, leave and are replaced. Sizes are lognormal, after the annex of
González, Mendoza and Piñeros (2010): commercial loans deviate by many times their mean, and
microcredit stops at the legal limit of 25 minimum wages.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from solidez.core.entities import SYSTEM
from solidez.demo.accounts import loan_book
from solidez.demo.economy import SEGMENTS, drivers
from solidez.demo.paths import demo_stream
from solidez.demo.system import BASE_MONTH, LAST_MONTH
from solidez.models.losses.guarantees import Guarantee
from solidez.tables.sources import RATINGS

# Three unpublished years give the first snapshot its mix of ages and ratings.
_HALF_YEARS = pd.date_range(BASE_MONTH - pd.DateOffset(years=3), LAST_MONTH, freq="6MS")
_FEWEST_LOANS = 200
_PREPAID = 0.04
_WRITTEN_OFF = 0.45
_A, _E = 0, len(RATINGS) - 1

# Half-year migration from the row's rating to the column's. `Product.downgrades` scales row A.
_MIGRATION = np.array(
    [
        [0.00, 0.45, 0.30, 0.17, 0.08],
        [0.40, 0.42, 0.10, 0.05, 0.03],
        [0.10, 0.10, 0.30, 0.30, 0.20],
        [0.04, 0.03, 0.05, 0.33, 0.55],
        [0.02, 0.01, 0.01, 0.02, 0.94],
    ]
)


@dataclass(frozen=True)
class Product:
    """The loans of one modality. Amounts are at origination, in pesos of the base month."""

    loans: int
    """In the sample, across the system."""
    median: float
    log_deviation: float
    largest: float
    half_years: tuple[int, int]
    """The shortest and the longest term."""
    downgrades: float
    """The share of A loans downgraded in half a year, at the base month's past-due ratio."""
    cyclicality: float
    """What a unit of the cycle takes from the log of that share."""
    arrears: tuple[int, int, int, int]
    """The days past due at which ratings B to E begin."""
    guarantees: Mapping[Guarantee, float]


PRODUCTS = {
    "commercial": Product(
        loans=16_000,
        median=20e6,
        log_deviation=2.27,
        largest=150e9,
        half_years=(4, 16),
        downgrades=0.018,
        cyclicality=0.12,
        arrears=(30, 90, 120, 150),
        guarantees={
            Guarantee.UNSECURED: 0.40,
            Guarantee.INADMISSIBLE: 0.20,
            Guarantee.REAL_ESTATE: 0.15,
            Guarantee.RECEIVABLES: 0.06,
            Guarantee.OTHER_COLLATERAL: 0.06,
            Guarantee.OTHER_LEASING: 0.06,
            Guarantee.REAL_ESTATE_LEASING: 0.04,
            Guarantee.FINANCIAL_COLLATERAL: 0.03,
        },
    ),
    "consumer": Product(
        loans=9_000,
        median=7e6,
        log_deviation=1.1,
        largest=400e6,
        half_years=(3, 12),
        downgrades=0.035,
        cyclicality=0.10,
        arrears=(31, 61, 91, 181),
        guarantees={
            Guarantee.UNSECURED: 0.80,
            Guarantee.INADMISSIBLE: 0.08,
            Guarantee.OTHER_COLLATERAL: 0.12,
        },
    ),
    "housing": Product(
        loans=4_000,
        median=75e6,
        log_deviation=0.7,
        largest=1.5e9,
        half_years=(20, 40),
        downgrades=0.014,
        cyclicality=0.06,
        arrears=(61, 151, 361, 541),
        guarantees={Guarantee.REAL_ESTATE: 0.78, Guarantee.REAL_ESTATE_LEASING: 0.22},
    ),
    "micro": Product(
        loans=10_000,
        median=3.8e6,
        log_deviation=0.8,
        largest=25 * 877_803,
        half_years=(3, 8),
        downgrades=0.027,
        cyclicality=0.0,
        arrears=(31, 61, 91, 121),
        guarantees={
            Guarantee.UNSECURED: 0.62,
            Guarantee.INADMISSIBLE: 0.28,
            Guarantee.OTHER_COLLATERAL: 0.10,
        },
    ),
}


def loans() -> pd.DataFrame:
    """Rows of `loans`, each June and December from the base month on."""
    book = loan_book().loc[lambda rows: rows["bank"] != SYSTEM]
    economy = drivers()
    snapshots = [
        snapshot
        for modality in PRODUCTS
        for snapshot in _snapshots(modality, book[book["modality"] == modality], economy)
    ]
    return pd.concat(snapshots).sort_values(["month", "bank"], kind="stable", ignore_index=True)


def _snapshots(modality: str, book: pd.DataFrame, economy: pd.DataFrame) -> Iterator[pd.DataFrame]:
    product, stream = PRODUCTS[modality], demo_stream("loans", modality)
    gross = book.pivot(index="month", columns="bank", values="gross")
    ratio = book.pivot(index="month", columns="bank", values="past_due") / gross
    # Banks' arrears and the cycle count as they stood over the half-year just ended.
    strain = (ratio / SEGMENTS[modality].past_due_ratio).mul(
        np.exp(-product.cyclicality * economy["cycle"]), axis=0
    )
    downgrades = product.downgrades * strain.rolling(6).mean()
    shares = gross.div(gross.sum(axis=1), axis=0)
    wanted = (product.loans * shares).round().clip(lower=_FEWEST_LOANS).astype(int)

    live, issued = pd.DataFrame({"bank": []}), 0
    for month in _HALF_YEARS:
        if issued:
            live = _half_a_year_later(live, downgrades.loc[month], stream)
        lacking = wanted.loc[month].sub(live["bank"].value_counts(), fill_value=0).clip(lower=0)
        banks = lacking.index.repeat(lacking.astype(int))
        new = _granted(product, banks, economy["cpi"][month] / 100, stream)
        new.index += issued
        live = pd.concat([live, new]) if issued else new
        issued += len(new)
        if month >= BASE_MONTH:
            yield _records(live, month, modality, stream)


def _granted(
    product: Product, banks: pd.Index, price_level: float, stream: np.random.Generator
) -> pd.DataFrame:
    count = len(banks)
    amount = product.median * stream.lognormal(0, product.log_deviation, count)
    kinds, shares = zip(*product.guarantees.items(), strict=True)
    return pd.DataFrame(
        {
            "bank": banks,
            "balance": price_level * np.minimum(amount, product.largest),
            "instalments": stream.integers(*product.half_years, count, endpoint=True),
            "grade": _A,
            "guarantee": stream.choice(kinds, count, p=shares),
        }
    )


def _half_a_year_later(
    live: pd.DataFrame, downgrades: pd.Series, stream: np.random.Generator
) -> pd.DataFrame:
    """The loans that remain. Only those rated A pay their instalment, or pay off early."""
    before = live["grade"].to_numpy()
    chances, was_a = _MIGRATION[before], before == _A
    at_risk = live["bank"].map(downgrades).to_numpy()[was_a]
    chances[was_a] *= at_risk[:, None]
    chances[was_a, _A] = 1 - at_risk
    migration, departure = stream.random((2, len(live)))
    grade = (migration[:, None] > chances.cumsum(axis=1)[:, :-1]).sum(axis=1)

    pays = grade == _A
    instalments = live["instalments"] - pays
    later = live.assign(
        grade=grade,
        instalments=instalments,
        balance=live["balance"] * instalments / live["instalments"],
    )
    leaves = departure < np.select([pays, (before == _E) & (grade == _E)], [_PREPAID, _WRITTEN_OFF])
    return later[(instalments > 0) & ~leaves]


def _records(
    live: pd.DataFrame, month: pd.Timestamp, modality: str, stream: np.random.Generator
) -> pd.DataFrame:
    grade, arrears = live["grade"].to_numpy(), PRODUCTS[modality].arrears
    bounds = np.array([0, *arrears, arrears[-1] + 360])
    days = stream.integers(bounds[grade], bounds[grade + 1])
    up_to_date = (grade == _A) & (stream.random(len(live)) < 0.93)
    return pd.DataFrame(
        {
            "month": month,
            "bank": live["bank"],
            "loan_id": f"{modality[:3].upper()}-" + live.index.astype(str),
            "modality": modality,
            "rating": pd.Index(RATINGS)[grade],
            "balance": np.ceil(live["balance"]).astype("int64"),
            "guarantee": live["guarantee"],
            "days_past_due": np.where(up_to_date, 0, days),
        }
    )
