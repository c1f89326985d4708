"""The GARCH that `margin` gives to `arch`. It has its own module, as `arch` is slow to import."""

import numpy as np
from arch.univariate import GARCH


class StartedGarch(GARCH):
    """A GARCH(1,1) with known starting values: omega, alpha, gamma if it is asymmetric, and beta.

    `arch` searches a grid for starting values even when `fit` is given some. That search takes
    longer than the fit, and its result is used only if the given values are not feasible.
    """

    def __init__(self, start: np.ndarray, *, asymmetric: bool) -> None:
        super().__init__(p=1, o=int(asymmetric), q=1)
        self._given = start

    def starting_values(self, resids: np.ndarray) -> np.ndarray:
        """The known values if they are feasible, and otherwise the best of the grid."""
        (rows, floors), (low, high) = self.constraints(), np.transpose(self.bounds(resids))
        start = self._given
        feasible = (rows @ start >= floors).all() and ((low <= start) & (start <= high)).all()
        return start.copy() if feasible else super().starting_values(resids)
