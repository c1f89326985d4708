import gzip
import io
import zipfile
from datetime import date

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from solidez.sources.readers.spellings import spellings_of
from solidez.tables.sources import SOURCE_TABLES
from tests.sources.files import column, delimited, read, refusal, write, xls, xlsx

TEXT = {
    "bank": ["1007", "Peñón; S.A."],
    "modality": ["consumer", "micro"],
    "reorganisation": ["merger", "spin_off"],
    "rating": ["A", "E"],
    "time": ["09:30:00", None],
    "code": ["007", None],
}
SPANISH = {"consumer": "Consumo", "micro": "MICROCRÉDITO", "spin_off": "Escisión"}


def records(table):
    def values(c):
        if c.type == "DATE":
            return [date(2024, 1, 1), date(2024, 2, 1 if c.name == "month" else 29)]
        if c.type == "VARCHAR":
            return TEXT.get(c.name, ["1001", "Bogotá"])
        return [30, 0] if c.type == "BIGINT" else [1234567.25, -5.5 if c.required else None]

    return {c.name: values(c) for c in table.columns}


def grid(table):
    return [table.names, *zip(*records(table).values(), strict=True)]


def spanish(table):
    def cell(value):
        if isinstance(value, date):
            return f"{value:%d/%m/%Y}"
        if isinstance(value, float):
            return f"$ {value:,.2f}".translate(str.maketrans(",.", ".,"))
        return SPANISH.get(value, value)

    headings = [others[0].upper() for others in spellings_of(table).values()]
    one, two = ([cell(value) for value in row] for row in grid(table)[1:])
    return [["Informe, mensual"], [], headings, one, [], two, [], ["Fuente: área de riesgos"]]


def native(table):
    return [[float(v) if v in ("1007", "1001") else v for v in row] for row in grid(table)]


def parquet(table):
    content = io.BytesIO()
    pq.write_table(pa.table(records(table)), content)
    return content.getvalue()


def zipped(table):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mes/datos.xlsx", xlsx(Datos=native(table)))
        archive.writestr("__MACOSX/mes/._datos.xlsx", b"\0\5")
    return content.getvalue()


FORMS = {
    "clean": lambda t: delimited(grid(t)),
    "bom": lambda t: delimited(spanish(t)).encode("utf-8-sig"),
    "cp1252": lambda t: delimited(spanish(t), ";").encode("cp1252"),
    "utf-16": lambda t: delimited(spanish(t), "\t").encode("utf-16"),
    "utf-16-le": lambda t: delimited(spanish(t), ";").encode("utf-16-le"),
    "utf-16-be": lambda t: delimited(grid(t), "\t").encode("utf-16-be"),
    "sep": lambda t: "sep=~\r\n" + delimited(grid(t), "~"),
    "xlsx": lambda t: xlsx(Datos=native(t)),
    "xlsx-text": lambda t: xlsx(Datos=spanish(t)),
    "xls": lambda t: xls(native(t)),
    "parquet": parquet,
    "gzip": lambda t: gzip.compress(delimited(grid(t)).encode()),
    "zip": zipped,
}
each_table = pytest.mark.parametrize("table", SOURCE_TABLES, ids=lambda table: table.name)


@each_table
@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_rows_whatever_the_name(tmp_path, table, form):
    (extract,) = read(write(tmp_path, FORMS[form](table), "file.dat")).values()
    assert (extract.table, extract.notes) == (table, ())
    assert extract.rows.drop_columns("place").to_pydict() == records(table)


@each_table
def test_a_template_gives_no_rows(tmp_path, table):
    for content in (",".join(table.names), xlsx(Datos=[table.names])):
        assert read(write(tmp_path, content))[table.name].rows.num_rows == 0


def test_a_workbook_may_hold_several_tables(tmp_path):
    sheets = {table.name: grid(table) for table in SOURCE_TABLES}
    found = read(write(tmp_path, xlsx(**sheets, again=sheets["prices"], Léame=[["Hola"]])))
    assert len(found) == len(SOURCE_TABLES)
    assert found["prices"].rows["place"].to_pylist()[1:3] == [
        "sheet 'prices', row 3",
        "sheet 'again', row 2",
    ]
    assert "Léame" in found["balance_sheets"].notes[0]


