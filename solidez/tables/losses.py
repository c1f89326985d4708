"""The results on credit losses. No row describes a single loan."""

from solidez.core.entities import MODALITIES
from solidez.tables.declaration import (
    BANK,
    count,
    flag,
    fraction,
    number,
    pesos,
    result_table,
    text,
)
from solidez.tables.sources import MODALITY, RATINGS

_PORTFOLIO = text("modality", "The kind of credit, or `all` of them.", of=(*MODALITIES, "all"))
_UNKNOWN = count("unknown_guarantees", "Loans with an unknown guarantee, treated as unsecured.")

BANK_LGD = result_table(
    "bank_lgd",
    "Each lender's loss given default, and the system's, over all of the month's loans.",
    [BANK],
    [
        fraction("lgd", "The LGD of the loans' guarantees, weighted by balance."),
        count("loans", "Loans of every modality and rating."),
        pesos("balance", "Their principal."),
        _UNKNOWN,
    ],
)

GUARANTEE_LGD = result_table(
    "guarantee_lgd",
    "The month's loans by kind of guarantee, with the loss given default of each.",
    [BANK, MODALITY, text("guarantee", "The kind of guarantee, or `unknown`.")],
    [
        count("loans", "Loans with that guarantee."),
        pesos("balance", "Their principal."),
        fraction("lgd", "The loss given default."),
    ],
)

LOSS_COHORTS = result_table(
    "loss_cohorts",
    "The loans that performed 12 months ago and still exist. Balances are those of 12 months ago.",
    [BANK, MODALITY],
    [
        count("opening_loans", "All loans 12 months ago, performing or not."),
        pesos("opening_balance", "The balance of `opening_loans`."),
        count("left_loans", "Performing loans that are gone: repaid, sold or written off."),
        pesos("left_balance", "The balance of `left_loans`."),
        count("loans", "Loans in the cohort."),
        pesos("balance", "The balance of the cohort."),
        count("defaults", "Loans of the cohort that are now in default."),
        pesos("defaulted_balance", "The balance of `defaults`."),
        fraction("loan_coverage", "`loans` over `opening_loans`."),
        fraction("balance_coverage", "`balance` over `opening_balance`."),
        fraction("default_rate", "`defaults` over `loans`."),
        fraction("balance_default_rate", "`defaulted_balance` over `balance`."),
        fraction("lgd", "The LGD of the cohort's guarantees, weighted by balance."),
        _UNKNOWN,
    ],
)

COHORT_LENDERS = result_table(
    "cohort_lenders",
    "The cohorts' balances by type of lender, official institutions included.",
    [MODALITY, text("lender_type", "The SFC's type; an id that is not the SFC's is a bank.")],
    [
        count("lenders", "Lenders with loans in the cohort."),
        count("loans", "Their loans."),
        pesos("balance", "Their balance 12 months ago."),
        fraction(
            "share", "`balance` over the modality's total; NULL if that is zero.", required=False
        ),
        pesos("mean_balance", "The mean balance."),
        pesos(
            "std_balance",
            "The balances' sample standard deviation; NULL for one loan.",
            required=False,
        ),
        pesos("max_balance", "The largest balance."),
    ],
)

RATING_TRANSITIONS = result_table(
    "rating_transitions",
    "Where the loans of each rating were 12 months later. A move that no loan made has no row.",
    [
        BANK,
        MODALITY,
        text("from_rating", "The rating 12 months ago.", of=RATINGS),
        text(
            "to_rating", "The rating now, or `left` for a loan that is gone.", of=(*RATINGS, "left")
        ),
    ],
    [
        count("loans", "Loans that made the move."),
        pesos("balance", "Their balance 12 months ago."),
        fraction("probability", "Their share of the loans with `from_rating`."),
        fraction("balance_share", "Their share of that rating's balance.", required=False),
    ],
)

LOSS_SUMMARY = result_table(
    "loss_summary",
    "The bootstrapped 12-month loss of each cohort, as a share of its balance.",
    [BANK, _PORTFOLIO],
    [
        count("loans", "Loans in the cohort."),
        count("sample_size", "Loans in each resample. Fewer loans give a higher unexpected loss."),
        count("resamples", "The number of portfolios drawn."),
        fraction("confidence", "The level of the value at risk and the expected shortfall."),
        fraction("expected_loss", "The mean loss."),
        fraction("value_at_risk", "The quantile of a resample's loss at `confidence`."),
        fraction(
            "unexpected_loss", "A resample's value at risk minus expected loss.", bounded=False
        ),
        fraction("expected_shortfall", "The mean of the worst 1 - `confidence` of the losses."),
        *(
            fraction(f"{name}_se", f"The simulation's standard error of `{name}`.")
            for name in ("expected_loss", "value_at_risk", "unexpected_loss", "expected_shortfall")
        ),
        number("skewness", "The losses' skewness; NULL if they do not vary.", required=False),
        number("kurtosis", "Their kurtosis; 3 for a normal distribution.", required=False),
        number("jarque_bera", "The Jarque-Bera statistic of normality.", required=False),
        fraction("jarque_bera_p", "The p-value of `jarque_bera`.", required=False),
        pesos("balance", "The cohort's balance 12 months ago."),
        pesos("provisions", "Expected loss times `balance`."),
        pesos("capital", "Unexpected loss, if positive, times `balance`."),
        fraction(
            "irb_capital",
            "IRB capital as a share, including expected loss. Only the modality `all` has it.",
            required=False,
        ),
        pesos("irb_capital_pesos", "`irb_capital` times `balance`.", required=False),
    ],
)

LOSS_QUANTILES = result_table(
    "loss_quantiles",
    "Each loss distribution's quantiles. To draw a loss, interpolate at a uniform probability.",
    [BANK, _PORTFOLIO, fraction("probability", "From 0 to 1, in finer steps in the upper tail.")],
    [fraction("loss", "The loss, as a share of the cohort's balance.")],
)

LOSS_HISTOGRAM = result_table(
    "loss_histogram",
    "Each loss distribution in bins of equal width, for charts.",
    [BANK, _PORTFOLIO, count("bin", "The bin's number, from 0.")],
    [
        fraction("lower", "The lowest loss of the bin."),
        fraction("upper", "The highest loss of the bin."),
        fraction("probability", "The share of the resamples in the bin."),
        flag("overflow", "Whether this is the extra last bin, above the 99.9% quantile."),
    ],
)

LOSS_COMPARISONS = result_table(
    "loss_comparisons",
    "Mann-Whitney tests between the system's loss distributions of two modalities.",
    [MODALITY, text("other", "The modality that it is compared with.", of=MODALITIES)],
    [
        number("u", "Pairs of resamples in which `modality` loses less; a tie counts half."),
        number("z", "U, standardized. It is negative where `modality` loses more."),
        fraction("p_value", "The two-sided p-value."),
        fraction("probability_higher", "The chance that `modality` loses more than `other`."),
    ],
)

DEFAULT_CYCLE = result_table(
    "default_cycle",
    "The system's default rate against annual GDP growth, over the cohorts up to the month.",
    [MODALITY],
    [
        fraction("default_rate", "This month's default rate by balance.", required=False),
        fraction(
            "gdp_growth", "Annual growth in the latest quarter.", required=False, bounded=False
        ),
        count("cohorts", "Cohorts that have both figures."),
        number("correlation", "Pearson's correlation between them."),
        number("slope", "The change in the default rate for a unit of growth."),
    ],
)
