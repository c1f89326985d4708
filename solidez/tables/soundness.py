"""Soundness indicators, and the entities that need attention."""

from solidez.tables.declaration import (
    BANK,
    Column,
    count,
    day,
    flag,
    fraction,
    number,
    pesos,
    result_table,
    text,
)

ALERT, WATCH = "alert", "watch"
FLAGS = (
    "negative_equity",
    "solvency_breach",
    "losses",
    "capital_impairment",
    "arrears",
    "equity_fall",
    "tier1",
    "buffers",
    "thin_equity",
    "solvency_estimate",
    "stress_test",
    "irb",
    "srisk",
    "contagion",
    "macroprudential",
)
"""The gravest first."""
WORSE_WHEN = {
    "leverage": "low",
    "past_due_ratio": "high",
    "risky_ratio": "high",
    "coverage": "low",
    "credit_cost": "high",
    "roe": "low",
    "roa": "low",
    "efficiency": "high",
    "liquid_assets": "low",
    "loans_to_deposits": "high",
    "loan_growth": "extreme",
}
"""The heat map's indicators. For loan growth, both a boom and a crunch are bad."""


def _ratio(name: str, description: str) -> Column:
    return fraction(name, description, required=False, bounded=False)


SOUNDNESS = result_table(
    "soundness",
    "Each entity's soundness indicators, and the system's. One whose rows are absent is NULL.",
    [BANK],
    [
        _ratio("roe", "Net income over equity, annualised by compounding as the SFC does."),
        _ratio("roa", "Net income over assets, annualised in the same way."),
        _ratio("past_due_ratio", "Past-due loans over gross loans."),
        _ratio("risky_ratio", "Loans rated B to E over gross loans."),
        _ratio("coverage", "Provisions over past-due loans."),
        _ratio("credit_cost", "The net provision charge, for a year, over gross loans."),
        _ratio("efficiency", "Administrative costs and depreciation over gross income."),
        _ratio("leverage", "Equity over assets."),
        _ratio("liquid_assets", "Cash, money-market loans and free securities, over assets."),
        _ratio("loans_to_deposits", "Gross loans over deposits."),
        _ratio("loan_growth", "The nominal yearly growth of gross loans."),
        _ratio("deposit_run", "The share of deposits that liquid assets could pay, up to 1."),
        _ratio("yield_rise", "The rise in yields that takes equity to the leverage minimum."),
        _ratio("uncovered_arrears", "Past-due loans less provisions, over equity."),
        _ratio("equity_to_paid_in", "Equity over paid-in capital (quebranto patrimonial)."),
        _ratio("equity_growth", "The change in an entity's equity over twelve months."),
        pesos("total_assets", "Total assets.", required=False),
        pesos("equity", "Book equity.", required=False, signed=True),
        pesos("recent_income", "Net income over `recent_months`.", required=False, signed=True),
        count("recent_months", "12, or the nearest span that the sheets allow.", required=False),
        number(
            "years_to_floor",
            "Years until losses at that pace take equity to the leverage minimum; NULL if none.",
            required=False,
        ),
        count("entities", "For a summed `system`, the balance sheets there are.", required=False),
    ],
)

SOUNDNESS_HEAT_MAP = result_table(
    "soundness_heat_map",
    "Each of the system's indicators, ranked in its own history up to the month.",
    [text("indicator", "A column of `soundness`.", of=tuple(WORSE_WHEN))],
    [
        fraction("value", "The month's figure. Given whatever the status.", bounded=False),
        fraction("percentile", "Its rank less one half, over `observations`."),
        fraction("heat", "The percentile, turned so that 1 is the worst."),
        count("observations", "The months that it is ranked among, this one included."),
        day("first_month", "The first of them."),
        flag("summed", "It is ranked among sums of balance sheets, and not published totals."),
    ],
)

ATTENTION = result_table(
    "attention",
    "The entities that need attention, and why. An entity with no row may lack the figures.",
    [BANK, text("flag", "The rule.", of=FLAGS)],
    [
        text("level", "An alert rests on reported figures alone.", of=(ALERT, WATCH)),
        number(
            "value", "A fraction; years for `losses`, pesos for `srisk`, banks for `contagion`."
        ),
        number("threshold", "The limit that it has passed, in the same unit."),
        flag("proxy", "It rests on approximated capital, risk weights or interbank links."),
        count("rank", "The entity's place in the month's list, from 1."),
    ],
)
