"""Loss distributions from public files, the rule behind them, and their record."""

from solidez.core.entities import MODALITIES, SYSTEM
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
from solidez.tables.track_record import record_columns

QUANTILES = {"q05": 0.05, "q25": 0.25, "q50": 0.5, "q75": 0.75, "q95": 0.95}
SCOPES = ("banks", "others", SYSTEM)


def _loss(name: str, description: str) -> Column:
    return fraction(name, description, bounded=False)


_DEFAULT_RULE = flag(
    "default_rule", "Too few years were available, so the rule has its default coefficients."
)
NEW_LENDER = flag(
    "new_lender", "The lender had no loans a year before, so its figures are less certain."
)
_EXPOSURE = pesos("exposure", "Gross loans.")
_ACCOUNTS_MONTH = day("accounts_month", "The month of the last income accounts.")
_EXPECTED = _loss("expected_loss", "The mean charge.")
_LAST = _loss("last_loss", "The last year's charge: the naive forecast.")
_BAND = {name: _loss(name, f"The {level} quantile.") for name, level in QUANTILES.items()}
_MEASURES = ("expected_loss", "value_at_risk", "unexpected_loss", "expected_shortfall")

CHARGE_RULE = result_table(
    "charge_rule",
    "The rule that turns past-due loans into a year's net provision charge.",
    [],
    [
        *(number(m, f"Kappa: the charge for each peso of {m} loans past due.") for m in MODALITIES),
        number("on_change", "Lambda: the charge for each peso by which past-due loans rise."),
        number(
            "error",
            "The scale of the rule's error for a lender with a trillion pesos of loans, "
            "as a share of its credit cost plus `credit_losses.error_floor` of its loans.",
        ),
        number("error_by_size", "The scale is proportional to loans raised to minus this power."),
        count("lender_years", "The number of full years in the fit, over all lenders."),
        _DEFAULT_RULE,
    ],
)

CHARGE_RULE_LENDERS = result_table(
    "charge_rule_lenders",
    "Each entity's last year of provisions and income, and where its next year starts. Amounts "
    "from an earlier month's accounts are scaled by the growth of its loans since.",
    [BANK],
    [
        _EXPOSURE,
        flag("lends", "Its loans are at least `credit_losses.min_loans` of its assets."),
        NEW_LENDER,
        pesos("last_charge", "Its last net provision charge, for a year.", signed=True),
        pesos("income", "Its income before provisions and tax.", required=False, signed=True),
        pesos("starting_income", "That income at the starting point.", required=False, signed=True),
        pesos(
            "own_charge",
            "The part of its charge that arrears do not explain, at the starting point.",
            signed=True,
        ),
        pesos("provisions", "The provisions that it holds, which limit a release.", required=False),
        pesos("error", "The scale of the rule's error for this entity."),
        _ACCOUNTS_MONTH,
        count("accounts_months", "The months that the accounts cover. Amounts are annualised."),
    ],
)

CREDIT_LOSSES = result_table(
    "credit_losses",
    "The net provision charge of the next twelve months, as a share of `exposure`. "
    "A negative charge is a release of provisions.",
    [BANK],
    [
        _EXPOSURE,
        _EXPECTED,
        *_BAND.values(),
        _loss("value_at_risk", "The quantile at `confidence`."),
        _loss("unexpected_loss", "The value at risk minus the expected loss."),
        _loss("expected_shortfall", "The mean charge beyond the value at risk."),
        *(
            _loss(f"{name}_se", f"The simulation's standard error of `{name}`.")
            for name in _MEASURES
        ),
        fraction("confidence", "The level of the value at risk."),
        _LAST,
        flag("no_arrears", "Nothing is past due, so the distribution includes no large default."),
        _ACCOUNTS_MONTH,
        _DEFAULT_RULE,
        count("rule_years", "The lender-years on which the rule was fitted."),
    ],
)

CREDIT_LOSS_QUANTILES = result_table(
    "credit_loss_quantiles",
    "Each distribution of `credit_losses`, at every percentile and further into both tails.",
    [BANK, fraction("probability", "The share of simulated years with no larger charge.")],
    [_loss("loss", "The charge, as a share of the exposure.")],
)

CREDIT_LOSS_BACKTEST = result_table(
    "credit_loss_backtest",
    "The record to date of `credit_losses`. It leaves out months that used the default rule.",
    [text("scope", "Banks pooled, other lenders pooled, or the system's row.", of=SCOPES)],
    record_columns("repeating the last year", "mae"),
)

CREDIT_LOSS_OUTCOMES = result_table(
    "credit_loss_outcomes",
    "The forecasts made twelve months before, with the charge that followed.",
    [BANK],
    [
        day("origin", "The month of the forecast."),
        pesos("exposure", "Gross loans at `origin`. The losses are shares of this amount."),
        _EXPECTED,
        _BAND["q05"],
        _BAND["q95"],
        _LAST,
        _loss("outcome", "The actual charge."),
        flag("inside", "Whether the actual charge is in the 90% band."),
    ],
)
