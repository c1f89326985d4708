"""Synthetic CUD records: ordinary payments, and among them the loans of the interbank market."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from solidez.core.months import add_months, month_end, month_label, month_range
from solidez.demo import accounts
from solidez.demo.economy import drivers
from solidez.demo.paths import demo_stream
from solidez.demo.system import BANKS, LAST_MONTH, business_days
from solidez.models.interbank.estimation import minimum_density
from solidez.models.interbank.furfine import DAYS_IN_YEAR

FIRST_PAYMENTS_MONTH = pd.Timestamp("2024-07-01")
NON_BANKS = ("demo_treasury", "demo_pensions", "demo_trust", "demo_broker", "demo_insurer")
CODES = {
    "interbank": ("110",),
    "interbank_reversal": ("111",),
    "repo": ("210",),
    "repo_reversal": ("211",),
    "simultanea": ("310",),
    "simultanea_reversal": ("311",),
    "ordinary": ("901", "902", "903"),
}
"""Invented, since CUD's own are not public."""
UNCODED = "uncoded"

_ORDINARY_A_DAY = 440
_LOANS_A_DAY = {"interbank": 8, "repo": 4, "simultanea": 8, UNCODED: 4}
_MILLION = 1_000_000
# The records begin with loans already open, as a user's do.
_FIRST_LOANS_MONTH = add_months(FIRST_PAYMENTS_MONTH, -1)
_PARTIES = np.array([*(bank.id for bank in BANKS), *NON_BANKS])
_SIZES = np.sqrt([*(bank.loans for bank in BANKS), *[10e12] * len(NON_BANKS)])


def cud_payments() -> pd.DataFrame:
    """Rows of `cud_payments`. A seventh of the ordinary payments, and some loans, have no code."""
    loans = planted_loans()
    code = {kind: codes[0] for kind, codes in CODES.items()}
    openings = {"opened": "date", "lender": "payer", "borrower": "payee", "principal": "amount"}
    reversals = {"repaid": "date", "borrower": "payer", "lender": "payee", "repayment": "amount"}
    legs = [
        loans[list(names)].rename(columns=names).assign(code=(loans["kind"] + suffix).map(code))
        for names, suffix in ((openings, ""), (reversals, "_reversal"))
    ]
    rows = pd.concat([_ordinary_payments(), *legs])
    rows = rows[rows["date"].between(FIRST_PAYMENTS_MONTH, month_end(LAST_MONTH))]
    return rows.sort_values(["date", "payer", "payee", "amount"], ignore_index=True)


def planted_loans() -> pd.DataFrame:
    """Every loan: lender, borrower, kind, principal, opened, repaid and repayment.

    Those open at a month's end add up to the balance sheets' totals, to the nearest millions.
    """
    sheets = accounts.balance_sheets()
    days = business_days(_FIRST_LOANS_MONTH)
    days = days.append(pd.bdate_range(month_end(LAST_MONTH) + pd.Timedelta(days=2), periods=20))
    parts: list[pd.DataFrame] = []
    for month in month_range(_FIRST_LOANS_MONTH, LAST_MONTH):
        parts += _across_month_end(sheets[sheets["month"] == month], month, days)
        parts += _within_month(month, days)
    loans = pd.concat(parts, ignore_index=True)
    loans["principal"] = (loans["principal"] / _MILLION).round().astype("int64") * _MILLION
    loans = loans[loans["principal"] > 0].reset_index(drop=True)
    rate = drivers()["policy_rate"].asof(loans["opened"]).to_numpy() / 100
    rate = (rate + demo_stream("cud", "spreads").normal(0, 0.002, len(loans))).round(4)
    years = (loans["repaid"] - loans["opened"]).dt.days / DAYS_IN_YEAR
    return loans.assign(repayment=(loans["principal"] * (1 + rate * years)).round().astype("int64"))


def _across_month_end(
    sheets: pd.DataFrame, month: pd.Timestamp, days: pd.DatetimeIndex
) -> Iterator[pd.DataFrame]:
    stream = demo_stream("cud", "month end", month_label(month))
    last, banks = days.searchsorted(month_end(month), "right") - 1, sheets["bank"].to_numpy()
    # The shares of each market's totals, the network they follow, and the most days on each side.
    for kind, market, share, network, reach in (
        ("interbank", "interbank", 0.69, "main", 8),
        ("interbank", "interbank", 0.30, "second", 3),
        (UNCODED, "interbank", 0.01, "main", 2),
        ("repo", "secured_interbank", 0.4, "main", 10),
        ("simultanea", "secured_interbank", 0.6, "main", 5),
    ):
        lent, borrowed = sheets[[f"{market}_assets", f"{market}_liabilities"]].to_numpy(float).T
        matrix = minimum_density(lent, borrowed, demo_stream("cud", "links", network), draws=1)
        i, j = np.nonzero(matrix)
        before, after = stream.integers(0, reach, (2, len(i)))
        yield _loans(
            kind,
            banks[i],
            banks[j],
            share * matrix[i, j],
            days[last - before],
            days[last + 1 + after],
        )


def _within_month(month: pd.Timestamp, days: pd.DatetimeIndex) -> Iterator[pd.DataFrame]:
    stream = demo_stream("cud", "within", month_label(month))
    days = days[(days >= month) & (days <= month_end(month))]
    for kind, daily in _LOANS_A_DAY.items():
        count = daily * len(days)
        lender, borrower = _counterparties(stream, count)
        # Most are overnight, and a few are longer than the longest term that matching tries.
        term = stream.choice([1, 2, 3, 5, 10], count, p=[0.8, 0.08, 0.05, 0.04, 0.03])
        opened = stream.integers(0, len(days) - term)
        principal = np.ceil(stream.lognormal(np.log(30), 0.9, count)) * 1e9
        yield _loans(kind, lender, borrower, principal, days[opened], days[opened + term])


def _loans(kind: str, *columns: np.ndarray | pd.DatetimeIndex) -> pd.DataFrame:
    names = ("lender", "borrower", "principal", "opened", "repaid")
    return pd.DataFrame(dict(zip(names, columns, strict=True))).assign(kind=kind)


def _ordinary_payments() -> pd.DataFrame:
    stream = demo_stream("cud", "ordinary")
    dates = business_days(FIRST_PAYMENTS_MONTH).repeat(_ORDINARY_A_DAY)
    payer, payee = _counterparties(stream, len(dates))
    amount = stream.lognormal(np.log(3e9), 1.7, len(dates))
    # Many ordinary payments are round too, which is what misleads matching.
    unit = stream.choice([1, _MILLION, 1000 * _MILLION], len(dates), p=[0.7, 0.15, 0.15])
    code = pd.Series(stream.choice(CODES["ordinary"], len(dates)))
    return pd.DataFrame(
        {
            "date": dates,
            "payer": payer,
            "payee": payee,
            "amount": np.ceil(amount / unit).astype("int64") * unit,
            "code": code.mask(stream.random(len(dates)) < 1 / 7),
        }
    )


def _counterparties(stream: np.random.Generator, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of different parties. Large ones deal more often."""
    odds = np.outer(_SIZES, _SIZES)
    np.fill_diagonal(odds, 0)
    pairs = stream.choice(odds.size, count, p=odds.ravel() / odds.sum())
    return _PARTIES[pairs // len(_SIZES)], _PARTIES[pairs % len(_SIZES)]
