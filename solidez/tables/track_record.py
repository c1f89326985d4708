"""The columns that every model's backtest shares."""

from solidez.tables.declaration import Column, count, day, fraction, text


def record_columns(rival: str, measure: str, *, band: bool = True) -> list[Column]:
    """Declare the columns that `solidez.models.track_record.track_record` fills.

    Parameters
    ----------
    rival : str
        The naive forecast, in words that complete "The mean absolute error of ...".
    measure : {"mae", "rmse"}
        The error that decides `lost_years`.
    band : bool
        Whether the forecasts have a 90% band.

    Returns
    -------
    list of Column
        The figures of a backtest's table.
    """
    errors = {"mae": "The mean absolute error", "rmse": "The root mean squared error"}
    banded = [
        fraction("coverage", "The share of outcomes inside the 90% band."),
        fraction("mean_width", "The band's mean width.", bounded=False),
    ]
    return [
        count("cases", "The number of stored forecasts whose outcome is known."),
        count("periods", "The number of forecast periods that do not overlap: the real sample."),
        day("first_origin", "The month of the first forecast."),
        day("last_origin", "The month of the last forecast."),
        fraction("bias", "The mean of the outcome minus the forecast.", bounded=False),
        *(fraction(name, f"{words}.", bounded=False) for name, words in errors.items()),
        *(
            fraction(f"naive_{name}", f"{words} of {rival}.", bounded=False)
            for name, words in errors.items()
        ),
        *(banded if band else ()),
        text(
            "lost_years",
            f"The years whose forecasts had a larger `{measure}` than the naive ones.",
            required=False,
        ),
    ]
