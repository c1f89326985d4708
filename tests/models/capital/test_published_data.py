"""Capital on the SFC's files, against the paper's dates, a prototype and reported solvency."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from solidez.core.months import describe_months, month_range
from solidez.models.capital.countercyclical import buffer_path, real_growth
from solidez.models.capital.irb import monthly_irb
from solidez.models.capital.lending import loan_totals
from solidez.models.capital.settings import BufferSettings, IrbSettings
from solidez.store.store import reading
from solidez.tables.capital import IRB_CAPITAL
from solidez.tables.sources import LOAN_BOOK, MACRO
from tests.computed import Computed
from tests.inbox import Inbox
from tests.models.capital.frames import NO_LGD, sheets, stored

FILES = ("sfc/system_loan_book_*", "sfc/sfc_cartera_por_entidad_*", "macro/banrep_serankua_IPC*")


@pytest.fixture(scope="module")
def published(shared, tmp_path_factory):
    folder = tmp_path_factory.mktemp("capital")
    series = '[[series]]\nname = "cpi"\nfile = "banrep_*"\nlabel = "Índice"\n'
    (folder / "solidez.toml").write_text(series, "utf-8")
    inbox = Inbox(folder)
    for pattern in FILES:
        (path,) = (shared / "real/inbox").glob(pattern)
        inbox.put(path.name, path.read_bytes())
    inbox.ingest()
    with reading(inbox.project.store) as store:
        return store.read(LOAN_BOOK), store.read(MACRO)


def test_the_manual_gives_the_estimates_error(shared, tmp_path):
    (tmp_path / "inbox").mkdir()
    (tmp_path / "solidez.toml").write_text('first_month = "2021-12"\n')
    for path in shared.glob("real*/inbox/sfc/ig_*.xls"):
        shutil.copyfile(path, tmp_path / "inbox" / path.name)
    rows = Computed(tmp_path, "capital").rows("solvency", "month", "bank")
    manual = (Path(__file__).parents[3] / "docs/methods/capital.md").read_text("utf-8")

    totals = pd.read_csv(shared / "outcomes/system_solvency_2021_2024.csv", index_col="period")
    estimates = rows.xs("system", level="bank").loc[:"2024-12"]
    assert len(estimates) == 5
    for month, row in estimates.iterrows():
        given = totals.loc[f"{month:%Y-%m}"]
        capital = row["capital"] / given["technical_capital_cop"] - 1
        rwa = row["rwa"] / given["total_risk_weighted_denominator_cop"] - 1
        ours, theirs = 100 * row["solvency"], given["weighted_aggregate_total_solvency_pct"]
        figures = f"{capital:+.1%} | {rwa:+.1%} | {ours:.2f} | {theirs:.2f} | {ours - theirs:+.2f}"
        assert f"| {month:%Y-%m} | {figures} |" in manual

    reported = pd.read_csv(shared / "reference/reported_solvency.csv", index_col="entity")
    line, ratios = "| All banks together |", []
    for month in reported:
        own = rows.loc[pd.Timestamp(month)]
        banks = own.loc[own.index.str.fullmatch(r"1\d{3}"), ["capital", "rwa"]].sum()
        line += f" {100 * banks['capital'] / banks['rwa']:.2f} | {reported[month]['banks']:.2f} |"
        ratios += (100 * own["solvency"].drop("system") / reported[month]).dropna().tolist()
    assert line in manual
    assert f"between {min(ratios):.1f} and {max(ratios):.0f} times" in manual


def test_the_buffers_dates(published):
    loans, macro = published
    growth = real_growth(loan_totals(loans, sheets()), macro, "cpi")
    path = buffer_path(growth, BufferSettings()).loc[:"2010-08"]
    recent = path.loc["2005":]
    assert describe_months(list(path.index[path["band"] == 0.025])) == "2006-06 to 2007-11"
    assert describe_months(list(path.index[path["band"] == -0.025])) == "1999-07 to 2001-02"
    assert describe_months(list(recent.index[recent["z_score"] < 0])) == "2009-08 to 2010-07"
    assert path["z_score"].iloc[-1] == pytest.approx(0.11, abs=0.005)


def test_every_lender_with_loans_has_irb_capital_in_each_month_from_2017(published):
    months = dict(list(published[0].groupby("month")))
    no_sheets = sheets()
    for month in month_range(pd.Timestamp("2017-01-01"), pd.Timestamp("2025-10-01")):
        loans = months[month]
        rows = stored(IRB_CAPITAL, monthly_irb(loans, no_sheets, NO_LGD, IrbSettings()))
        assert set(rows.index) == {*loans.loc[loans["gross"] > 0, "bank"], "system"}
        assert len(rows) > 30
        assert (rows["irb_capital"] > 0).all()
