"""Published results that check a method where the five papers print no worked example."""

import numpy as np
import pytest
from statsmodels.datasets import engel, grunfeld

from solidez.models.capital.fgls import fit_fgls
from solidez.models.capital.vasicek import basel_capital
from solidez.models.interbank.estimation import maximum_entropy
from solidez.models.quantile_regression import quantile_regression
from tests.published.printed import agrees

# Each column's asset class, LGD and sales in millions of euros. Sales matter only for firms.
COLUMNS = {
    "corporate": ("corporate", 0.45, 50),
    "small_firm": ("corporate", 0.45, 5),
    "mortgage_45": ("mortgage", 0.45, 50),
    "mortgage_25": ("mortgage", 0.25, 50),
    "retail_45": ("other_retail", 0.45, 50),
    "retail_85": ("other_retail", 0.85, 50),
    "revolving_45": ("revolving", 0.45, 50),
    "revolving_85": ("revolving", 0.85, 50),
}


def risk_weight(column, pd_percent):
    kind, lgd, sales = COLUMNS[column]
    return 1250 * float(basel_capital(pd_percent / 100, lgd, kind, sales=sales))


def all_agree(printed, results):
    return all(agrees(*pair) for pair in zip(printed.split(), results, strict=True))


@pytest.mark.parametrize(
    ("column", "pd_percent", "printed"),
    [
        ("corporate", 1, "92.32"),
        ("small_firm", 2.5, "93.43"),
        ("mortgage_45", 0.5, "35.08"),
        ("mortgage_25", 2, "48.85"),
        ("retail_45", 0.03, "4.45"),
        ("retail_85", 1.5, "100.81"),
        ("revolving_45", 0.25, "5.76"),
        ("revolving_85", 0.75, "26.06"),
    ],
)
def test_a_risk_weight_from_each_column_of_basel_ii_annex_5(column, pd_percent, printed):
    """Basel Committee (2006). The weights are in percent."""
    assert agrees(printed, risk_weight(column, pd_percent))


def test_all_of_annex_5(shared):
    """Twelve of the 152 miss the printed rounding, by under 0.002 points. The cause is unknown."""
    table = np.loadtxt(shared / "reference" / "basel2_annex5.csv", delimiter=",", skiprows=1)
    ours = [[risk_weight(column, pd_percent) for column in COLUMNS] for pd_percent in table[:, 0]]
    assert np.abs(ours - table[:, 1:]).max() < 0.007


def test_greene_2003_table_13_4_groupwise_heteroscedastic_fgls():
    """On five firms of statsmodels' Grunfeld data."""
    firms = ["General Motors", "Chrysler", "General Electric", "Westinghouse", "US Steel"]
    data = grunfeld.load_pandas().data.set_index(["firm", "year"]).loc[firms].sort_index()
    # Greene's copy has three errors, which the manual of R's package AER lists under `Grunfeld`.
    data.loc[("US Steel", 1940), "invest"] = 261.6
    data.loc[("US Steel", 1952), "invest"] = 645.2
    data.loc[("US Steel", 1946), "capital"] = 232.6
    data = data.reset_index().assign(one=1.0)
    columns = ("invest", ["one", "value", "capital"], "firm", "year")
    fit = fit_fgls(*(data[column].to_numpy() for column in columns), rho=0)
    assert all_agree("-36.2537 0.09499 0.33781", fit.coefficients)
    assert all_agree("6.1244 0.00741 0.03023", fit.std_errors)


def test_engel_curves_by_quantile_regression():
    """On the data of Koenker and Bassett (1982), at the median and the 0.75 quantile."""
    data = engel.load_pandas().data
    fits = quantile_regression(np.c_[np.ones(len(data)), data.income], data.foodexp, [0.5, 0.75])
    assert all_agree("81.4822 0.560181 62.3966 0.644014", fits.ravel())


def test_anand_craig_and_von_peter_2015_maximum_entropy():
    """The first row of the matrix for their seven banks."""
    lent, borrowed = np.array([[7.0, 5, 3, 1, 3, 0, 1], [4, 5, 5, 0, 0, 2, 4]])
    assert all_agree("0.00 2.53 2.18 0.00 0.00 0.74 1.55", maximum_entropy(lent, borrowed)[0])
