"""The results on capital requirements."""

from solidez.tables.declaration import (
    BANK,
    Column,
    count,
    flag,
    fraction,
    number,
    pesos,
    result_table,
    text,
)

_COVERAGE = ("tier1", "total_capital", "not_covered")
_SPECIFICATION = count("specification", "The column of the paper's table 4, from 1 to 8.")


def _ratio(name: str, description: str, *, required: bool = True) -> Column:
    return fraction(name, description, required=required, bounded=False)


IRB_CAPITAL = result_table(
    "irb_capital",
    "The capital that the one-factor model requires for the loans of each lender and the system.",
    [BANK],
    [
        pesos("exposure", "Gross loans."),
        fraction("pd", "The probability of default: the past-due or risky ratio, with a floor."),
        fraction("lgd", "The loss given default."),
        fraction("rho", "The asset correlation at that PD."),
        fraction("irb_capital", "The paper's equation 10, as a share of exposure."),
        pesos("irb_capital_pesos", "`irb_capital` times exposure."),
        fraction("basel_capital", "Basel II's K, net of expected loss, as a share of exposure."),
        pesos("basel_capital_pesos", "`basel_capital` times exposure."),
        text(
            "lgd_source",
            "Whether LGD comes from the loans' guarantees or from the settings.",
            of=("guarantees", "default"),
        ),
        text("loans_source", "The table that gave the loans.", of=("loan_book", "balance_sheets")),
    ],
)

SOLVENCY = result_table(
    "solvency",
    "Each entity's regulatory capital, its ratios, and its excess over the month's requirements. "
    "Where a source is `proxy` they are estimates, and a negative excess is not a breach.",
    [BANK],
    [
        pesos("tier1", "Tier 1; NULL if only the total is known.", required=False, signed=True),
        pesos("tier2", "Tier 2, after its limit is applied.", required=False, signed=True),
        pesos("capital", "Regulatory capital (patrimonio técnico).", signed=True),
        pesos("rwa_credit", "Credit risk-weighted assets."),
        pesos("rwa", "Risk-weighted assets, with market and operational risk where given."),
        _ratio("solvency", "Capital over `rwa`."),
        _ratio("tier1_solvency", "Tier 1 over `rwa`.", required=False),
        _ratio("economic_capital", "Capital over `rwa_credit`, as the paper defines it."),
        pesos("excess_over_minimum", "Capital less the minimum.", signed=True),
        pesos(
            "excess_over_conservation",
            "As `excess_over_buffers`, with the conservation buffer alone.",
            signed=True,
        ),
        pesos(
            "excess_over_buffers",
            "The least excess of a known tier over its minimum, less the buffers. Only "
            "`buffer_shortfall` shows that they are met.",
            signed=True,
        ),
        text(
            "capital_source",
            "Reported totals, the tiers' components, or book equity as a proxy.",
            of=("reported", "components", "proxy"),
        ),
        text("rwa_source", "Reported, or standard weights as a proxy.", of=("reported", "proxy")),
        count("entities", "For a `system` that is not given, the entities summed.", required=False),
        _ratio("leverage", "Book equity over assets. Given whatever the status.", required=False),
        flag("as_reported", "Total capital and credit risk-weighted assets are both reported."),
        _ratio("minimum_with_buffers", "The minimum plus the buffers in force in the month."),
        _ratio("tier1_minimum", "The Tier 1 minimum, once its phase-in starts.", required=False),
        _ratio("cet1_solvency", "CET1 over `rwa`; NULL if CET1 is unknown.", required=False),
        flag("cet1_reported", "CET1 and credit risk-weighted assets are both reported."),
        _ratio("cet1_minimum", "The CET1 minimum, once the phase-in starts.", required=False),
        _ratio(
            "buffer_shortfall",
            "The CET1 that is proved to be lacking for the buffers, over `rwa`. It is 0 if they "
            "are proved to be met, and NULL if neither is proved or no buffer is in force.",
            required=False,
        ),
        _ratio(
            "estimated_solvency",
            "Book equity over assets at standard weights, even where solvency is reported.",
            required=False,
        ),
    ],
)

CAPITAL_COVERAGE = result_table(
    "capital_coverage",
    "Whether each lender's capital covers its IRB capital.",
    [BANK],
    [
        fraction("irb_capital", "Equation 10, as a share of exposure."),
        _ratio("economic_capital", "Capital over credit risk-weighted assets."),
        _ratio("tier1_ratio", "Tier 1 over credit risk-weighted assets.", required=False),
        text(
            "coverage",
            "Which capital covers `irb_capital`, comparing ratios as the paper does.",
            of=_COVERAGE,
        ),
        pesos("surplus", "Capital less IRB capital.", signed=True),
        pesos("tier1_surplus", "Tier 1 less IRB capital.", required=False, signed=True),
        text("coverage_in_pesos", "Which capital covers IRB capital, in pesos.", of=_COVERAGE),
        flag("proxy", "Capital or risk-weighted assets are approximated."),
        fraction("basel_capital", "Basel's K, net of expected loss, as a share of exposure."),
        _ratio("capital_to_loans", "Capital over gross loans."),
        pesos("basel_surplus", "Capital less Basel's K in pesos.", signed=True),
        text(
            "basel_coverage",
            "Which capital covers Basel's K, in pesos. The `irb` flag uses this.",
            of=_COVERAGE,
        ),
    ],
)

COUNTERCYCLICAL_BUFFER = result_table(
    "countercyclical_buffer",
    "The buffer that the system's real loan growth builds up and releases.",
    [],
    [
        _ratio("real_growth", "The real yearly growth of the system's gross loans."),
        number("z_score", "`real_growth` less `mean`, over `deviation`."),
        _ratio("band", "The level to reach at `z_score` or, if negative, the release (table 6)."),
        fraction("buffer", "The buffer held, as a share of risk-weighted assets."),
        _ratio("mean", "The mean in the z-score."),
        _ratio("deviation", "The standard deviation in the z-score."),
    ],
)

GROWTH_REQUIREMENT = result_table(
    "growth_requirement",
    "The minimum capital ratio that loan growth and secondary funding imply (equation 13).",
    [BANK],
    [
        _ratio("loan_growth", "The nominal yearly growth of gross loans."),
        fraction("secondary_funding", "Deposits that are not on demand, over all deposits."),
        _ratio("formula", "The formula's value, before the minimum and the cap apply."),
        _ratio("requirement", "`formula`, limited by the minimum ratio and the cap."),
    ],
)

CAPITAL_DETERMINANTS = result_table(
    "capital_determinants",
    "The FGLS coefficients of economic capital (equation 11), at each quarter's end.",
    [_SPECIFICATION, text("term", "The regressor; a dummy's name starts with `d_`.")],
    [
        number("estimate", "The coefficient. All variables are fractions."),
        number("std_error", "The coefficient's standard error."),
        fraction("p_value", "The two-sided normal p-value."),
    ],
)

CAPITAL_REGRESSIONS = result_table(
    "capital_regressions",
    "The sample and the Wald test of each regression of economic capital, at each quarter's end.",
    [_SPECIFICATION],
    [
        count("banks", "Banks in the panel."),
        count("observations", "Bank-quarters in the panel."),
        number("autocorrelation", "The errors' common AR(1) coefficient."),
        number("wald", "The Wald statistic for all coefficients being zero."),
        count("degrees_of_freedom", "The coefficients tested."),
        fraction("p_value", "The chi-squared p-value."),
    ],
)
