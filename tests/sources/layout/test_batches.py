"""A file read in batches gives what it gives when read whole."""

import gzip
import zipfile
from dataclasses import astuple

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solidez.core.errors import InputError
from solidez.sources.layout import parquet, text
from solidez.sources.layout.cells import numbered
from solidez.sources.reading import open_source
from solidez.sources.settings import SourceSettings
from tests.sources.files import write

HEADINGS = "fecha;pagador;beneficiario;monto;código"
USUAL = "01/02/2024;1007;1001;1.500;A"
ODD = (
    "",
    ";;;;",
    "Fuente: CUD",
    "Total;;;9;",
    "unas palabras sin fecha;;;;",
    '13/02/2024;"Bogotá; S.A.";1001;2,5;"A ""B"""',
    '13/02/2024; "1007";1001;2,5;A',
    '13/02/2024;1007;1001;2,5;"dos\nlíneas"',
    '13/02/2024;1007;1001;2,5;"abierta',
    "13/02/2024;1007;1001;2,5;A",
    "13/02/2024;1007;1001;dos;A",
    "13/02/2024;1007;1001;2,5",
    "13/02/2024;1007;1001;2,5;A;B",
    ";1007;1001;2,5;A",
)


def outcome(path, size=None):
    """The rows and notes, or the error."""
    with pytest.MonkeyPatch.context() as patch:
        if size:
            patch.setattr(text, "CHUNK_CHARACTERS", size)
            patch.setattr(parquet, "BATCH_ROWS", size)
        try:
            with open_source(path, SourceSettings()) as (extract,):
                assert isinstance(extract.rows, pa.RecordBatchReader) == bool(size)
                return [row for b in extract.batches() for row in b.to_pylist()], extract.notes
        except InputError as error:
            return astuple(error)


@given(
    odd=st.sampled_from(ODD),
    before=st.integers(0, 9),
    after=st.integers(0, 9),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    ended=st.booleans(),
    size=st.integers(64, 130),
)
def test_batches_agree_with_the_whole(tmp_path_factory, odd, before, after, ending, ended, size):
    proof = "14/02/2024;1007;1001;0,25;A"
    lines = ["Pagos", HEADINGS, *[USUAL] * (before + 3), proof, odd, *[USUAL] * after]
    path = write(tmp_path_factory.getbasetemp(), ending.join(lines) + ending * ended)
    assert outcome(path, size) == outcome(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_the_last_line_settles_the_notation_of_the_first(tmp_path, encoding):
    lines = [HEADINGS, *[USUAL] * 50, "02/13/2024;1007;Bogotá;2.25;A"]
    rows, _ = outcome(write(tmp_path, gzip.compress("\n".join(lines).encode(encoding))), 200)
    assert (str(rows[0]["date"]), rows[0]["amount"]) == ("2024-01-02", 1.5)
    assert (len(rows), rows[-1]["payee"], rows[-1]["place"]) == (51, "Bogotá", "line 52")


def test_a_late_cell_with_the_other_mark_is_named_inside_its_archive(tmp_path):
    lines = [HEADINGS, *["2024-02-01;1;2;2,5;A"] * 50, "2024-02-01;1;2;2.5;A"]
    with zipfile.ZipFile(tmp_path / "cud.zip", "w") as archive:
        archive.writestr("pagos.csv", "\n".join(lines))
    assert outcome(tmp_path / "cud.zip", 200)[2:] == ("pagos.csv, line 52", "monto", "")


def test_parquet_in_batches(tmp_path):
    closes = {"date": ["01/02/2024"] * 9 + ["13/02/2024"], "ticker": list("ABCDEFGHIJ")}
    pq.write_table(pa.table(closes | {"close": [1.125] * 10}), path := tmp_path / "p.parquet")
    assert outcome(path, 3) == outcome(path)
    assert outcome(path, 3)[0][-1]["place"] == "row 10"


def test_lines_that_excel_saved_as_one_quoted_cell(tmp_path):
    lines = ['"date,ticker,""close"""', *(f'"2024-02-0{d},A,""1,500.5"""' for d in range(1, 9))]
    path = write(tmp_path, "\r\n".join(lines))
    assert [row["close"] for row in outcome(path)[0]] == [1500.5] * 8
    assert outcome(path, 64) == outcome(path)


@given(start=st.integers(1, 200_000), count=st.integers(1, 4_000))
def test_a_run_of_lines_is_numbered_as_each_line_is(start, count):
    lines = range(start, start + count)
    assert numbered("línea", lines).to_pylist() == [f"línea {line}" for line in lines]
