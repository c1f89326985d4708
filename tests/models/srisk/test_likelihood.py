import numpy as np
import pytest

from solidez.models.srisk.likelihood import Likelihood
from solidez.tables.status import NoResult, Status


def problem(evaluate):
    return Likelihood(evaluate, [(-2.0, 2.0)], np.array([[1.0]]), np.array([-2.0]))


def test_the_highest_peak_wins():
    def two_peaks(x):
        return -((x[0] ** 2 - 1) ** 2) + x[0] / 100, (-4 * x * (x**2 - 1) + 0.01)[:, None]

    starts = [np.array([-1.0]), np.array([1.01]), np.array([-0.99])]
    assert problem(two_peaks).maximise(starts) == pytest.approx([1], abs=0.01)


def test_a_search_that_fails_from_every_start_has_a_status():
    with pytest.raises(NoResult) as failure:
        problem(lambda x: (np.nan, np.full((1, 5), np.nan))).maximise([np.zeros(1)])
    assert failure.value.status == Status.NOT_CONVERGED
