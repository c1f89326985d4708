import numpy as np
import pandas as pd
import pytest
from pytest import approx

from solidez.models.soundness.income import recent_flow
from solidez.models.starting_point import StartingPointSettings

START = StartingPointSettings()
BANKS = ["1001", "1002", "1003", "1004", "1005"]


def result(year, quarter=None):
    year = pd.Series(year, dtype=float)
    quarter = pd.Series(quarter, index=year.index, dtype=float)
    return START.result(year, quarter, pd.Series(1000.0, year.index))


def test_a_loss_fades_toward_the_median_bank_and_not_toward_others():
    year = dict(zip(BANKS, [-100, 5, 10, 20, 90], strict=True)) | {"4001": -500, "system": 900}
    found = result(year)
    assert found[["1001", "1003", "1005"]].tolist() == approx([-67, 10, 66])
    assert found[["4001", "system"]].tolist() == [-500, 900]


def test_the_quarter_has_two_thirds_of_the_weight_where_it_is_known():
    assert result({"a": -100, "b": -100}, {"a": 20}).tolist() == approx([-19.6, -100])


def test_no_entity_gives_no_result():
    assert result({}).empty


@pytest.mark.parametrize(
    ("sheets", "quarter"),
    [
        ({"2024-09": (70, 9), "2024-12": (100, 12)}, 30),
        ({"2023-12": (100, 12), "2024-03": (20, 3)}, 20),
        ({"2023-10": (80, 10), "2023-12": (100, 12), "2024-01": (7, 1)}, 27),
        ({"2024-05": (50, 5), "2024-06": (60, 6), "2024-08": (9, 2)}, 19),
        ({"2024-06": (60, 6), "2024-12": (100, 12)}, np.nan),
        ({"2023-12": (100, 12), "2024-01": (7, 1)}, np.nan),
        ({"2024-03": (20, 3)}, np.nan),
    ],
)
def test_the_latest_quarter_across_closings_of_the_books(sheets, quarter):
    rows = pd.DataFrame(sheets.values(), columns=["net_income", "months"])
    rows = rows.assign(month=pd.to_datetime(list(sheets)), bank="a")
    found = recent_flow(rows, "net_income", rows["month"].max())
    assert found["quarter"].item() == approx(quarter, nan_ok=True)
