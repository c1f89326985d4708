"""Capital on the SFC's loan books, against the paper's dates and an independent prototype's."""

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
