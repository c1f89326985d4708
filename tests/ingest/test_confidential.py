"""No cell of a loan or a payment is in what is said of its file."""

import gzip
import io
import traceback
import zipfile
from dataclasses import replace

import pandas as pd
import pyarrow as pa
import pytest

from checks import expectations
from checks.suites import rules_for
from solidez.core.errors import InputError
from solidez.ingest.catalog import Catalog
from solidez.ingest.validation_log import all_findings
from solidez.pipeline.compute import compute_month
from solidez.pipeline.records import finding_frames
from solidez.pipeline.step import MonthData, monthly_step, this_month
from solidez.settings import Settings
from solidez.sources.frames import read_file
from solidez.sources.layout import text
from solidez.sources.readers import plain
from solidez.tables.losses import BANK_LGD
from solidez.tables.sources import BALANCE_SHEETS, CUD_PAYMENTS, EXPOSURES, LOANS, MACRO
from tests.inbox import Inbox
from tests.sources.files import write, xls, xlsx

LOAN = "month,bank,loan_id,modality,rating,balance,days_past_due"
CUD = "date,payer,payee,amount,code,time,reference"
MURIC = (
    "fecha_corte,tipo_entidad,codigo_entidad,identificacion_credito_entidad,modalidad,"
    "calificacion_credito,saldo_capital,numero_identificacion"
)
GOOD = "2024-01,a,1,micro,A,5,0"
NAMED = "2024-01,a,1,micro,A,ZQX,0"
SECRETS = ("ZQX", "7319", "01-17", "03/04")


def csv(*lines):
    return "\n".join(lines).encode()


def cells(*lines):
    return [line.split(",") for line in lines]


