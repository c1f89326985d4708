"""What-ifs on the contagion model."""

from solidez.tables.declaration import BANK, count, flag, fraction, pesos, result_table, text

_WHAT_IF = text(
    "what_if", "The what-if's name in the settings, or `fail:` and the id of the bank that fails."
)

STRESS_SUMMARY = result_table(
    "stress_summary",
    "Each what-if's effect on the system. Counts and losses leave out the banks assumed to fail.",
    [_WHAT_IF],
    [
        text("description", "What is assumed."),
        count("defaults", "Banks that default."),
        count(
            "breaches", "Banks that end under the minimum solvency, including those that default."
        ),
        count("sellers", "Banks that sell securities."),
        count("rounds", "The last round in which any bank defaults or starts to sell."),
        fraction("price", "The final price of securities; 1 before the what-if."),
        pesos("loan_loss", "The assumed loss on loans."),
        pesos("securities_loss", "The loss on securities, from the assumed fall and from sales."),
        pesos(
            "interbank_loss",
            "Interbank loans that banks do not collect; NULL if the matrix is unknown.",
            required=False,
        ),
        pesos(
            "outside_loss",
            "Interbank loans that lenders outside the model do not collect.",
            required=False,
        ),
        fraction(
            "capital_lost",
            "Loan, securities and interbank losses over the banks' capital; NULL with no capital.",
            required=False,
            bounded=False,
        ),
        count("added_defaults", "The defaults that would not happen with no what-if."),
        fraction(
            "added_capital_lost",
            "`capital_lost` minus what the same banks lose with no what-if.",
            required=False,
            bounded=False,
        ),
        text("exposure_source", "The interbank matrix's `source`, `none` or `unknown`."),
    ],
)

CONTAGION_BOUND = result_table(
    "contagion_bound",
    "The harm from each bank's failure on a pessimistic matrix, with secured debts and few links.",
    [BANK],
    [
        count("added_defaults", "The other banks that its failure makes default."),
        fraction(
            "added_capital_lost",
            "What its failure costs the other banks, over their capital; NULL with no capital.",
            required=False,
            bounded=False,
        ),
        pesos("interbank_loss", "Interbank loans that the other banks do not collect."),
        pesos("matrix_amount", "All that banks owe each other in that matrix."),
    ],
)

STRESS_RESULTS = result_table(
    "stress_results",
    "Each bank under each what-if. A bank assumed to fail has no losses or final figures.",
    [_WHAT_IF, BANK],
    [
        text("name", "The bank's name.", required=False),
        flag("failed", "Whether the what-if assumes that the bank fails."),
        count("default_round", "The round in which it defaults; NULL if never.", required=False),
        count("sale_round", "The round in which it starts to sell; NULL if never.", required=False),
        flag("breached", "Whether it ends under the minimum solvency."),
        fraction("solvency_before", "Capital over risk-weighted assets.", bounded=False),
        fraction(
            "solvency_after",
            "Solvency after losses and sales; NULL if no risk-weighted assets remain.",
            required=False,
            bounded=False,
        ),
        pesos("capital_before", "Its capital before the what-if.", signed=True),
        pesos(
            "capital_after",
            "Its capital after loan, securities and interbank losses.",
            required=False,
            signed=True,
        ),
        pesos("loan_loss", "The assumed loss on loans.", required=False),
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
