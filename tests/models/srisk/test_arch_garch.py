import numpy as np
import pytest
from arch.univariate import GARCH

from solidez.models.srisk.arch_garch import StartedGarch

RESIDUALS = np.random.default_rng(0).standard_normal(300)


def test_feasible_starting_values_replace_the_grid_search():
    start = np.array([0.11, 0.07, 0.03, 0.8])
    assert (StartedGarch(start, asymmetric=True).starting_values(RESIDUALS) == start).all()


@pytest.mark.parametrize("start", [[0.1, 0.3, 0.8], [50.0, 0.1, 0.8]], ids=["explosive", "omega"])
def test_infeasible_starting_values_leave_the_search_to_arch(start):
    found = StartedGarch(np.array(start), asymmetric=False).starting_values(RESIDUALS)
    assert (found == GARCH().starting_values(RESIDUALS)).all()
