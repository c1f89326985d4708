"""A project small enough to run many times: two listed banks, and three months of results."""

import numpy as np
import pandas as pd

SETTINGS = 'first_month = "2024-01"\n[srisk]\npaths = 2000\nmax_paths = 2000\n'
BALANCE_HEADINGS = "month,bank,total_assets,liabilities,equity\n"


def closes(last="2024-03-29"):
    days = pd.bdate_range("2021-06-01", "2024-06-28")
    noise = np.random.default_rng(5).standard_normal((3, len(days)))
    returns = {
        "COLCAP": 0.025 * noise[0],
        "AAA": 0.02 * noise[0] + 0.01 * noise[1],
        "BBB": 0.01 * noise[0] + 0.01 * noise[2],
    }
    rows = pd.concat(
        pd.DataFrame(
            {"date": days, "ticker": ticker, "close": (1000 * np.exp(r.cumsum())).round(2)}
        )
        for ticker, r in returns.items()
    )
    return rows[rows["date"] <= last]


def write_small_project(folder, more_settings=""):
    inbox = folder / "inbox"
    inbox.mkdir(parents=True)
    (folder / "solidez.toml").write_text(SETTINGS + more_settings)
    closes().to_csv(inbox / "prices.csv", index=False)
    (inbox / "shares.csv").write_text(
        "date,ticker,bank,shares\n2020-01-01,AAA,a,1000000\n2020-01-01,BBB,b,2000000\n"
    )
    sheets = [f"2024-0{m},{bank},{m}0000000001,{m - 1}9000000000,1000000001\n"
              for m in (1, 2, 3) for bank in "ab"]  # fmt: skip
    (inbox / "balance.csv").write_text(BALANCE_HEADINGS + "".join(sheets))
    return folder
