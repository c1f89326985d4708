"""The portal's JSON gives what its CSV gives."""

import csv
import json
import zipfile
from datetime import UTC, date, datetime
from pathlib import Path

import pytest

from tests.sources.files import column, delimited, read, refusal, write

FIELD = Path(__file__).parents[2] / "cases" / "field"
ENTITY = ["tipo_entidad", "codigo_entidad"]
DAY = "2024-03-31T00:00:00.000"
ACCOUNTS = [
    [*ENTITY, "nombre_entidad", "fecha_corte", "cuenta", "moneda", "signo_valor", "valor"],
    ["1", "901", "", DAY, "110000", "0", "", ""],
    ["1", "901", 'Itaú "Ñ", [S.A.]', DAY, "100000", "0", "+", "9000000000000.25"],
    ["1", "901", "", DAY, "100000", "1", "+", "7"],
    ["1", "901", "", DAY, "590000", "0", "-", "5000000"],
]
# No record has a value in columns 4 to 26, so the API's JSON never names them.
PRODUCTS = [
    [*ENTITY, "fecha_corte", "unicap", "renglon", *(f"_{n}_saldo" for n in range(1, 27))],
    *(["1", "901", DAY, product, "5", "100", "90", "10", *[""] * 23] for product in "78"),
]
SOLVENCY = [
    [*ENTITY, "fecha", "renglon", "valor"],
    *(
        ["1", "901", DAY, str(line), str(value)]
        for line, value in {20: 150, 25: 700, 30: 100, 32: 200, 60: 15}.items()
    ),
]


def records(table):
    return [{k: v for k, v in zip(table[0], row, strict=True) if v} for row in table[1:]]


def api(table):
    return "[" + "\n,".join(json.dumps(r, ensure_ascii=False) for r in records(table)) + "]\n"


def with_system_fields(table):
    own = {":id": "row-a", ":version": "rv-b", ":created_at": "2025-03-15T10:00:00.000Z"}
    return json.dumps([own | record | {"place": {"type": "Point"}} for record in records(table)])


def with_numbers(table):
    def typed(text):
        return json.loads(text) if text.replace(".", "").isdigit() else text

    return json.dumps([{k: typed(v) for k, v in r.items()} for r in records(table)], indent=2)


def export(table, stamps=None, **options):
    fields = [":sid", ":id", ":position", ":created_at", ":meta", *table[0]]
    columns = [{"name": name.strip(":").upper(), "fieldName": name} for name in fields]
    data = [
        ["row-a", "0000-0000", 0, stamp, "{ }", *(cell or None for cell in row)]
        for row, stamp in zip(table[1:], stamps or [1_742_032_800] * len(table), strict=False)
    ]
    return json.dumps({"meta": {"view": {"columns": columns}}, "data": data}, **options)


FORMS = {
    "api": api,
    "system fields": with_system_fields,
    "numbers": with_numbers,
    "export": export,
    "export with data first": lambda table: export(table, sort_keys=True, indent=1),
    "saved by PowerShell": lambda table: api(table).encode("utf-16"),
    "byte-order mark": lambda table: api(table).encode("utf-8-sig"),
}


def outcome(path, **settings):
    extracts = read(path, **settings)
    return {n: (e.rows.drop_columns("place").to_pylist(), e.notes) for n, e in extracts.items()}


def test_the_field_case():
    assert outcome(FIELD / "05_socrata_cuif.json") == outcome(FIELD / "05_control.csv")
    (sheet,) = outcome(FIELD / "05_socrata_cuif.json")["balance_sheets"][0]
    assert sheet["total_assets"] == 9e12


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("table", [ACCOUNTS, PRODUCTS, SOLVENCY], ids=["cuif", "loans", "solvency"])
def test_json_gives_the_rows_of_the_csv(tmp_path, table, form):
    expected = outcome(write(tmp_path, delimited(table)))
    assert any(rows for rows, _ in expected.values())
    assert outcome(write(tmp_path, FORMS[form](table))) == expected


@pytest.mark.parametrize("form", [api, export])
@pytest.mark.parametrize("name", ["mxk5-ce6w", "rvii-eis8"])
def test_the_real_samples_as_json(shared, tmp_path, name, form):
    path = shared / f"samples/{name}_api_first1000.csv"
    table = list(csv.reader(path.read_text(encoding="utf-8").splitlines()))
    whole = {"whole_product_files": ["*"]}
    assert outcome(write(tmp_path, form(table)), **whole) == outcome(path, **whole)


