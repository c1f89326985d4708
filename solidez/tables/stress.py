"""What-ifs on the contagion model."""

from solidez.tables.declaration import BANK, count, flag, fraction, pesos, result_table, text

_WHAT_IF = text(
    "what_if", "Its name in the settings, or `fail:` and the id of the bank that fails."
)

STRESS_SUMMARY = result_table(
    "stress_summary",
    "Each what-if's effect on the system. Counts and losses leave out the banks that it fails.",
    [_WHAT_IF],
    [
        text("description", "What is assumed."),
        count("defaults", "Banks that default."),
        count("breaches", "Banks that end under the minimum, those that default included."),
        count("sellers", "Banks that sell securities."),
        count("rounds", "The last round in which any bank defaults or starts to sell."),
        fraction("price", "The final price of securities; 1 before the what-if."),
        pesos("loan_loss", "The loss on loans that the what-if sets."),
        pesos("securities_loss", "The loss on securities, from the set fall and from sales."),
        pesos(
            "interbank_loss",
            "Interbank loans that banks do not collect; NULL if the matrix is unknown.",
            required=False,
        ),
        pesos("outside_loss", "The same, for lenders outside the model.", required=False),
        fraction(
            "capital_lost",
            "The banks' three losses over their capital; NULL if they had none.",
            required=False,
            bounded=False,
        ),
        count("added_defaults", "The defaults that would not happen with no what-if."),
        fraction(
            "added_capital_lost",
            "`capital_lost`, less what the same banks lose with no what-if.",
            required=False,
            bounded=False,
        ),
        text("exposure_source", "The interbank matrix's `source`, `none` or `unknown`."),
    ],
)

CONTAGION_BOUND = result_table(
    "contagion_bound",
    "The harm of each bank's failure on a pessimistic matrix: secured debts too, over few links.",
    [BANK],
    [
        count("added_defaults", "The other banks that its failure makes default."),
        fraction(
            "added_capital_lost",
            "What its failure costs the other banks, over their capital; NULL if they had none.",
            required=False,
            bounded=False,
        ),
        pesos("interbank_loss", "Interbank loans that the other banks do not collect."),
        pesos("matrix_amount", "All that banks owe each other in that matrix."),
    ],
)

STRESS_RESULTS = result_table(
    "stress_results",
    "Each bank under each what-if. One that the what-if fails has no losses and no figures after.",
    [_WHAT_IF, BANK],
    [
        text("name", "The bank's name.", required=False),
        flag("failed", "Whether the what-if fails it."),
        count("default_round", "The round in which it defaults; NULL if never.", required=False),
        count("sale_round", "The round in which it starts to sell; NULL if never.", required=False),
        flag("breached", "Whether it ends under the minimum solvency."),
        fraction("solvency_before", "Capital over risk-weighted assets.", bounded=False),
        fraction(
            "solvency_after",
            "The same after losses and sales; NULL if no asset is left that carries risk.",
            required=False,
            bounded=False,
        ),
        pesos("capital_before", "Its capital.", signed=True),
        pesos("capital_after", "That less its three losses.", required=False, signed=True),
        pesos("loan_loss", "The loss on loans that the what-if sets.", required=False),
        pesos("securities_loss", "The loss on its securities, sold or kept.", required=False),
        pesos("interbank_loss", "Interbank loans that it does not collect.", required=False),
        pesos(
            "unpaid",
            "Interbank debt that it does not pay; NULL if the matrix is unknown.",
            required=False,
        ),
        pesos("sold", "Securities that it sells, at their value before the what-if."),
        fraction("price", "The final price of securities; 1 before the what-if."),
    ],
)
