import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

from solidez.models.srisk.dcc import fit_dcc
from solidez.models.srisk.recursions import filter_dcc
from solidez.tables.status import NoResult
from tests.models.srisk.processes import dcc_shocks


@pytest.mark.parametrize(("a", "b"), [(0.04, 0.93), (0.01, 0.985), (0.15, 0.5)])
def test_parameters_are_recovered(a, b):
    fit = fit_dcc(*dcc_shocks(20_000, a, b))
    assert abs(fit.a - a) < 3 * fit.estimates["a"].std_error < 0.03
    assert abs(fit.b - b) < 3 * fit.estimates["b"].std_error < 0.1


def test_the_likelihood_is_the_bivariate_normals_less_its_margins():
    z = dcc_shocks(200)
    fit = fit_dcc(*z)
    joint = sum(
        multivariate_normal.logpdf(pair, cov=[[1, rho], [rho, 1]])
        for pair, rho in zip(z.T, fit.correlations, strict=True)
    )
    assert fit.log_likelihood == pytest.approx(joint - norm.logpdf(z).sum())


def test_the_scores_are_the_likelihoods_slopes():
    data, h = (*dcc_shocks(500), np.array([1.0, 1.1, 0.6])), 1e-6
    slopes = [
        (filter_dcc(0.1 + da, 0.7 + db, *data)[0] - filter_dcc(0.1 - da, 0.7 - db, *data)[0])
        / 2
        / h
        for da, db in ((h, 0), (0, h))
    ]
    assert filter_dcc(0.1, 0.7, *data)[1].mean(axis=1) == pytest.approx(slopes, rel=1e-5)


def test_the_same_series_twice_is_refused():
    market, _ = dcc_shocks(500)
    with pytest.raises(NoResult, match="move as one"):
        fit_dcc(market, market)
