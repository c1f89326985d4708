import numpy as np
import pytest
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox, het_arch

from solidez.models.residual_tests import arch_lm, jarque_bera, ljung_box
from solidez.tables.status import NoResult

RESIDUALS = np.random.default_rng(0).standard_t(6, 200) + 0.1


def test_agrees_with_statsmodels_and_scipy():
    box = acorr_ljungbox(RESIDUALS, [10], model_df=2).iloc[0].tolist()
    assert ljung_box(RESIDUALS, 10, 2)[:2] == pytest.approx(box)
    assert jarque_bera(RESIDUALS)[:2] == pytest.approx(tuple(stats.jarque_bera(RESIDUALS)))
    assert arch_lm(RESIDUALS, 5)[:2] == pytest.approx(
        het_arch(RESIDUALS, 5, result_object=False)[:2]
    )


@pytest.mark.parametrize(
    ("values", "status"),
    [([1, 2], "too_little_history"), ([3] * 30, "constant_series"), ([np.nan] * 30, "incomplete")],
)
def test_statuses(values, status):
    for test in (jarque_bera, lambda x: ljung_box(x, 5), lambda x: arch_lm(x, 5)):
        with pytest.raises(NoResult, match=status):
            test(values)
