"""The results on contagion and macroprudential capital."""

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
from solidez.tables.interbank import SOURCES

_BASIS = text(
    "basis",
    "Whether banks hold their actual capital or their required capital.",
    of=("actual", "required"),
)
_EXPOSURE_SOURCE = text(
    "exposure_source",
    "The interbank matrix's source; `none` if it is empty.",
    of=(*SOURCES, "none", "unknown"),
)
_MEASURE = text(
    "risk_measure",
    "The estimator of the value at risk, or `expected_shortfall` if that was used instead.",
    of=("harrell_davis", "arch", "expected_shortfall"),
)
_RESIDUAL = fraction(
    "residual", "The largest gap between a bank's solvency and its target.", bounded=False
)
_SEARCH = (
    flag("converged", "Whether capital reached its fixed point."),
    count("iterations", "The number of iterations, over all methods of search."),
    _RESIDUAL,
    _MEASURE,
)
_REQUIRED_CAPITAL = pesos("required_capital", "The capital required of the bank: the fixed point.")
_REQUIRED_SOLVENCY = fraction(
    "required_solvency", "`required_capital` divided by risk-weighted assets.", bounded=False
)
_STATE = text(
    "state",
    "Actual capital compared with required capital. `balanced` is within the tolerance.",
    of=("undercapitalised", "overcapitalised", "balanced"),
)
_SHOCK_MEAN = fraction("shock_mean", "The normal shock's mean, as a share of the shocked loans.")

_EVENTS = {
    "default": "the bank defaults: its assets are less than its debts",
    "shock_default": "the shock alone makes the bank default",
    "fire_sale_default": "the bank survives the shock, but not the fall in securities",
    "interbank_default": "the bank defaults only because its interbank borrowers default",
    "breach": "the bank is under the minimum solvency after its sales",
    "sale": "the bank sells securities",
}
_RATIOS = {
    "interbank_assets_ratio": "Interbank loans in the matrix, over assets.",
    "interbank_liabilities_ratio": "Interbank debts in the matrix, over assets.",
    "risky_ratio": "Risky loans over gross loans.",
    "risky_ratio_gap": "`risky_ratio` minus its unweighted mean over banks.",
    "past_due_ratio": "Past-due loans over gross loans.",
    "past_due_ratio_gap": "`past_due_ratio` minus its unweighted mean over banks.",
    "debt_ratio": "Liabilities over assets.",
    "debt_ratio_gap": "`debt_ratio` minus its unweighted mean over banks.",
}
_INDICATORS = (
    *(fraction(name, words, required=False, bounded=False) for name, words in _RATIOS.items()),
    number("leverage", "Assets over book equity, where that is positive.", required=False),
    number("leverage_gap", "`leverage` minus its unweighted mean over banks.", required=False),
)

MACROPRUDENTIAL_CAPITAL = result_table(
    "macroprudential_capital",
    "The system's capital, divided among banks by what each bank adds to the system's risk.",
    [BANK],
    [
        pesos("capital", "The capital that the bank holds.", signed=True),
        pesos("rwa", "Its risk-weighted assets, as in `solvency`."),
        fraction("solvency", "`capital` over `rwa`.", bounded=False),
        _REQUIRED_CAPITAL,
        pesos(
            "required_capital_se",
            "The simulation's standard error, without the feedback from capital to risk.",
        ),
        _REQUIRED_SOLVENCY,
        fraction(
            "capital_change",
            "`required_capital` over `capital`, minus 1; NULL unless capital is positive.",
            required=False,
            bounded=False,
        ),
        flag("at_floor", "Whether the floor, and not the bank's risk, sets the requirement."),
        pesos(
            "incremental_var",
            "What the bank adds to the system's risk when all banks hold the required capital.",
            signed=True,
        ),
        pesos("incremental_var_se", "The simulation's standard error of `incremental_var`."),
        *_SEARCH,
        text("capital_source", "As in `solvency`.", of=("reported", "components", "proxy")),
        text("rwa_source", "As in `solvency`.", of=("reported", "proxy")),
        _EXPOSURE_SOURCE,
    ],
)

MACROPRUDENTIAL_RANGE = result_table(
    "macroprudential_range",
    "Each bank's macroprudential capital over the sizes of shock in `contagion.shock_range`.",
    [BANK],
    [
        fraction("solvency", "As in `macroprudential_capital`.", bounded=False),
        *(
            column
            for end in ("lowest", "highest")
            for column in (
                fraction(
                    f"{end}_required_solvency", f"The {end} required solvency.", bounded=False
                ),
                fraction(
                    f"{end}_capital_change",
                    f"The {end} requirement over `solvency`, minus 1; NULL if capital <= 0.",
                    required=False,
                    bounded=False,
                ),
                fraction(f"{end}_shock", f"The {end} mean shock tried."),
            )
        ),
        flag("proxy", "Capital, risk weights or the interbank matrix are approximated."),
    ],
)