@pytest.mark.parametrize("form", ["api", "numbers", "export"])
def test_a_large_file_is_read_in_parts(tmp_path, monkeypatch, form):
    table = [*ACCOUNTS, *[ACCOUNTS[3]] * 60]
    expected = outcome(write(tmp_path, delimited(table)))
    monkeypatch.setattr("solidez.sources.layout.json_records.VALUE_CHARACTERS", 800)
    monkeypatch.setattr("solidez.sources.layout.json_sheet.BATCH_RECORDS", 3)
    assert outcome(write(tmp_path, FORMS[form](table))) == expected


def test_json_in_an_archive(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "sfc.zip", "w") as archive:
        archive.writestr("rows.json", export(SOLVENCY))
        archive.writestr("metadata.json", '{"id": "x586-r5d2"}')
    (extract,) = read(path).values()
    assert extract.rows["place"].to_pylist() == ["rows.json, record 1"]
    assert extract.notes[0].startswith("metadata.json was not read: the file is JSON")


def test_the_exports_stamps_date_the_file_and_settle_a_restatement(tmp_path):
    table = [ACCOUNTS[0], [*ACCOUNTS[2][:-1], "8000000000000"], ACCOUNTS[2]]
    stamps = [int(datetime(2025, month, 15, tzinfo=UTC).timestamp()) for month in (4, 3)]
    extract = read(write(tmp_path, export(table, stamps)))["balance_sheets"]
    assert (extract.rows["total_assets"][0].as_py(), extract.issued) == (8e12, date(2025, 4, 15))


def test_a_last_record_with_no_date_is_not_a_footer(tmp_path):
    error = refusal(write(tmp_path, api([*SOLVENCY, ["1", "902", "", "20", "1"]])))
    assert (error.place, error.cause) == ("record 6", "the cell is empty")


@pytest.mark.parametrize("form", [api, with_numbers, export])
def test_json_cut_anywhere_is_refused_as_truncated(tmp_path, form):
    content = form(ACCOUNTS[:3]).strip().encode()
    for size in [*range(1, len(content), 5), len(content) - 1]:
        assert "truncated" in refusal(write(tmp_path, content[:size])).cause, size


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("[]\n", "no records"),
        (export(SOLVENCY[:1]), "no records"),
        ('{"error": true, "message": "Too many requests"}', "error message"),
        ('{"type": "FeatureCollection", "features": []}', "neither a list of records"),
        ('{"data": [{"a": 1}]}', "neither a list of records"),
        ("[[1, 2], [3, 4]]", "neither a list of records"),
        ("[1, 2]", "neither a list of records"),
        ('[{"municipio": "Cali", "nombre": "A"}]', "its fields are not those"),
        (api(SOLVENCY) * 2, "goes on"),
        ("\n".join(map(json.dumps, records(SOLVENCY))), "goes on"),
        (api(SOLVENCY).replace("\n,", "\n"), "damaged"),
        (api(SOLVENCY).replace('"renglon"', '"valor"'), "same field twice"),
        (export(SOLVENCY).replace(', "15"]', "]"), "do not all match"),
    ],
    ids=lambda text: text[:25],
)
def test_other_json_is_refused_with_its_cause(tmp_path, content, cause):
    error = refusal(write(tmp_path, content))
    assert cause in error.cause
    assert "JSON" in error.cause


@pytest.mark.parametrize("end", ['"SECRET"}]', "SECRET}]", '"SECRET', '{"a": "SECRET"}}]'])
def test_no_message_quotes_a_loan(tmp_path, end):
    loan = '"month": "2024-03", "bank": 1, "loan_id": "SECRET", "modality": "micro", "rating": "A"'
    assert "SECRET" not in str(refusal(write(tmp_path, f'[{{{loan}, "balance": {end}')))


@pytest.mark.parametrize("title", ["[Reservado]", "[1] Precios", "{Precios}"])
def test_a_title_in_brackets_is_not_json(tmp_path, title):
    assert column(write(tmp_path, f"{title}\ndate,ticker,close\n2024-01-02,A,1\n"), "close") == [1]
