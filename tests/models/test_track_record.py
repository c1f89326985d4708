import pandas as pd
import pytest

from solidez.models.track_record import track_record

CASES = pd.DataFrame(
    [
        ("2019-11", 0.05, 0.04, 0.02, 0.03, 0.06),
        ("2019-12", 0.05, 0.05, 0.04, 0.04, 0.05),
        ("2020-02", 0.02, 0.06, 0.05, 0.03, 0.09),
        ("2020-02", 0.04, 0.04, 0.02, 0.03, 0.05),
    ],
    columns=["origin", "outcome", "forecast", "naive", "low", "high"],
).astype({"origin": "datetime64[us]"})


def test_a_record_worked_by_hand():
    """In points the misses are 1, 0, -4 and 0, and the naive ones 3, 1, -3 and 2."""
    record = track_record(CASES, "mae", months_ahead=3, min_origins=3)
    origins = [record.pop(name) for name in ("first_origin", "last_origin")]
    assert origins == [pd.Timestamp("2019-11"), pd.Timestamp("2020-02")]
    assert record.pop("lost_years") is None
    assert record == pytest.approx(
        {
            "cases": 4,
            "periods": 2,
            "bias": -0.0075,
            "mae": 0.0125,
            "rmse": (17 / 4) ** 0.5 / 100,
            "naive_mae": 0.0225,
            "naive_rmse": (23 / 4) ** 0.5 / 100,
            "coverage": 0.75,
            "mean_width": 0.03,
        }
    )


def test_a_year_is_lost_by_the_measure_given():
    """In 2020 the squares sum to 16 against 13, and the absolute misses to 4 against 5."""
    assert track_record(CASES, "rmse", 3, 3)["lost_years"] == "2020"


def test_too_few_months_give_a_status_however_many_banks_they_hold():
    assert track_record(CASES, "mae", 3, 4) == {
        "status": "too_little_history",
        "note": "Stored months that can be scored: 3 of the 4 needed.",
    }