def zipped(content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("in.csv", content)
    return packed.getvalue()


def parquet(line):
    headings, row = cells(LOAN, line)
    return pd.DataFrame([row], columns=headings).to_parquet()


HALF_CONVERTED = [
    *cells(LOAN, "2024-01,a,1,micro,A,7.7319,0"),
    ["2024-01", "a", 2, "micro", "A", 73190],
]
# The content, and words of what is said of it.
FILES = {
    "name as balance": (csv(LOAN, NAMED), "line 2, column balance: this is not a number"),
    "name as month": (csv(LOAN, "ZQX,a,1,micro,A,5,0", GOOD), "line 2, column month: this is not"),
    "name as modality": (csv(LOAN, "2024-01,a,1,ZQX,A,5,0"), "column modality: this is not"),
    "name as rating": (
        csv(LOAN, "2024-01,a,1,micro,ZQX,5,0"),
        "column rating (loans 2024-01): rat",
    ),
    "name as bank": (csv(LOAN, "2024-01,ZQX,1,micro,A,,0"), "line 2, column balance (loans 2024"),
    "negative": (csv(LOAN, "2024-01,a,1,micro,A,-7319,0"), "balance is below 0"),
    "fraction of a day": (csv(LOAN, "2024-01,a,1,micro,A,5,0.7319"), "not a whole number"),
    "huge": (csv(LOAN, "2024-01,a,1,micro,A,7319e999,0"), "too large"),
    "repeat": (csv(LOAN, "2024-01,ZQX,1,micro,A,5,0", "2024-01,ZQX,1,micro,B,5,0"), "in rating"),
    "lost digits": (csv(LOAN, "2024-01,a,1.7319E+15,micro,A,5,0"), "column loan_id: Excel took"),
    "rounded": (csv(LOAN, "2024-01,a,1,micro,A,7.319E+11,0"), "'balance': the number has few"),
    "mid-month": (csv(LOAN, "2024-01-17,a,1,micro,A,5,0"), "line 2: the date is in mid-month"),
    "two marks": (
        csv(LOAN, "2024-01,a,1,micro,A,7319.5,0", '2024-01,a,2,micro,A,"7319,5",0'),
        "line 3, column balance: the column mixes decimal marks: line 2 has the other",
    ),
    "scaled": (csv("ZQX cifras en millones", LOAN, GOOD), "are scaled"),
    "half converted": (xlsx(Hoja=HALF_CONVERTED), "sheet 'Hoja', row 2 is text"),
    "xlsx": (xlsx(Hoja=cells(LOAN, NAMED)), "sheet 'Hoja', row 2, column balance: this is not"),
    "xls": (xls(cells(LOAN, NAMED)), "row 2, column balance: this is not"),
    "parquet": (parquet(NAMED), "row 1, column balance: this is not"),
    "zip": (zipped(csv(LOAN, NAMED)), "in.csv, line 2, column balance: this is not"),
    "zipped note": (zipped(csv(LOAN, "2024-01-17,a,1,micro,A,5,0")), "in.csv: line 2: the date"),
    "gzip": (gzip.compress(csv(LOAN, NAMED)), "line 2, column balance: this is not"),
    "muric": (csv(MURIC, "20240131,1,ZQX,1,1,A,5,7319"), "column codigo_entidad: this is not"),
    "negative payment": (csv(CUD, "2024-01-17,ZQX,b,-7319,,,"), "amount is below 0"),
    "to oneself": (csv(CUD, "2024-01-17,ZQX,ZQX,5,,,"), "column payee (cud_payments 2024-01)"),
    "unknown code": (csv(CUD, "2024-01-17,a,b,5,ZQX,,"), "line 2, column code (cud_payments"),
    "name as time": (csv(CUD, "2024-01-17,a,b,5,,ZQX,"), "column time: this is not a time"),
    "day or month": (csv(CUD, "03/04/2024,a,b,5,,,"), "column date: nothing in the column tells"),
}
# These never quoted a cell, and must not come to.
UNQUOTED = {
    "no headings": (csv(NAMED, NAMED), "not recognised"),
    "near miss": (csv(LOAN.replace("rating", "ZQX"), NAMED), "but lack rating"),
    "ragged": (csv(LOAN, GOOD, f"{NAMED},7319"), "line 3: the line has 8 cells"),
    "open quote": (
        csv(LOAN, '2024-01,a,"ZQX,micro,A,7319,0', GOOD),
        "line 2: the file ends inside",
    ),
    "encodings": (csv(LOAN, "2024-01,é,1,micro,A,5,0", "ZQX") + b"\xe9,7319", "mixes UTF-8"),
    "above": (csv(NAMED, LOAN, GOOD), "line 1: a row of data lies above"),
}


def said(inbox):
    """The findings as the terminal, the warehouse and the page have them."""
    catalog = Catalog(inbox.project.store)
    frames = [frame.to_csv() for frame in finding_frames(catalog).values()]
    page = inbox.project.validation_page.read_text("utf-8")
    return "\n".join([*map(str, all_findings(catalog)), *frames, page])


def secrets_in(words):
    return [secret for secret in (*SECRETS, "7.319") if secret in words]


@pytest.fixture(scope="module")
def bad_files(tmp_path_factory):
    inbox = Inbox(tmp_path_factory.mktemp("bad_files"))
    for name, (content, _) in (FILES | UNQUOTED).items():
        inbox.put(name, content)
    inbox.ingest()
    return inbox


@pytest.mark.parametrize("name", FILES)
def test_a_finding_says_where_and_why_and_quotes_nothing(bad_files, name):
    findings = [f for f in all_findings(Catalog(bad_files.project.store)) if f.file == name]
    assert any(FILES[name][1] in str(finding) for finding in findings)
    assert secrets_in(repr(findings)) == []


def test_nothing_that_is_made_of_the_findings_quotes_a_cell(bad_files):
    told = said(bad_files)
    assert [words for _, words in UNQUOTED.values() if words not in told] == []
    assert secrets_in(told) == []


@pytest.mark.parametrize(
    ("heading", "row"), [(LOAN, "2024-01,ZQX,1,micro,A,{},0"), (CUD, "2024-01-17,ZQX,b,{},,,")]
)
def test_files_that_disagree_are_named_without_their_figures(inbox, heading, row):
    inbox.put("old.csv", heading, row.format(17319)).put("new.csv", heading, row.format(27319))
    inbox.ingest()
    assert "old.csv has another value, and gives way to new.csv" in said(inbox)
    assert secrets_in(said(inbox)) == []


def test_the_bank_is_held_back_though_it_is_not_named(inbox):
    rows = ["2024-01,a,1,micro,A,-5,0", "2024-01,b,1,micro,A,-6,0", "2024-01,c,1,micro,A,7,0"]
    inbox.put("loans.csv", LOAN, *rows).ingest()
    assert inbox.rows(LOANS, "bank") == [("c",)]
    found = [(f.place, f.subject, f.value) for f in inbox.findings("error")]
    assert found == [("line 2", "", ""), ("line 3", "", "")]


def test_public_files_beside_them_keep_their_values(inbox):
    sheet = "month,bank,total_assets,liabilities,equity"
    inbox.put("a.csv", sheet, "2024-01,alfa,100,90,11").put("b.csv", sheet, "2024-02,a,x1,9,1")
    inbox.put("c.csv", sheet, "2024-03,a,1.5,9,1", '2024-04,a,"2,5",9,1').put("d.csv", LOAN, NAMED)
    inbox.ingest()
    for words in ("value '100' (balance_sheets alfa 2024-01)", "value 'x1'", "line 2 has 1.5"):
        assert words in said(inbox)
    assert secrets_in(said(inbox)) == []


def test_a_late_cell_of_a_large_file_is_not_quoted(inbox, monkeypatch):
    monkeypatch.setattr(text, "CHUNK_CHARACTERS", 128)
    inbox.put("loans.csv", LOAN, *[GOOD] * 50, NAMED).ingest()
    assert "line 52, column balance: this is not a number" in said(inbox)
    assert secrets_in(said(inbox)) == []


@pytest.mark.parametrize("chunk", [64, 2**20])
def test_a_librarys_message_is_not_passed_on(tmp_path, monkeypatch, chunk):
    monkeypatch.setattr(text, "CHUNK_CHARACTERS", chunk)
    monkeypatch.setattr(
        plain, "typed_rows", lambda _, body, *__: body.columns["balance"].text.cast(pa.int64())
    )
    with pytest.raises(InputError, match=r"cannot be read \(ArrowInvalid\)") as caught:
        read_file(write(tmp_path, csv(LOAN, NAMED, NAMED)))
    assert "ZQX" not in "".join(traceback.format_exception(caught.value))


def test_records_give_no_rows_to_a_public_table(inbox):
    inbox.project.settings_file.write_text(
        '[[series]]\nfile = "*.csv"\nname = "trm"\nlabel = "amount"\n'
    )
    inbox.put("loans.txt", f"{LOAN},acreedor,deudor,valor", f"{GOOD},a,ZQX,7319")
    inbox.put("cud.csv", CUD, "2024-01-30,a,b,7319,,,", "2024-02-29,a,b,7319,,,").ingest()
    assert inbox.rows(EXPOSURES, "borrower") == inbox.rows(MACRO, "value") == []
    assert (len(inbox.rows(LOANS, "bank")), len(inbox.rows(CUD_PAYMENTS, "payer"))) == (1, 2)


def test_a_rule_on_records_cannot_quote_one(inbox, monkeypatch):
    for table in (LOANS, CUD_PAYMENTS):
        assert all(rule.reason.format(_conflict="") for rule in rules_for(table, Settings()))
    quoting = [replace(rule, reason="{balance}") for rule in rules_for(LOANS, Settings())]
    monkeypatch.setattr(expectations, "rules_for", lambda *_: quoting)
    with pytest.raises(KeyError, match="balance"):
        inbox.put("loans.csv", LOAN, "2024-01,a,1,micro,A,-7319,0").ingest()


def failure(table):
    @monthly_step(
        group="toy", reads=[this_month(table)], needs=[this_month(table)], writes=[BANK_LGD]
    )
    def priced(data):
        try:
            return {}[data[table]["bank"][0]]
        except KeyError as error:
            raise ValueError(f"no price for {error}") from error

    frames = {table: pd.DataFrame({"bank": SECRETS[:1]})}
    return compute_month(priced, MonthData(pd.Timestamp("2024-01"), Settings(), frames)).error


def test_a_model_that_fails_on_records_gives_its_frames_and_no_message():
    assert all(words in failure(LOANS) for words in ("in priced", "\nKeyError", "\nValueError"))
    assert "ZQX" not in failure(LOANS)
    assert "ValueError: no price for 'ZQX'" in failure(BALANCE_SHEETS)
