import gzip
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solidez.core.errors import InputError
from solidez.sources.layout import limits
from solidez.sources.reading import is_ignored
from tests.sources.files import column, delimited, read, refusal, write, xls, xlsx

ROWS = [["date", "ticker", "close"], ["2024-01-02", "Ñ", 10.5], ["2024-01-03", "Ñ", 11]]
CSV = delimited(ROWS).encode()
REFUSED = [
    (b"", "empty"),
    (b"\xef\xbb\xbf\r\n", "empty"),
    (xlsx(Hoja=[]), "empty"),
    (b"%PDF-1.7\n", "PDF"),
    (b"\x89PNG\r\n\x1a\n\0\0\0\r", "not text"),
    (b"<!DOCTYPE html><html>", "web page"),
    (b"a,b\n1,2\n", "not recognised"),
    (xlsx(Hoja=ROWS)[:-200], "truncated"),
    (xls(ROWS)[:2000], "truncated"),
    (gzip.compress(CSV)[:-9], "truncated"),
    (b"PAR1" + bytes(50), "truncated"),
    (CSV.decode().encode("utf-16")[:-5], "truncated"),
    (CSV + "2024-01-04,Ñ,1\n".encode("cp1252"), "mixes UTF-8"),
    (b"a," * 3000, "limit of 2,000"),
    (xlsx(Hoja=[*ROWS, *[[]] * 60_000, [None] * 1500 + [1]]), "cells are above the limit"),
]


@pytest.mark.parametrize(("content", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_refusals_give_the_cause(tmp_path, content, cause):
    assert cause in refusal(write(tmp_path, content)).cause


def test_a_missing_file_is_an_input_error(tmp_path):
    assert "cannot be read" in refusal(tmp_path / "gone.csv").cause


@pytest.mark.parametrize("limit", ["FILE_BYTES", "UNPACKED_BYTES"])
def test_size_limits(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 20)
    assert "above the limit" in refusal(write(tmp_path, gzip.compress(CSV))).cause


@given(st.sampled_from([CSV, xls(ROWS), xlsx(Hoja=ROWS), gzip.compress(CSV)]), st.data())
def test_a_file_cut_anywhere_is_refused_or_gives_its_first_rows(tmp_path_factory, content, data):
    cut = content[: data.draw(st.integers(0, len(content)))]
    try:
        days = column(write(tmp_path_factory.mktemp("cut"), cut), "date")
    except InputError as error:
        assert "cannot be read" not in error.cause
    else:
        assert [str(day) for day in days] == ["2024-01-02", "2024-01-03"][: len(days)]


def test_an_archive_names_its_members(tmp_path):
    path = tmp_path / "mes.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("precios/a.csv", CSV)
        archive.writestr("precios/b.csv", "date,close\n2024-01-02,3\n")
        archive.writestr("manual.pdf", "%PDF-1.7")
    settings = {"prices": [{"file": "b.csv", "ticker": "B"}]}
    extract = read(path, **settings)["prices"]
    assert extract.rows.to_pylist()[-1]["place"] == "precios/b.csv, line 2"
    assert extract.rows["ticker"].to_pylist() == ["Ñ", "Ñ", "B"]
    (note,) = extract.notes
    assert note.startswith("manual.pdf was not read: the file is a PDF. If it has data")
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("c.csv", CSV + b"2024-01-04,A,x\n")
    assert refusal(path, **settings).place == "c.csv, line 4"


def test_ignored_files():
    for name in ("~$ig.xlsx", ".DS_Store", "Thumbs.db", "ig.xls.crdownload", ".~lock.a.csv#"):
        assert is_ignored(Path("inbox", name))
    assert not is_ignored(Path(".projects/inbox/ig.xls"))
