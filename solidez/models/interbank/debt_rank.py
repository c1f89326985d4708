"""DebtRank (Battiston, Puliga, Kaushik, Tasca and Caldarelli, 2012)."""

import numpy as np


def debt_rank(matrix: np.ndarray, capital: np.ndarray) -> np.ndarray:
    """For each bank, R = sum of h[j] v[j] over the others once its failure has spread.

    matrix[j, i] is what i owes j, and v[j] is j's share of all lending. A distressed bank i passes
    its distress on once: h[j] = min(1, h[j] + W[i, j] h[i]), W[i, j] = min(1, matrix[j, i] /
    capital[j]). A lender with no capital has W = 1. R is NaN if distress reaches unknown capital.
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
