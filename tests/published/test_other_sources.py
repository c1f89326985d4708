"""Published results that check a method where the five papers print no worked example."""

import numpy as np
from statsmodels.datasets import engel, grunfeld

from solidez.models.capital.fgls import fit_fgls
from solidez.models.capital.vasicek import basel_capital
from solidez.models.interbank.estimation import maximum_entropy
from solidez.models.quantile_regression import quantile_regression
from tests.published.printed import agrees, rows

# Basel Committee (2006), annex 5: risk weights in percent, for PDs in percent. The lines to a PD
# of 2.50 were compared with a copy of the annex. The rest come from a second-hand transcription.
ANNEX_5 = rows("""
 0.03  14.44  11.30   4.15   2.30   4.45   8.41   0.98   1.85
 0.05  19.65  15.39   6.23   3.46   6.63  12.52   1.51   2.86
 0.10  29.65  23.30  10.69   5.94  11.16  21.08   2.71   5.12
 0.25  49.47  39.01  21.30  11.83  21.15  39.96   5.76  10.88
 0.40  62.72  49.49  29.94  16.64  28.42  53.69   8.41  15.88
 0.50  69.61  54.91  35.08  19.49  32.36  61.13  10.04  18.97
 0.75  82.78  65.14  46.46  25.81  40.10  75.74  13.80  26.06
 1.00  92.32  72.40  56.40  31.33  45.77  86.46  17.22  32.53
 1.30 100.95  78.77  67.00  37.22  50.80  95.95  21.02  39.70
 1.50 105.59  82.11  73.45  40.80  53.37 100.81  23.40  44.19
 2.00 114.86  88.55  87.94  48.85  57.99 109.53  28.92  54.63
 2.50 122.16  93.43 100.64  55.91  60.90 115.03  33.98  64.18
 3.00 128.44  97.58 111.99  62.22  62.79 118.61  38.66  73.03
 4.00 139.58 105.04 131.63  73.13  65.01 122.80  47.16  89.08
 5.00 149.86 112.27 148.22  82.35  66.42 125.45  54.75 103.41
 6.00 159.61 119.48 162.52  90.29  67.73 127.94  61.61 116.37
10.00 193.09 146.51 204.41 113.56  75.54 142.69  83.89 158.47
15.00 221.54 171.91 235.72 130.96  88.60 167.36 103.89 196.23
20.00 238.23 188.42 253.12 140.62 100.28 189.41 117.99 222.86
""")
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


def all_agree(printed, results):
    return all(agrees(*pair) for pair in zip(printed.split(), results, strict=True))


def test_basel_ii_annex_5_risk_weights():
    """140 of 152 agree. Twelve lie within 0.002 of a rounding boundary, on the other side of it.

    The annex does not say how precisely it computed the normal distribution, so the cause is not
    known. The values pinned for those twelve are Solidez's own.
    """
    missed = {}
    for pd, *weights in ANNEX_5:
        for (name, (kind, lgd, sales)), printed in zip(COLUMNS.items(), weights, strict=True):
            weight = 1250 * float(basel_capital(float(pd) / 100, lgd, kind, sales=sales))
            if not agrees(printed, weight):
                missed[name, pd] = round(weight, 5)
    assert missed == {
        ("corporate", "2.00"): 114.85423,
        ("corporate", "5.00"): 149.85441,
        ("corporate", "15.00"): 221.53336,
        ("small_firm", "0.05"): 15.39579,
        ("small_firm", "1.00"): 72.39473,
        ("small_firm", "5.00"): 112.26444,
        ("mortgage_45", "1.50"): 73.44406,
        ("mortgage_25", "0.03"): 2.3051,
        ("retail_45", "1.30"): 50.79448,
        ("retail_85", "0.10"): 21.08554,
        ("revolving_45", "5.00"): 54.74461,
        ("revolving_45", "15.00"): 103.88499,
    }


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
