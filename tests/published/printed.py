"""Compare a result with a printed figure, allowing only for the rounding of the print.

Figures are kept as text, because "0.30" says more than "0.3". Where an input is itself a rounded
figure, a test computes the result at both ends of the input's interval.
"""

from decimal import Decimal


def rows(table):
    """The cells of a table that is written as lines of text."""
    return [line.split() for line in table.strip().splitlines()]


def bounds(printed):
    """The lowest and the highest number that round to the printed figure."""
    figure = Decimal(printed)
    half = Decimal(5).scaleb(figure.as_tuple().exponent - 1)
    return float(figure - half), float(figure + half)


def agrees(printed, *results):
    """Whether some number from the lowest result to the highest rounds to the printed figure."""
    low, high = bounds(printed)
    # Written so that a NaN never agrees.
    return any(x <= high for x in results) and any(x >= low for x in results)


def is_truncation(printed, result):
    """Whether the printed figure is the positive result with its last digits cut, not rounded."""
    low, high = bounds(printed)
    return float(printed) <= result < float(printed) + (high - low)