CONTAGION_SUMMARY = result_table(
    "contagion_summary",
    "The month's model as a whole. If the search fails, the other figures are still given.",
    [],
    [
        count("banks", "Banks in the model."),
        count("banks_left_out", "Banks with a balance sheet that could not be modelled."),
        count("scenarios", "Scenarios drawn."),
        fraction("tail", "The probability of a loss beyond the value at risk."),
        _EXPOSURE_SOURCE,
        pesos("capital", "The banks' capital.", signed=True),
        fraction(
            "solvency", "`capital` divided by the banks' risk-weighted assets.", bounded=False
        ),
        number("alpha", "The fall in the log price of securities for each peso sold."),
        pesos("value_at_risk", "The system's value at risk at the banks' actual capital."),
        pesos("value_at_risk_se", "The simulation's standard error of `value_at_risk`."),
        pesos(
            "arch_value_at_risk",
            "The value at risk by ARCH regression, if `contagion.quantile` is `arch`.",
            required=False,
        ),
        fraction(
            "kupiec_p",
            "The p-value of the ARCH estimate's test of unconditional coverage.",
            required=False,
        ),
        fraction(
            "christoffersen_p",
            "The p-value of the ARCH estimate's test of independence.",
            required=False,
        ),
        pesos("capital_moved", "What the undercapitalised banks would have to raise."),
        *_SEARCH,
    ],
)

CONTAGION_LOSSES = result_table(
    "contagion_losses",
    "Losses by channel, of each bank, of `outside` lenders, and of the `system`, their sum.",
    [
        BANK,
        _BASIS,
        text(
            "channel",
            "Where the loss comes from. A debt left unpaid is a negative `interbank` loss.",
            of=("shock", "fire_sales", "interbank", "total"),
        ),
    ],
    [
        pesos("expected_loss", "The mean loss. The channels add up to the total.", signed=True),
        pesos(
            "value_at_risk",
            "The quantile of this channel's loss. The channels do not add up to the total.",
            signed=True,
        ),
        pesos(
            "tail_loss",
            "The mean loss in the scenarios with the worst total loss. The channels add up.",
            signed=True,
        ),
        *(
            pesos(f"{name}_se", f"The simulation's standard error of `{name}`.")
            for name in ("expected_loss", "value_at_risk", "tail_loss")
        ),
    ],
)

CONTAGION_PROBABILITIES = result_table(
    "contagion_probabilities",
    "Probabilities under the shock. For `system`, the event happens at one bank or more.",
    [BANK, _BASIS],
    [
        fraction(f"{event}_probability{suffix}", words, required=event != "interbank_default")
        for event, meaning in _EVENTS.items()
        for suffix, words in (
            ("", f"The probability that {meaning}."),
            ("_se", "Its standard error."),
        )
    ],
)

MACROPRUDENTIAL_ITERATIONS = result_table(
    "macroprudential_iterations",
    "The search for the fixed point. Each method starts again from the banks' actual capital.",
    [count("iteration", "The iteration's number, from 1."), BANK],
    [
        text(
            "method", "The rule that moves capital.", of=("fixed_step", "adaptive_step", "anderson")
        ),
        _MEASURE,
        pesos("capital", "The capital tried."),
        fraction("solvency", "`capital` divided by risk-weighted assets.", bounded=False),
        fraction(
            "target_solvency", "The bank's target solvency at this allocation.", bounded=False
        ),
        _RESIDUAL,
    ],
)

MACROPRUDENTIAL_COMPARISON = result_table(
    "macroprudential_comparison",
    "The indicators of banks that hold less, or more, capital than is required of them.",
    [BANK],
    [_STATE, *_INDICATORS],
)

MACROPRUDENTIAL_GROUPS = result_table(
    "macroprudential_groups",
    "The unweighted means of `macroprudential_comparison` over the banks in each state.",
    [_STATE],
    [count("banks", "Banks in that state."), *_INDICATORS],
)

SWEEP_AGREEMENT = result_table(
    "sweep_agreement",
    "Whether required capital is the same for every gamma, at each size of shock.",
    [_SHOCK_MEAN],
    [
        flag("agree", "Whether all gammas converged, within `contagion.sweep.agreement`."),
        count("gammas", "The number of gammas tried."),
        count("converged", "The number of gammas that converged."),
        fraction("spread", "The widest range of a bank's required solvency.", bounded=False),
        text("widest_bank", "The bank with that range."),
    ],
)

SWEEP_CAPITAL = result_table(
    "sweep_capital",
    "Required capital at each size of shock and each gamma.",
    [_SHOCK_MEAN, fraction("gamma", "The largest step towards the target."), BANK],
    [_REQUIRED_CAPITAL, _REQUIRED_SOLVENCY, *_SEARCH],
)
