"""Tests of the returns and of the model's residuals (Sánchez-Quinto, 2021, annex 3)."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from solidez.models.residual_tests import (
    ChiSquaredTest,
    arch_lm,
    chi_squared_test,
    jarque_bera,
    ljung_box,
)
from solidez.models.srisk.pair import FittedPair
from solidez.models.srisk.settings import SriskSettings
from solidez.tables.status import NoResult

Case = tuple[str, str, str, int, Callable[[], ChiSquaredTest]]


def diagnostics(pair: FittedPair, settings: SriskSettings) -> Iterator[dict[str, object]]:
    """Run every test on one bank's returns and standardised residuals.

    Parameters
    ----------
    pair : FittedPair
        The fitted model.
    settings : SriskSettings
        Gives `test_lags` and `ljung_box_lags`.

    Yields
    ------
    dict
        A row of `lrmes_diagnostics` for each series, sample, test and number of lags. A test that
        cannot be run has a status.
    """
    for series, sample, test, lags, run in _cases(pair, settings):
        row: dict[str, object] = {"series": series, "sample": sample, "test": test, "lags": lags}
        try:
            result = run()
            yield row | {"statistic": result.statistic, "p_value": result.p_value}
        except NoResult as failure:
            yield row | failure.columns


def engle_sheppard(residuals: np.ndarray, lags: int) -> ChiSquaredTest:
    """Test that two series have a constant correlation.

    Parameters
    ----------
    residuals : ndarray, shape (2, days)
        Standardised residuals.
    lags : int
        The lags in the regression, in days.

    Returns
    -------
    ChiSquaredTest
        The test, with `lags` degrees of freedom.

    Notes
    -----
    The test is Engle and Sheppard's (2001). The rows are whitened by the symmetric root of their
    covariance. Their product is regressed on X, a constant and its lags. With coefficients d, the
    statistic is d' X'X d / s^2. The authors count lags + 1 degrees of freedom, but whitening makes
    the product's mean zero, so the constant adds none.
    """
    first, second = _whitened(residuals)
    windows = np.lib.stride_tricks.sliding_window_view(first * second, lags + 1)
    present, design = windows[:, -1], np.c_[np.ones(len(windows)), windows[:, :-1]]
    explained = design @ np.linalg.lstsq(design, present)[0]
    variance = np.sum((present - explained) ** 2) / (len(present) - lags - 1)
    return chi_squared_test(explained @ explained / variance, lags)


def joint_ljung_box(residuals: np.ndarray, lags: int, fitted: int = 0) -> ChiSquaredTest:
    """Test that several series have no autocorrelation and no lagged cross-correlation.

    Parameters
    ----------
    residuals : ndarray, shape (series, days)
        The series to test.
    lags : int
        The longest lag tested, in days.
    fitted : int, default 0
        The number of AR and MA coefficients that were fitted up to that lag.

    Returns
    -------
    ChiSquaredTest
        The test, with series^2 lags - fitted degrees of freedom.

    Notes
    -----
    Q = n^2 sum_j |C_j|^2 / (n - j), where n is the number of days and C_j is the covariance matrix
    of the whitened rows at lag j (Hosking, 1980).
    """
    z = _whitened(residuals)
    series, n = z.shape
    terms = (np.sum((z[:, j:] @ z[:, :-j].T) ** 2) / (n - j) for j in range(1, lags + 1))
    return chi_squared_test(sum(terms), series**2 * lags - fitted)


def _whitened(rows: np.ndarray) -> np.ndarray:
    gaps = rows - rows.mean(axis=1, keepdims=True)
    variances, axes = np.linalg.eigh(gaps @ gaps.T / gaps.shape[1])
    return (axes / np.sqrt(variances)) @ axes.T @ gaps


def _cases(pair: FittedPair, settings: SriskSettings) -> Iterator[Case]:
    margins, order = {"market": pair.market, "bank": pair.bank}, settings.test_lags
    for name, margin in margins.items():
        z = margin.standardised
        for sample, values in (
            ("returns", margin.returns - margin.returns.mean()),
            ("residuals", z),
        ):
            yield name, sample, "jarque_bera", 0, partial(jarque_bera, values)
            yield name, sample, "arch_lm", order, partial(arch_lm, values, order)
        for lags in settings.ljung_box_lags:
            fitted = margin.mean_terms(lags)
            yield name, "residuals", "ljung_box", lags, partial(ljung_box, z, lags, fitted)
            yield name, "residuals", "ljung_box_squares", lags, partial(ljung_box, z * z, lags)

    both = np.array([margin.standardised[-len(pair.dates) :] for margin in margins.values()])
    yield "pair", "residuals", "engle_sheppard", order, partial(engle_sheppard, both, order)
    both = np.array(pair.innovations())
    for lags in settings.ljung_box_lags:
        fitted = sum(margin.mean_terms(lags) for margin in margins.values())
        yield "pair", "residuals", "ljung_box", lags, partial(joint_ljung_box, both, lags, fitted)
        squares = partial(joint_ljung_box, both * both, lags)
        yield "pair", "residuals", "ljung_box_squares", lags, squares
