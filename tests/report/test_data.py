import pandas as pd
import pytest

from solidez.pipeline.plan import Plan
from solidez.pipeline.refresh import Refresh
from solidez.pipeline.step import monthly_step, this_month
from solidez.report.data import load_report_data
from solidez.settings import Settings
from solidez.store.receipt import Origin
from solidez.store.store import writing
from solidez.tables.conform import to_arrow
from solidez.tables.declaration import BANK, pesos, result_table
from solidez.tables.sources import BALANCE_SHEETS, LOAN_BOOK
from tests.report.fixtures import MONTH, frame_of, report_data

SIZES = result_table("sizes", "Assets.", [BANK], [pesos("assets", "Assets.")])
NAMES = {"1007": "Banco Guayacán S.A.", "1013": "Banco Nogal"}
OCTOBER, NOVEMBER, _, JANUARY = MONTHS = list(pd.date_range("2024-10", periods=4, freq="MS"))


@monthly_step(
    group="sizes",
    reads=[this_month(BALANCE_SHEETS)],
    needs=[this_month(BALANCE_SHEETS)],
    writes=[SIZES],
)
def sizes(data):
    rows = data[BALANCE_SHEETS]
    note = "Like " + rows["name"].str.upper() + " (" + rows["bank"] + "), or PFGUAYA."
    return {SIZES: pd.DataFrame({"bank": rows["bank"], "assets": 1.0, "note": note})}


def put_sheets(store, month, assets=10.0):
    sheet = {"month": month, "total_assets": assets, "liabilities": assets, "equity": 0.0}
    rows = frame_of(BALANCE_SHEETS, [sheet | {"bank": b, "name": n} for b, n in NAMES.items()])
    store.write(BALANCE_SHEETS, month, to_arrow(BALANCE_SHEETS, rows), Origin({}))


@pytest.fixture
def plan(tmp_path):
    with writing(tmp_path / "store") as store:
        for month in MONTHS:
            put_sheets(store, month)
        Refresh(Plan([sizes], store, Settings())).run(sizes, MONTHS)
        put_sheets(store, NOVEMBER, assets=20.0)
        yield Plan([sizes], store, Settings())


def test_history_leaves_out_later_and_out_of_date_months(plan):
    data = load_report_data(plan, MONTH, anonymous=False)
    assert sorted(set(data.history(SIZES)["month"])) == [OCTOBER, MONTH]
    assert data.name("1013") == "Banco Nogal"
    assert load_report_data(plan, NOVEMBER, anonymous=False).now(SIZES).empty


def test_a_month_without_input_says_what_it_waits_for(plan):
    data = load_report_data(plan, pd.Timestamp("2024-01"), anonymous=False)
    assert data.progress[0].waiting_for == (BALANCE_SHEETS.unlocked_by,)


def test_an_entity_with_only_loans_has_a_name_and_the_files_name_wins():
    sheets = [{"bank": bank, "name": name} for bank, name in NAMES.items()]
    data = report_data({BALANCE_SHEETS: sheets, LOAN_BOOK: [{"bank": "22008"}]})
    names = [data.name(bank) for bank in ("22008", "1007", "demo01")]
    assert names == ["Fondo Nacional del Ahorro", NAMES["1007"], "demo01"]
