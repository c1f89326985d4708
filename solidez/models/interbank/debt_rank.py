"""DebtRank: how much distress a bank's failure spreads through the interbank network."""

import numpy as np


def debt_rank(matrix: np.ndarray, capital: np.ndarray) -> np.ndarray:
    """Compute each bank's DebtRank.

    Parameters
    ----------
    matrix : ndarray
        Exposures in pesos, lenders by borrowers: `matrix[j, i]` is what i owes j.
    capital : ndarray
        Each bank's capital in pesos, or NaN if it is unknown.

    Returns
    -------
    ndarray
        A value in [0, 1] for each bank. It is NaN if the distress reaches a bank whose capital is
        unknown.

    Notes
    -----
    The failed bank starts with distress h = 1. Each distressed bank i passes its distress on once::

        W[i, j] = min(1, matrix[j, i] / capital[j]), or 1 if lender j has no capital
        h[j]    = min(1, h[j] + W[i, j] h[i])
        R       = sum of h[j] v[j] over the other banks

    Here v[j] is j's share of all lending (Battiston, Puliga, Kaushik, Tasca and Caldarelli, 2012;
    recalled, not checked against the paper).
    """
    size = len(matrix)
    if not matrix.any():
        return np.zeros(size)
    owed = matrix.T
    impact = np.divide(owed, np.fmax(owed, capital), out=np.zeros((size, size)), where=owed > 0)
    # Row s follows the failure of bank s.
    distress, passing = np.eye(size), np.eye(size, dtype=bool)
    while passing.any():
        calm = distress == 0
        distress = np.minimum(1, distress + (distress * passing) @ impact)
        passing = calm & (distress > 0)
    np.fill_diagonal(distress, 0)
    rank = distress @ matrix.sum(axis=1) / matrix.sum()
    return np.where(distress[:, np.isnan(capital)].any(axis=1), np.nan, rank)
