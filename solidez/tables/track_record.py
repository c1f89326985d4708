"""The columns in which every model's record is kept."""

from solidez.tables.declaration import Column, count, day, fraction, text


def record_columns(rival: str, measure: str, *, band: bool = True) -> list[Column]:
    """`rival` says what the naive forecast is, and `measure` by which error a year is lost."""
    errors = {"mae": "The mean absolute error", "rmse": "The root mean squared error"}
    banded = [
        fraction("coverage", "The share of outcomes inside the 90% band."),
        fraction("mean_width", "The band's mean width.", bounded=False),
    ]
    return [
        count("cases", "Stored forecasts whose outcome is known."),
        count("periods", "The most of their periods that do not overlap: the real sample size."),
        day("first_origin", "The month of the first forecast."),
        day("last_origin", "The month of the last."),
        fraction("bias", "The mean of the outcome less the forecast.", bounded=False),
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
