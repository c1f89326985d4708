"""The rows that describe a sector's fit: its variables, coefficients and tests."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy.special import stdtr

from solidez.core.months import months_between
from solidez.models.quantile_regression import quantile_regression
from solidez.models.residual_tests import arch_lm, jarque_bera, ljung_box
from solidez.models.riskmap.damage import EXPLOSIVE_RATIO, Row, summary
from solidez.models.riskmap.equation import Equation, aic, mean_errors, quantile_errors
from solidez.models.riskmap.model import SectorModel
from solidez.models.riskmap.settings import RATIO
from solidez.models.unit_roots import NAMES, unit_root_tests
from solidez.tables.status import NoResult, joined

_TEST_LAGS = 12
_FAULTS = {
    "ljung_box_p": "autocorrelated",
    "jarque_bera_p": "not normal",
    "arch_lm_p": "conditionally heteroskedastic",
}


def residual_tests(equation: Equation, significance: float) -> Row:
    """Test the mean equation's residuals for autocorrelation, normality and ARCH effects.

    Parameters
    ----------
    equation : Equation
        The fitted equation.
    significance : float
        A test with a p-value under this is named in the note.

    Returns
    -------
    dict
        `note`, and those of `ljung_box_p`, `jarque_bera_p` and `arch_lm_p` that can be computed.
    """
    residuals, fitted = equation.residuals, len(equation.lags_of(equation.sample.name))
    p_values = {}
    # An exact fit leaves nothing to test.
    with suppress(NoResult):
        p_values["jarque_bera_p"] = jarque_bera(residuals).p_value
        p_values["ljung_box_p"] = ljung_box(residuals, _TEST_LAGS, fitted).p_value
        p_values["arch_lm_p"] = arch_lm(residuals, _TEST_LAGS).p_value
    faults = [words for key, words in _FAULTS.items() if p_values.get(key, 1) < significance]
    return {**p_values, "note": f"The residuals are {', '.join(faults)}." if faults else None}


def model_row(model: SectorModel, significance: float) -> Row:
    """Describe the ratio's mean equation and its base forecast.

    Parameters
    ----------
    model : SectorModel
        The fitted sector.
    significance : float
        The level of the residual tests.

    Returns
    -------
    dict
        The sector's row of `risk_models`. An explosive model has its fit, and no base forecast.
    """
    equation = model.equation
    y, residuals = equation.sample.response, equation.residuals
    terms = len(equation.mean) - (not equation.has_constant)
    row = {
        "ratio": model.ratio,
        "observations": len(y),
        "terms": terms,
        "r_squared": 1 - np.sum(residuals**2) / np.sum((y - equation.has_constant * y.mean()) ** 2),
        "aic": aic(residuals, terms),
        "explosive_quantiles": model.explosive_quantiles,
        **residual_tests(equation, significance),
    }
    if model.explosive_quantiles:
        return row | EXPLOSIVE_RATIO.columns | {"note": joined(EXPLOSIVE_RATIO.note, row["note"])}
    return row | {f"base_{key}": value for key, value in summary(model.base, model.grid).items()}


def variable_rows(model: SectorModel, significance: float) -> Iterator[Row]:
    """Describe each variable's data and own equation.

    Parameters
    ----------
    model : SectorModel
        The fitted sector.
    significance : float
        The level of the residual tests.

    Yields
    ------
    dict
        A row of `risk_variables`. A variable that is left out has only its status and note.
    """
    for name, driver in model.drivers.items():
        first, last = driver.observed.index[[0, -1]]
        tests = residual_tests(driver.equation, significance)
        yield {
            "variable": name,
            "series": driver.source.series,
            "first_month": first,
            "last_month": last,
            "months_extended": months_between(last, driver.levels.index[-1]),
            "own_lags": len(driver.equation.lags_of(name)),
            "lags": ", ".join(map(str, model.equation.lags_of(name))) or None,
            **tests,
            "note": joined(driver.source.note, tests["note"]),
        }
    for name, reason in model.left_out.items():
        yield {"variable": name, **reason.columns}


def coefficient_rows(equation: Equation) -> Iterator[Row]:
    """List the coefficients at the mean, the median and 0.9, as in the paper's appendix C.

    Parameters
    ----------
    equation : Equation
        The ratio's equation.

    Yields
    ------
    dict
        A row of `risk_coefficients`. The p-value is two-sided, from Student's t.
    """
    sample = equation.sample
    median, upper = quantile_regression(sample.design, sample.response, (0.5, 0.9))
    fits = {
        "mean": (equation.mean, mean_errors(equation)),
        "median": (median, quantile_errors(sample, median, 0.5)),
        "q90": (upper, quantile_errors(sample, upper, 0.9)),
    }
    for name, (estimates, errors) in fits.items():
        present = np.flatnonzero(~np.isnan(errors))
        freedom = len(sample.response) - len(present)
        for column in present:
            estimate, error = estimates[column], errors[column]
            yield {
                "equation": name,
                **sample.terms[column]._asdict(),
                "estimate": estimate,
                "std_error": error,
                "p_value": 2 * stdtr(freedom, -abs(estimate / error)) if error else None,
            }


def unit_root_rows(model: SectorModel) -> Iterator[Row]:
    """Test each level for a unit root with a trend, and each difference with a constant only.

    Parameters
    ----------
    model : SectorModel
        The fitted sector. The ratio's logit and the variables' observed months are tested.

    Yields
    ------
    dict
        A row of `risk_unit_roots`.
    """
    series = {RATIO: model.logit} | {name: each.observed for name, each in model.drivers.items()}
    for name, levels in series.items():
        for form, values in (("level", levels), ("difference", levels.diff().iloc[1:])):
            key = {"variable": name, "form": form}
            try:
                tests = unit_root_tests(values.to_numpy(), "ct" if form == "level" else "c")
            except NoResult as reason:
                for failed in NAMES:
                    yield {**key, "test": failed, **reason.columns}
                continue
            for test in tests:
                yield {
                    **key,
                    "test": test.name,
                    "statistic": test.statistic,
                    "p_value": test.p_value,
                    "lags": test.lags,
                    "stationary": test.stationary,
                }
