import pandas as pd
import pytest

from solidez.pipeline.plan import Plan
from solidez.pipeline.refresh import Refresh
from solidez.pipeline.step import monthly_step, this_month
from solidez.report.anonymity import Disguise, letters
from solidez.report.data import load_report_data
from solidez.settings import Settings
from solidez.store.receipt import Origin
from solidez.store.store import writing
from solidez.tables.conform import to_arrow
from solidez.tables.declaration import BANK, pesos, result_table
from solidez.tables.records import REJECTIONS
from solidez.tables.sources import BALANCE_SHEETS, SHARES
from solidez.tables.stress import STRESS_SUMMARY
from tests.report.fixtures import MONTH, frame_of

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
        shares = frame_of(
            SHARES, [{"date": JANUARY, "ticker": "PFGUAYA", "bank": "1007", "shares": 1}]
        )
        store.write(SHARES, JANUARY, to_arrow(SHARES, shares), Origin({}))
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


def test_anonymous_frames_hold_no_id_name_or_ticker(plan):
    data = load_report_data(plan, MONTH, anonymous=True)
    shown = (data.history(SIZES).to_csv() + data.history(BALANCE_SHEETS).to_csv()).lower()
    assert [word for word in ("1007", "1013", "guaya", "nogal") if word in shown] == []
    rows = data.now(SIZES)
    assert [data.name(bank) for bank in rows["bank"]] == ["A", "B"]
    assert rows["note"][0].startswith("Like A (A), or ")


def test_users_words_and_quotes_from_files_are_hidden():
    disguise = Disguise(NAMES, {name: bank for bank, name in NAMES.items()}, {}, seed=1)
    what_if = {"what_if": "nogal_run", "description": "Guayacán loses half", "note": "fail:1013"}
    finding = {"file": "nogal.csv", "reason": "No bank 'Roble'", "subject": "Roble", "rule": "x"}
    shown = disguise(STRESS_SUMMARY, frame_of(STRESS_SUMMARY, [what_if])).to_csv()
    shown += disguise(REJECTIONS, frame_of(REJECTIONS, [finding])).to_csv()
    assert [word for word in ("nogal", "guayacán", "1013", "roble") if word in shown.lower()] == []
    assert "loses half" in shown


def test_letters_go_on_after_z():
    assert [letters(n) for n in (0, 25, 26, 701, 702)] == ["A", "Z", "AA", "ZZ", "AAA"]
