"""Four tests of whether a series is stationary, from `arch`."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from solidez.tables.status import NoResult, Status

NAMES = ("adf", "pp", "kpss", "dfgls")
MIN_OBSERVATIONS = 16


@dataclass(frozen=True)
class UnitRootTest:
    """A test's result. The null of KPSS is stationarity, and that of the others is a unit root."""

    name: str
    statistic: float
    p_value: float
    lags: int
    stationary: bool


def unit_root_tests(
    values: ArrayLike, trend: Literal["c", "ct"] = "c", significance: float = 0.05
) -> list[UnitRootTest]:
    """Run the ADF, Phillips-Perron, KPSS and DF-GLS tests.

    Parameters
    ----------
    values : array_like, shape (n,)
        The series, in time order.
    trend : {"c", "ct"}
        Include a constant, or a constant and a trend.
    significance : float
        The level at which `stationary` is decided, as a fraction.

    Returns
    -------
    list of UnitRootTest
        In the order of `NAMES`.

    Raises
    ------
    NoResult
        If the series has gaps, has under `MIN_OBSERVATIONS` values or has no random part.

    Notes
    -----
    The maximum lag is the smaller of Schwert's 12 (n / 100)^(1/4), rounded up, and n / 5. ADF and
    DF-GLS choose their lags by AIC up to it, and Phillips-Perron uses it. KPSS chooses its own.
    """
    from arch.unitroot import ADF, DFGLS, KPSS, PhillipsPerron
    from arch.utility.exceptions import InfeasibleTestException

    series = np.asarray(values, dtype=float)
    count = len(series)
    if not np.isfinite(series).all():
        raise NoResult(Status.INCOMPLETE, "The series has gaps.")
    if count < MIN_OBSERVATIONS:
        note = f"{count} observations; a unit-root test needs {MIN_OBSERVATIONS}."
        raise NoResult(Status.TOO_LITTLE_HISTORY, note)
    if np.diff(series).std() <= 1e-12 * np.abs(series).max():
        raise NoResult(Status.CONSTANT_SERIES, "The series is constant, or a straight line.")
    series = (series - series.mean()) / series.std()
    most = min(int(np.ceil(12 * (count / 100) ** 0.25)), count // 5)
    try:
        tests = (
            ADF(series, trend=trend, max_lags=most),
            PhillipsPerron(series, trend=trend, lags=most),
            KPSS(series, trend=trend),
            DFGLS(series, trend=trend, max_lags=most),
        )
        return [
            UnitRootTest(
                name,
                float(test.stat),
                float(test.pvalue),
                int(test.lags),
                bool(test.pvalue < significance) != (name == "kpss"),
            )
            for name, test in zip(NAMES, tests, strict=True)
        ]
    except (InfeasibleTestException, np.linalg.LinAlgError):
        raise NoResult(Status.CONSTANT_SERIES, "The series varies too seldom to test.") from None
