"""Whether the returns call for the model, and whether its residuals are clean (annex 3)."""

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
    """A row for each series, sample, test and number of lags."""
    for series, sample, test, lags, run in _cases(pair, settings):
        row: dict[str, object] = {"series": series, "sample": sample, "test": test, "lags": lags}
        try:
            result = run()
            yield row | {"statistic": result.statistic, "p_value": result.p_value}
        except NoResult as failure:
            yield row | failure.columns


def engle_sheppard(residuals: np.ndarray, lags: int) -> ChiSquaredTest:
    """Engle and Sheppard's (2001) test that two rows of residuals have a constant correlation.

    The rows are whitened by the symmetric root of their covariance, and their product is regressed
    on a constant and its lags. The statistic is d' X'X d / s^2. The authors count lags + 1 degrees
    of freedom, but whitening makes the product's mean zero, so the constant adds none.
    """
    first, second = _whitened(residuals)
    windows = np.lib.stride_tricks.sliding_window_view(first * second, lags + 1)
    present, design = windows[:, -1], np.c_[np.ones(len(windows)), windows[:, :-1]]
    explained = design @ np.linalg.lstsq(design, present)[0]
    variance = np.sum((present - explained) ** 2) / (len(present) - lags - 1)
    return chi_squared_test(explained @ explained / variance, lags)


def joint_ljung_box(residuals: np.ndarray, lags: int, fitted: int = 0) -> ChiSquaredTest:
    """Q = n^2 sum |C_j|^2 / (n - j), of the whitened rows' cross-covariances (Hosking, 1980)."""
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