def test_bad_figures_are_left_for_validation(tmp_path):
    path = write(tmp_path, "date,ticker,close\n2024-01-02,A,-1\n2024-01-02,A,\n")
    assert column(path, "close") == [-1, None]


def test_an_unreadable_cell_is_named(tmp_path):
    error = refusal(write(tmp_path, "Cierres\n\nFecha;Nemo;Cierre\n2024-01-02;A;1O\n"))
    assert (error.place, error.column, error.value) == ("line 4", "Cierre", "1O")


def test_extra_columns_are_noted_except_in_loans(tmp_path):
    prices = write(tmp_path, "date,ticker,close,volume\n2024-01-02,A,1,5\n")
    assert "volume" in read(prices)["prices"].notes[0]
    loans = "month,bank,loan_id,modality,rating,balance,cedula\n2024-01,1007.0,9,micro,a,5,79\n"
    extract = read(write(tmp_path, loans))["loans"]
    assert (extract.notes, extract.rows["bank"].to_pylist()) == ((), ["1007"])


def test_a_month_that_excel_took_for_a_day_is_noted(tmp_path):
    rows = [["mes", "serie", "valor"], [date(2025, 12, 24), "cpi", 150]]
    assert "dic-24" in read(write(tmp_path, xlsx(Datos=rows)))["macro"].notes[0]


def test_settings_settle_what_the_file_does_not(tmp_path):
    path = write(tmp_path, "date,Papel,close\n01/02/2024,Ñ,1.234\n".encode("cp850"))
    entry = {"file": "FILE.*", "encoding": "cp850"}
    for key, value in {"columns": {"ticker": "papel"}, "date_order": "mdy", "decimal": ","}.items():
        error = refusal(path, files=[entry])
        assert key in error.remedy or "ticker" in error.cause
        entry[key] = value
    assert read(path, files=[entry])["prices"].rows.to_pylist() == [
        {"date": date(2024, 1, 2), "ticker": "Ñ", "close": 1234, "place": "line 2"}
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("month,bank,total_assets,equity\n", "lack liabilities"),
        ("month,bank,group_liabilities\n2024-12,1007,1\n", "lack total_assets, liabilities"),
        ("date,ticker,close,Close\n", "could each be close"),
        ("date,ticker,close\n2024-01-02,,1\n", "empty"),
        ("month,bank,modality,gross,past_due\n2024-01,1,leasing,1,1\n", "not a modality"),
        ("Cifras en millones\nmonth,lender,borrower,amount\n2024-01,a,b,1\n", "not in pesos"),
    ],
)
def test_refusals(tmp_path, content, cause):
    assert cause in refusal(write(tmp_path, content)).cause


def test_payments_under_the_users_headings_with_times_in_any_form(tmp_path):
    times = ["9:05", "2:30:15 p. m.", "93000", "0,75"]
    lines = ["F. valor;Cta débito;Cta crédito;Valor;Trx;Hora"]
    lines += [f"2024-01-05;1007;1001;5;120;{time}" for time in times]
    own = {"date": "F. valor", "payer": "Cta débito", "payee": "Cta crédito", "code": "Trx"}
    found = column(write(tmp_path, "\n".join(lines)), "time", files=[{"file": "*", "columns": own}])
    assert found == ["09:05:00", "14:30:15", "09:30:00", "18:00:00"]


def test_one_bank_has_one_id_however_it_is_stored(tmp_path):
    banks = ["1.007", "1,007", "1\u00a0007", "1007.0", "Bogota\u0301\u00a0SA", "9.007"]
    rows = [["2024-01", bank, "1001", 5] for bank in banks]
    path = write(tmp_path, delimited([["month", "lender", "borrower", "amount"], *rows]))
    assert column(path, "lender") == ["1007"] * 4 + ["Bogotá SA", "9.007"]


def test_utf8_after_a_stray_byte_is_not_read_as_windows_1252(tmp_path):
    content = b"date,ticker,close\n2024-01-02,\xd1,1\n" + "2024-01-02,é,1".encode()
    assert "mixes UTF-8" in refusal(write(tmp_path, content)).cause
