"""Capera, Cabrera, Morales and Estrada (2012), on a map of credit risk."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
import pytest

from solidez.models.riskmap.damage import deterioration, potential_damage, simulate
from solidez.models.riskmap.diagnostics import coefficient_rows
from solidez.models.riskmap.equation import INTERCEPT, RegressionSample, Term, fit_equation
from solidez.models.riskmap.model import fit_sector
from solidez.models.riskmap.settings import RATIO, RiskMapSettings
from tests.models.riskmap.economy import MONTH, SECTOR, economy
from tests.published.printed import agrees, bounds, rows

OBSERVATIONS = 142
# The variable, its lag, the estimate, its standard error, the t value and the p-value.
TABLES_1_AND_2 = {
    "households": rows("""
past_due_ratio  2  0.2753 0.0795  3.46 0.0007
interest_rate   0  6.1021 1.0555  5.78 0.0000
interest_rate   2 -1.9440 1.3263 -1.47 0.1451
interest_rate   4 -2.0209 1.1106 -1.82 0.0711
house_prices    0  0.9904 0.3534  2.80 0.0058
house_prices    2 -0.5853 0.3633 -1.61 0.1096
house_prices    3 -0.5341 0.3391 -1.57 0.1177
unemployment    0  0.2151 0.0940  2.29 0.0238
unemployment    1  0.2114 0.0955  2.21 0.0286
unemployment    3  0.2283 0.0961  2.38 0.0189
unemployment    4  0.3261 0.0955  3.41 0.0009
credit          3 -0.3665 0.2421 -1.51 0.1325
"""),
    "firms": rows("""
past_due_ratio  2  0.1350 0.0771  1.75 0.0824
past_due_ratio  3  0.1668 0.0758  2.20 0.0296
past_due_ratio  4  0.1312 0.0743  1.77 0.0799
past_due_ratio  5  0.1260 0.0723  1.74 0.0840
interest_rate   1  7.7721 1.9171  4.05 0.0001
interest_rate   3  3.9403 1.6562  2.38 0.0188
interest_rate   4 -7.6456 1.8405 -4.15 0.0001
producer_prices 1  0.6760 0.3651  1.85 0.0664
producer_prices 3  0.5000 0.3614  1.38 0.1689
producer_prices 5 -0.7956 0.3682 -2.16 0.0326
sales           0 -0.0019 0.0006 -3.02 0.0031
confidence      2  0.0021 0.0012  1.70 0.0915
credit          0 -0.5336 0.2426 -2.20 0.0297
credit          5  0.5573 0.2538  2.20 0.0299
"""),
}

# The base and stressed means, the base and stressed 0.95 quantiles, and the two damages.
TABLES_3_TO_5 = rows("""
3_interest_rate   0.0475 0.0810 0.0624 0.0844 0.0334 0.0220
3_unemployment    0.0475 0.0639 0.0624 0.0778 0.0163 0.0154
3_credit          0.0475 0.0549 0.0624 0.0719 0.0074 0.0096
4_interest_rate   0.0140 0.0266 0.0177 0.0339 0.0126 0.0162
4_producer_prices 0.0140 0.0164 0.0177 0.0186 0.0024 0.0009
4_sales           0.0140 0.0158 0.0177 0.0199 0.0018 0.0022
4_credit          0.0140 0.0186 0.0177 0.0197 0.0046 0.0020
5_households      0.0475 0.0727 0.0624 0.0773 0.0251 0.0149
5_firms           0.0140 0.0182 0.0177 0.0192 0.0041 0.0015
""")
TABLE_6 = ["0.0412", "0.1443", "0.1237", "0.0206", "0.4021", "0.3814", "0.0103"]


@pytest.fixture(scope="module")
def model():
    """A model of an invented economy, on the default grid of quantiles."""
    return fit_sector(*economy(), MONTH, SECTOR, RiskMapSettings())


def refitted(terms, estimates, errors):
    """The mean equation's rows, on 142 invented months that give these estimates and errors."""
    size = len(terms)
    basis = np.linalg.qr(np.random.default_rng(0).standard_normal((OBSERVATIONS, size + 1)))[0]
    x, residuals = basis[:, :size] / errors, basis[:, size] * np.sqrt(OBSERVATIONS - size)
    design = np.c_[np.ones(OBSERVATIONS), x]
    sample = RegressionSample(RATIO, (INTERCEPT, *terms), design, x @ estimates + residuals)
    equation = fit_equation(sample, np.array([0.5]), constant=RiskMapSettings().constant)
    return pd.DataFrame(coefficient_rows(equation)).query("equation == 'mean'")


def distribution(mean, q95, grid):
    """A straight line of quantiles that has this mean and this 0.95 quantile."""
    return mean + (q95 - mean) * (grid - 0.5) / 0.45


def test_the_defaults_are_the_papers():
    """Section 4.1: twelve months, and stressed paths at the 0.1 or the 0.9 quantile."""
    settings = RiskMapSettings()
    assert (settings.horizon, settings.stress_quantile) == (12, 0.9)


@pytest.mark.parametrize("sector", TABLES_1_AND_2)
def test_tables_1_and_2_lags_are_the_presets(sector):
    presets = RiskMapSettings().sectors[sector].preset_lags
    printed = [(name, int(lag)) for name, lag, *_ in TABLES_1_AND_2[sector]]
    assert [(name, lag) for name, lags in presets.items() for lag in lags] == printed


@pytest.mark.parametrize("sector", TABLES_1_AND_2)
def test_tables_1_and_2_t_values_and_p_values(sector):
    table = TABLES_1_AND_2[sector]
    terms = [Term(name, int(lag)) for name, lag, *_ in table]
    estimates, errors = (np.array([bounds(row[i]) for row in table]).T for i in (2, 3))
    fits = [refitted(terms, *ends) for ends in product(estimates, errors)]
    t_values = np.array([fit["estimate"] / fit["std_error"] for fit in fits])
    p_values = np.array([fit["p_value"] for fit in fits])
    for column, (*term, t_value, p_value) in enumerate(table):
        assert agrees(t_value, *t_values[:, column]), term
        assert agrees(p_value, *p_values[:, column]), term


@pytest.mark.parametrize("row", TABLES_3_TO_5, ids=lambda row: row[0])
def test_tables_3_to_5_damage_is_the_distance_between_distributions(model, row):
    _, base_mean, mean, base_q95, q95, damage_mean, damage_q95 = row
    found = []
    for end in (0, 1):
        printed = replace(model)
        # `base` is a cached property, and the model is frozen.
        vars(printed)["base"] = distribution(
            bounds(base_mean)[end], bounds(base_q95)[end], model.grid
        )
        stressed = distribution(bounds(mean)[1 - end], bounds(q95)[1 - end], model.grid)
        found.append(potential_damage(printed, stressed))
    assert agrees(damage_mean, *(each["damage_mean"] for each in found))
    assert agrees(damage_q95, *(each["damage_q95"] for each in found))


def test_table_6_probabilities_are_ones_that_the_default_grid_can_give(model):
    """Each is a multiple of 1/97. The 2.6% of section 4.3 is not: it misprints table 6's 2.06%."""
    paths = {"interest_rate": model.drivers["interest_rate"].held_paths(model.horizon)}
    simulation = simulate(model, 100, 1, MONTH, "households")
    possible = [
        deterioration(model, "interest_rate", threshold, simulation)["probability"]
        for threshold in model.ratios(model.equation.mean, paths)[-1]
    ]
    for printed in TABLE_6:
        assert any(agrees(printed, probability) for probability in possible), printed
    assert not any(agrees("0.026", probability) for probability in possible)
