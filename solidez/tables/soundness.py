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
    "cet1",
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
"""The flags, with the most serious first."""
WORSE_WHEN = {
    "leverage": "low",
    "past_due_with_write_offs": "high",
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
"""The heat map's indicators, and which values are bad. For loan growth, both extremes are."""
OF_LOAN_BOOK = ("past_due_ratio", "risky_ratio", "coverage", "loan_growth")
"""The indicators that need no balance sheet, and so do not share the doubt about one."""


def _ratio(name: str, description: str) -> Column:
    return fraction(name, description, required=False, bounded=False)


SOUNDNESS = result_table(
    "soundness",
    "The soundness indicators of each entity and the system. An indicator without inputs is NULL.",
    [BANK],
    [
        _ratio("roe", "Net income over equity, annualised by compounding as the SFC does."),
        _ratio("roa", "Net income over assets, annualised in the same way."),
        _ratio("past_due_ratio", "Past-due loans over gross loans."),
        _ratio(
            "past_due_with_write_offs",
            "Past-due and written-off loans over gross and written-off loans, as the SFC prints.",
        ),
        _ratio("risky_ratio", "Loans rated B to E over gross loans."),
        _ratio("coverage", "Provisions over past-due loans."),
        _ratio("credit_cost", "The net provision charge, for a year, over gross loans."),
        _ratio("efficiency", "Administrative costs and depreciation over gross income."),
        _ratio("leverage", "Equity over assets."),
        _ratio("liquid_assets", "Cash, money-market loans and unpledged securities, over assets."),
        _ratio("loans_to_deposits", "Gross loans over deposits."),
        _ratio(
            "loan_growth", "Nominal yearly growth of gross loans. NULL across a reorganisation."
        ),
        _ratio("deposit_run", "The share of deposits that liquid assets could pay, up to 1."),
        _ratio("yield_rise", "The rise in yields that takes equity to the leverage minimum."),
        _ratio("uncovered_arrears", "Past-due loans less provisions, over equity."),
        _ratio("equity_to_paid_in", "Equity over paid-in capital (quebranto patrimonial)."),
        _ratio(
            "equity_growth",
            "The change in an entity's equity over twelve months. NULL across a reorganisation, "
            "or if either balance sheet is doubtful.",
        ),
        pesos("total_assets", "Total assets.", required=False),
        pesos("equity", "Book equity.", required=False, signed=True),
        pesos("recent_income", "Net income over `recent_months`.", required=False, signed=True),
        count(
            "recent_months",
            "The months in `recent_income`: 12, if the balance sheets allow.",
            required=False,
        ),
        pesos("quarter_income", "Net income in the latest quarter.", required=False, signed=True),
        pesos(
            "starting_income",
            "Yearly net income at the starting point of projections.",
            required=False,
            signed=True,
        ),
        number(
            "years_to_floor",
            "Years until `starting_income` takes equity to the leverage minimum, if it is a loss.",
            required=False,
        ),
        count("entities", "For a `system` that may omit some, the number summed.", required=False),
        flag(
            "doubtful",
            "Assets or equity jumped with no explanation, so the figures await confirmation and "
            "only `negative_equity` is tested. For `system`, such entities are a material part.",
            required=False,
        ),
        day(
            "reorganised_in",
            "The month of the latest reorganisation. Earlier figures do not compare with these.",
            required=False,
        ),
    ],
)

SOUNDNESS_HEAT_MAP = result_table(
    "soundness_heat_map",
    "Each of the system's indicators, ranked in its own history up to the month.",
    [text("indicator", "A column of `soundness`.", of=tuple(WORSE_WHEN))],
    [
        fraction("value", "The month's figure. Given whatever the status.", bounded=False),
        fraction("percentile", "The rank of `value` less one half, over `observations`."),
        fraction("heat", "The percentile, converted so that 1 is the worst."),
        count("observations", "The number of months in the ranking, including this one."),
        day("first_month", "The first month in the ranking. No reorganisation lies after it."),
        flag("summed", "The ranking uses sums that may omit some entities, and no totals."),
    ],
)

ATTENTION = result_table(
    "attention",
    "The entities that need attention, and why. An entity with no row may lack the figures.",
    [BANK, text("flag", "The rule.", of=FLAGS)],
    [
        text("level", "An alert is based only on reported figures.", of=(ALERT, WATCH)),
        number(
            "value",
            "The figure tested: a fraction, but years for `losses`, pesos for `srisk` "
            "and a number of banks for `contagion`. NULL if `losses` projects no loss.",
            required=False,
        ),
        number(
            "threshold",
            "The rule's limit, in the same unit. See `note` if `value` has not passed it.",
        ),
        flag("proxy", "The flag depends on approximated capital, risk weights or interbank links."),
        count("rank", "The entity's place in the month's list, from 1."),
    ],
)
