"""The results of SRISK."""

from solidez.tables.declaration import (
    BANK,
    Column,
    Unit,
    count,
    fraction,
    number,
    pesos,
    result_table,
    text,
)


def _lrmes(description: str) -> Column:
    return Column("lrmes", "DOUBLE", description, Unit.FRACTION, minimum=-1, maximum=1)


LRMES = result_table(
    "lrmes",
    "Each listed bank's long-run marginal expected shortfall.",
    [BANK],
    [
        _lrmes("The expected fall of the bank's share if the market has a crisis."),
        fraction("std_error", "The simulation's standard error of `lrmes`."),
        count("crisis_paths", "Simulated paths on which the market has a crisis."),
        count("paths", "All simulated paths."),
        text("ticker", "The share class whose returns are modelled."),
        count("returns", "Daily returns in the sample."),
    ],
)

LRMES_ESTIMATES = result_table(
    "lrmes_estimates",
    "The estimates of each bank's GJR-GARCH-DCC model with the market.",
    [
        BANK,
        text("equation", "A margin, or their correlation.", of=("market", "bank", "dcc")),
        text("parameter", "constant, ar1, ar2, ..., ma1, omega, alpha, gamma, beta; a or b."),
    ],
    [
        number("estimate", "The estimate, for log returns times 100."),
        number(
            "std_error",
            "Its robust standard error; NULL for a targeted omega or a flat likelihood.",
            required=False,
        ),
    ],
)

SRISK = result_table(
    "srisk",
    "The capital that each listed bank, and their system, would lack in a crisis.",
    [BANK, fraction("k", "The prudential capital ratio.")],
    [
        _lrmes("The bank's LRMES; for `system`, the mean weighted by market value."),
        pesos("market_cap", "The market value of all share classes at the month's end."),
        pesos("liabilities", "Book liabilities."),
        pesos("shortfall", "Capital lacking in a crisis; a surplus is negative.", signed=True),
        pesos("srisk", "The shortfall if positive; for `system`, the sum of positive shortfalls."),
        pesos("std_error", "The simulation's standard error of `shortfall`."),
        count("banks", "For `system`, the banks summed. `note` names them.", required=False),
        count("banks_left_out", "For `system`, the listed banks with no figures.", required=False),
    ],
)
