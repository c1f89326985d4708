import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.stats import norm

from solidez.models.quantile_regression import quantile_regression
from solidez.models.riskmap.equation import (
    Equation,
    eliminate_backward,
    fit_equation,
    lagged_sample,
    mean_errors,
    project,
    quantile_errors,
)


def sample(months=150):
    y, x, idle = np.random.default_rng(5).standard_normal((3, months))
    changes = pd.DataFrame({"y": y + 0.8 * np.roll(x, 1), "x": x, "idle": idle})
    return lagged_sample(changes, "y", {"y": (1, 2), "x": (0, 1, 2), "idle": (0, 1)})


def test_the_mean_equation_agrees_with_statsmodels():
    data = sample()
    equation = fit_equation(data, np.array([0.5]), constant=False)
    fit = sm.OLS(data.response, data.design[:, 1:]).fit()
    assert equation.mean == pytest.approx([0, *fit.params])
    assert mean_errors(equation)[1:] == pytest.approx(fit.bse)


def test_elimination_agrees_with_refitting_every_model():
    data = sample()

    def aic(columns):
        return sm.OLS(data.response, data.design[:, columns]).fit().aic

    kept = list(range(1, 8))
    while len(kept) > 1:
        best = min(([c for c in kept if c != gone] for gone in kept), key=aic)
        if aic(best) >= aic(kept):
            break
        kept = best
    assert eliminate_backward(data, (), constant=False).terms == data.keeping(kept).terms
    protected = eliminate_backward(data, ["idle", "y"], constant=False)
    assert {term.variable for term in protected.terms} == {"constant", "y", "x", "idle"}


@pytest.mark.parametrize("quantile", [0.5, 0.9])
def test_quantile_errors_reach_the_normal_closed_form(quantile):
    data = sample(20_000)
    estimates = quantile_regression(data.design, data.response, [quantile])[0]
    expected = (quantile * (1 - quantile) / 20_000) ** 0.5 / norm.pdf(norm.ppf(quantile))
    assert quantile_errors(data, estimates, quantile)[0] == pytest.approx(expected, rel=0.1)


def test_projection_and_roots_of_a_known_equation():
    # Terms: the constant, y two months back, x one month back.
    rows = np.array([[1, 0.5, 2], [0, 1.1, 0]])
    equation = Equation(sample().keeping([2, 4]), rows[0], rows, has_constant=True)
    past = {"y": np.array([4.0, 8.0]), "x": np.array([0.0, 1.0])}
    path = project(equation, rows[0], past, {"x": np.array([3.0, 0.0, 9.0])}, 3)
    assert path[:, 0].tolist() == [5, 11, 3.5]
    assert equation.explosive(rows).tolist() == [False, True]
