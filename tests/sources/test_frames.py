import pandas as pd
import pytest

from solidez import InputError, read_file
from solidez.tables.sources import SOURCE_TABLES


def test_every_table_comes_with_its_columns_and_dates_are_timestamps(tmp_path):
    path = tmp_path / "prices.csv"
    path.write_text("date,close\n2024-01-31,10.5\n")
    frames = read_file(str(path), ticker="ALTO")
    assert {name: list(frame) for name, frame in frames.items()} == {
        table.name: table.names for table in SOURCE_TABLES
    }
    assert frames.pop("prices").to_numpy().tolist() == [[pd.Timestamp("2024-01-31"), "ALTO", 10.5]]
    assert all(frame.empty for frame in frames.values())


def test_a_note_on_the_reading_is_a_warning(tmp_path):
    path = tmp_path / "prices.csv"
    path.write_text("date,ticker,close,remark\n2024-01-31,ALTO,10.5,thin\n")
    with pytest.warns(UserWarning, match=r"prices\.csv: .*remark"):
        read_file(path)


def test_an_error_names_the_file(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: the file cannot be read"):
        read_file(tmp_path / "absent.csv")
