"""Writes the synthetic system as a project folder, whose files go through the usual readers."""

import json
from pathlib import Path

from solidez.core.errors import UsageError
from solidez.core.months import month_label
from solidez.demo import accounts, loans, macro, market, payments
from solidez.demo.formats import investing_export, plain_csv
from solidez.demo.system import FIRST_RESULT_MONTH, LAST_MONTH
from solidez.project import Project

# Investing.com adjusts its closes for splits, so the share that splits comes as a plain file.
_EXPORTS = {
    ticker: f"synthetic_investing_{ticker}.csv"
    for ticker in (market.INDEX, *(each.ticker for each in market.LISTINGS), market.PREFERRED)
    if ticker != market.SPLIT.ticker
}


def write_demo(folder: Path) -> None:
    """Write the demo's `solidez.toml` and inbox, the same bytes every time. It runs no analysis.

    Parameters
    ----------
    folder : Path
        The project's folder. It is created if needed. An earlier demo's settings and input files
        are overwritten.

    Raises
    ------
    UsageError
        If the folder holds a project that is not synthetic.
    """
    _refuse_real_project(folder)
    _write(folder / "solidez.toml", _settings().encode())
    for name, content in _inbox().items():
        _write(folder / "inbox" / name, content)


def _inbox() -> dict[str, bytes]:
    """Every file, by its path inside the inbox."""
    prices = dict(list(market.prices().groupby("ticker")))
    split = market.SPLIT.ticker
    return {
        "banks/synthetic_balance_sheets.csv": plain_csv(accounts.balance_sheets()),
        "banks/synthetic_loan_book.csv": plain_csv(accounts.loan_book()),
        "cud/synthetic_payments.parquet": payments.cud_payments().to_parquet(index=False),
        "loans/synthetic_loans.parquet": loans.loans().to_parquet(index=False),
        "macro/synthetic_macro.csv": plain_csv(macro.macro()),
        "macro/synthetic_scenarios.csv": plain_csv(macro.scenarios()),
        "macro/synthetic_stress_scenarios.csv": plain_csv(macro.stress_scenarios()),
        "market/synthetic_shares.csv": plain_csv(market.shares()),
        "market/synthetic_corporate_actions.csv": plain_csv(market.corporate_actions()),
        f"market/synthetic_prices_{split}.csv": plain_csv(prices[split]),
        **{
            f"market/{name}": investing_export(prices[ticker], is_index=ticker == market.INDEX)
            for ticker, name in _EXPORTS.items()
        },
    }


def _settings() -> str:
    lines = [
        "# Synthetic data: every bank, price and figure in this project is invented.",
        "synthetic = true",
        f'first_month = "{month_label(FIRST_RESULT_MONTH)}"',
        "",
        "# The costlier analyses start late, so that the demo ends soon.",
        "[first_months]",
        f'contagion = "{month_label(payments.FIRST_PAYMENTS_MONTH)}"',
        f'riskmap = "{month_label(macro.FIRST_MAP_MONTH)}"',
        f'stress_test = "{month_label(payments.FIRST_PAYMENTS_MONTH)}"',
        f'sweep = "{month_label(LAST_MONTH)}"',
        "",
        "# A fifth of the default, for the same reason. The standard errors show what it costs.",
        "[losses]",
        "resamples = 20000",
        "",
        "[contagion.sweep]",
        "gammas = [0.5, 0.9]",
        "shock_means = [0.02, 0.05, 0.1]",
        "",
        "[cud]",
        *(f"{kind} = {json.dumps(codes)}" for kind, codes in payments.CODES.items()),
        "",
        "[interbank]",
        f"non_banks = {json.dumps(payments.NON_BANKS)}",
        "",
        "[riskmap]",
        f'historical = {{ bust = "{month_label(macro.BUST_MONTH)}" }}',
        "",
        "# An Investing.com export does not say which ticker it holds.",
    ]
    for ticker, name in _EXPORTS.items():
        lines += ["[[prices]]", f'ticker = "{ticker}"', f'file = "{name}"', ""]
    return "\n".join(lines)


def _refuse_real_project(folder: Path) -> None:
    settings = folder / "solidez.toml"
    in_use = settings.exists() or any(path.is_file() for path in (folder / "inbox").rglob("*"))
    if in_use and not Project(folder).settings().synthetic:
        raise UsageError(
            f"{folder} holds a project that is not synthetic. Give the demo a folder of its own."
        )


def _write(path: Path, content: bytes) -> None:
    # An unchanged file keeps its date, which decides between files that overlap.
    if path.is_file() and path.read_bytes() == content:
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)
