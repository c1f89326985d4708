"""Sánchez-Quinto (2021), on SRISK for Colombia's banks."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq
from scipy.signal import lfilter

from solidez.models.net_capital.changes import NET, Changes
from solidez.models.net_capital.macro import _correlation
from solidez.models.net_capital.settings import NetCapitalSettings
from solidez.models.srisk.settings import SriskSettings
from solidez.models.unit_roots import unit_root_tests
from tests.published.printed import agrees, bounds, rows

# The monthly changes of a sample that runs from January 2005 to May 2021.
MONTHS = pd.date_range("2005-02", "2021-05", freq="MS")
# The series, its correlation with net capital, the p-value and the stars.
TABLE_3 = rows("""
vix          -0.146 0.04 **
cds          -0.221 0.00 ***
tes_10y      -0.228 0.00 ***
market        0.350 0.00 ***
unemployment -0.178 0.01 **
ise           0.192 0.01 **
gross_loans  -0.091 0.21 -
""")


def p_values(series, printed):
    """The p-values of invented changes whose correlation is at each end of the printed one."""
    noise = np.random.default_rng(0).standard_normal((len(MONTHS), 2))
    net, other = np.linalg.qr(noise - noise.mean(axis=0))[0].T
    found = []
    for r in bounds(printed):
        frame = pd.DataFrame({NET: net, series: r * net + np.sqrt(1 - r**2) * other}, MONTHS)
        found.append(_correlation(Changes(frame, None, {}), series, NetCapitalSettings()))
    return [row["p_value"] for row in found]


def test_the_defaults_of_srisk_are_the_papers():
    """Section 4, table 2, and annexes 1 and 3."""
    settings = SriskSettings()
    assert settings.k == (0.115, 0.15)
    assert (settings.horizon, settings.crisis_return) == (63, -0.225)
    assert (settings.paths, settings.trim) == (50_000, 0.01)
    assert (settings.mes_threshold, settings.mes_window_years) == (-0.02, 4)
    assert settings.ljung_box_lags == (5, 10, 15, 20, 25, 30)


def test_the_defaults_of_the_var_are_the_papers():
    """Section 5, its notes 17 and 18, and annex 4."""
    settings = NetCapitalSettings()
    assert settings.ordering == ("ise", "unemployment", "net_capital", "financial")
    assert (settings.lags, settings.horizon) == (3, 12)
    assert (settings.draws, settings.significance) == (5_000, 0.05)
    assert settings.test_lags == (5, 10, 15, 20, 25, 30)


def test_table_3_p_values():
    found = {series: p_values(series, r) for series, r, _, _ in TABLE_3}
    assert [series for series, _, p, _ in TABLE_3 if not agrees(p, *found[series])] == []


def test_table_3_stars_miss_one_for_the_ise():
    """Its p-value is 0.007, under 0.01. The paper's two stars fit the rounded 0.01."""
    missed = {}
    for series, r, _, stars in TABLE_3:
        found = p_values(series, r)
        if stars.count("*") not in [sum(p < np.array([0.1, 0.05, 0.01])) for p in found]:
            missed[series] = round(found[0], 3)
    assert missed == {"ise": 0.007}


@pytest.mark.parametrize(("tau", "level"), [(-3.99, "0.01"), (-3.43, "0.05"), (-3.13, "0.10")])
def test_annex_4_critical_values_of_the_adf_test_with_a_trend(tau, level):
    """A series whose statistic is the critical value gets that level, to a whole percent."""
    noise = np.random.default_rng(0).standard_normal(len(MONTHS))

    def adf(persistence):
        return unit_root_tests(lfilter([1], [1, -persistence], noise), "ct")[0]

    test = adf(brentq(lambda persistence: adf(persistence).statistic - tau, 0.5, 1, xtol=1e-4))
    assert agrees(str(tau), test.statistic)
    assert agrees(level, test.p_value)
