"""Accents are read as they were written, or the file is refused."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from solidez import SolidezError, load_settings
from solidez.sources.layout import encoding
from tests.sources.files import column, refusal, write

HEADINGS = "date;ticker;close\r\n"
ENCODINGS = ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
NAMES = ["Ñ", "á", "€", "Nº", "ITAÚ", "Bogotá", "“Peña”", "ÁÉÍÓÚ", "1\xb4234", "¿Sí?", "aB1xZ"]


def prices(*tickers):
    return HEADINGS + "".join(f"2024-01-02;{ticker};1\r\n" for ticker in tickers)


@given(st.lists(st.sampled_from(NAMES), min_size=1, max_size=4), st.sampled_from(ENCODINGS))
def test_short_files(tmp_path_factory, tickers, name):
    path = write(tmp_path_factory.getbasetemp(), prices(*tickers).encode(name))
    assert column(path, "ticker") == tickers


@pytest.mark.parametrize("name", ENCODINGS)
def test_a_late_accent_at_any_place_in_a_block(tmp_path, monkeypatch, name):
    monkeypatch.setattr(encoding, "_BLOCK_BYTES", 64)
    for padding in range(1, 66, 1 if name == "utf-8" else 13):
        tickers = [*"ABCDEFGHIJ", "A" * padding + "ÑÚ€"]
        assert column(write(tmp_path, prices(*tickers).encode(name)), "ticker") == tickers


@pytest.mark.parametrize("order", [("cp1252", "utf-8"), ("utf-8", "cp1252")], ids="+".join)
@pytest.mark.parametrize("between", [0, 1_100], ids=["near", "far"])
def test_two_encodings_in_one_file_are_refused(tmp_path, order, between):
    first = prices("MUÑOZ", *["A" * 1_000] * between).encode(order[0])
    error = refusal(write(tmp_path, first + "2024-01-03;MUÑOZ;1\r\n".encode(order[1])))
    assert "utf-8" in error.cause.lower()
    assert "MU" not in str(error)


def test_another_encoding_is_refused_with_advice_that_works(tmp_path):
    path = write(tmp_path, prices("Güiza").encode("cp850"))
    assert '"cp850"' in refusal(path).remedy
    assert column(path, "ticker", files=[{"file": "*", "encoding": "cp850"}]) == ["Güiza"]


def test_a_utf8_mark_before_windows_text_is_refused(tmp_path):
    assert (
        "mixes UTF-8"
        in refusal(write(tmp_path, b"\xef\xbb\xbf" + prices("Ñ").encode("cp1252"))).cause
    )


@pytest.mark.parametrize("name", ENCODINGS)
def test_settings_as_windows_editors_save_them(tmp_path, name):
    text = '[[prices]]\r\nfile = "Bogotá.csv"\r\nticker = "BOGOTA"\r\n'
    assert load_settings(write(tmp_path, text.encode(name))).prices[0].file == "Bogotá.csv"


def test_empty_settings(tmp_path):
    assert load_settings(write(tmp_path, b"")).seed == 2021


def test_garbled_settings_are_refused(tmp_path):
    with pytest.raises(SolidezError, match=r"Save it as UTF-8\.$"):
        load_settings(write(tmp_path, "# año\n".encode() + "# año\n".encode("cp1252")))
