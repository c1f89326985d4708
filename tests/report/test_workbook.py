import io

import openpyxl
import pandas as pd
import pytest

from solidez.core.months import parse_month
from solidez.pipeline.plan import State
from solidez.report.data import Progress, ReportData
from solidez.report.language import Language
from solidez.report.workbook import render_workbook
from solidez.settings import Settings
from solidez.tables.capital import SOLVENCY
from solidez.tables.contagion import MACROPRUDENTIAL_CAPITAL
from solidez.tables.declaration import BANK, flag, fraction, pesos, result_table
from solidez.tables.sources import BALANCE_SHEETS
from tests.report.fixtures import report_data

MONTH = parse_month("2024-12")
FIGURES = result_table(
    "figures",
    "Some figures.",
    [BANK],
    [pesos("capital", "Capital."), fraction("ratio", "A ratio."), flag("proxy", "A proxy.")],
)
LOCKED = result_table("locked", "Needs loans.", [BANK], [])


def workbook(name="Banco Uno", language="en", synthetic=False):
    figures = pd.DataFrame(
        [
            (MONTH, "1001", 1234567890123.25, 0.125, True, "ok", None),
            (MONTH, "system", None, None, None, "no_data", "Nothing."),
        ],
        columns=FIGURES.names,
    )
    frames = {FIGURES: figures, BALANCE_SHEETS: pd.DataFrame({"bank": ["1001"], "name": [name]})}
    data = ReportData(
        MONTH,
        Settings(synthetic=synthetic),
        (FIGURES, LOCKED),
        {table: [MONTH] for table in frames},
        lambda table, months: frames[table] if months else pd.DataFrame(columns=table.names),
        (
            Progress("figures", "capital", (FIGURES,), State.DONE),
            Progress("locked", "losses", (LOCKED,), State.WAITING, ("loan records",)),
        ),
    )
    return openpyxl.load_workbook(io.BytesIO(render_workbook(data, Language(language))))


def test_figures_are_numbers_with_units_and_formats_under_frozen_headings():
    sheet = workbook()["figures"]
    assert list(sheet.iter_rows(min_row=4, values_only=True)) == [
        ("month", "bank", "bank_name", "capital", "ratio", "proxy", "status", "note"),
        (MONTH, "1001", "Banco Uno", 1234567890123.25, 0.125, True, "ok", None),
        (MONTH, "system", "System", None, None, None, "no_data", "Nothing."),
    ]
    assert [sheet[cell].value for cell in ("D3", "E3")] == ["pesos", "%"]
    assert [sheet[f"{c}5"].number_format for c in "ADE"] == ["yyyy-mm", "#,##0", "0.00%"]
    assert sheet.freeze_panes == "C5"
    assert sheet.column_dimensions["D"].width > len("1,234,567,890,123")


def test_the_contents_lead_to_each_table_and_say_what_the_others_wait_for():
    book = workbook()
    assert book.sheetnames == ["Contents", "figures", "Columns"]
    assert book["Contents"]["B5"].hyperlink.location == "'figures'!A1"
    assert book["Contents"]["D6"].value == "Waiting for loan records"


@pytest.mark.parametrize(
    "name",
    ["=1+1", "{=1+1}", "https://example.com", "<script>alert(1)</script>", "<r>&</r>", "007"],
)
def test_a_name_stays_text(name):
    cell = workbook(name)["figures"]["C5"]
    assert (cell.value, cell.data_type, cell.hyperlink) == (name, "s", None)


def test_every_sheet_marks_synthetic_data():
    assert all("SINTÉTICOS" in s["A1"].value for s in workbook(language="es", synthetic=True))
    assert not any("SYNTHETIC" in sheet["A1"].value for sheet in workbook())


def test_an_estimate_of_solvency_shows_no_shortfall_in_pesos():
    row = {"solvency": 0.08, "excess_over_minimum": -1e10, "rwa_source": "reported"}
    rows = [row | {"bank": bank, "capital_source": bank} for bank in ("proxy", "reported")]
    step = Progress("solvency", "capital", (SOLVENCY,), State.DONE)
    content = render_workbook(report_data({SOLVENCY: rows}, progress=(step,)), Language("en"))
    sheet = pd.read_excel(io.BytesIO(content), "solvency", header=3)
    assert sheet["excess_over_minimum"].fillna(0).tolist() == [0, -1e10]


@pytest.mark.parametrize(("source", "shown"), [("reported", 0.77), ("proxy", None)])
def test_macroprudential_capital_is_withheld_on_a_proxy(source, shown):
    rows = [{"bank": "a", "capital_change": 0.77, "capital_source": source, "rwa_source": source}]
    step = Progress("allocation", "contagion", (MACROPRUDENTIAL_CAPITAL,), State.DONE)
    data = report_data({MACROPRUDENTIAL_CAPITAL: rows}, progress=(step,))
    book = openpyxl.load_workbook(io.BytesIO(render_workbook(data, Language("en"))))
    headings, row = book["macroprudential_capital"].iter_rows(min_row=4, values_only=True)
    assert row[headings.index("capital_change")] == shown
