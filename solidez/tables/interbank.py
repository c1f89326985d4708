"""The interbank exposure matrix, the loans that it is built from, and its network indicators."""

from solidez.tables.declaration import (
    BANK,
    count,
    day,
    flag,
    fraction,
    number,
    pesos,
    result_table,
    text,
)

SOURCES = ("cud", "reported", "estimated")
LOAN_KINDS = ("interbank", "repo", "simultanea")

_LENDER = text("lender", "The party that lent.")
_BORROWER = text("borrower", "The party that borrowed.")
_SOURCE = text("source", "The matrix's source; NULL if it is empty.", required=False, of=SOURCES)

CUD_COVERAGE = result_table(
    "cud_coverage",
    "What the month's CUD records cover, and how many loans were found in them.",
    [],
    [
        day("first_day", "The first day with a payment."),
        day("last_day", "The last day with a payment."),
        count("days", "Days with a payment."),
        count("payments", "Payments of every kind."),
        count("uncoded_payments", "Payments with no code, or a code that `[cud]` does not list."),
        count("openings", "Payments whose code opens a loan."),
        count("reversals", "Payments whose code repays a loan."),
        count("matched_loans", "Uncoded loans that were repaid in the month."),
        pesos("matched_principal", "The principal of the matched loans."),
    ],
)

CUD_LOAN_LEGS = result_table(
    "cud_loan_legs",
    "The month's payments whose code opens or repays a loan.",
    [count("leg", "The payment's number within the month.")],
    [
        day("date", "The settlement day."),
        _LENDER,
        _BORROWER,
        text("kind", "The kind of loan.", of=LOAN_KINDS),
        flag("reversal", "Whether the payment repays a loan."),
        pesos("amount", "The amount paid. A reversal's includes interest."),
        text("reference", "The payment's reference.", required=False),
    ],
    confidential=True,
)

CUD_MATCHED_LOANS = result_table(
    "cud_matched_loans",
    "Pairs of uncoded payments that look like a loan and its repayment in the month (Furfine).",
    [count("loan", "The loan's number within the month.")],
    [
        _LENDER,
        _BORROWER,
        day("opened", "The day on which it was lent."),
        day("repaid", "The day on which it was repaid."),
        pesos("principal", "The amount lent."),
        pesos("interest", "The repayment minus the principal."),
        fraction("rate", "Simple yearly interest, actual/360.", bounded=False),
    ],
    confidential=True,
)

INTERBANK_EXPOSURES = result_table(
    "interbank_exposures",
    "Who owes whom, among banks and `outside`, which is everyone else. An empty network has no "
    "rows. A matrix that cannot be known is one row from `outside` to `outside`, with a status.",
    [_LENDER, _BORROWER],
    [
        pesos("amount", "The amount owed, above zero."),
        text("source", "Where the matrix comes from. An estimated one is a proxy.", of=SOURCES),
        pesos("secured", "The part in repos and simultáneas, for a CUD matrix.", required=False),
    ],
)

INTERBANK_RECONCILIATION = result_table(
    "interbank_reconciliation",
    "Each bank's totals in the matrix, compared with those on its balance sheet.",
    [BANK],
    [
        _SOURCE,
        pesos("lent", "What it is owed in the matrix."),
        pesos("sheet_lent", "What it is owed on its balance sheet.", required=False),
        pesos("lent_gap", "`lent` minus `sheet_lent`.", required=False, signed=True),
        pesos("borrowed", "What it owes in the matrix."),
        pesos("sheet_borrowed", "What it owes on its balance sheet.", required=False),
        pesos("borrowed_gap", "`borrowed` minus `sheet_borrowed`.", required=False, signed=True),
        flag("reconciles", "Whether the gaps are within the tolerance."),
    ],
)

INTERBANK_NETWORK = result_table(
    "interbank_network",
    "The network among banks, without `outside`. A link goes from borrower to lender.",
    [],
    [
        _SOURCE,
        count("banks", "Banks with a balance sheet or a place in the matrix."),
        count("participants", "Banks with a link."),
        count("links", "Ordered pairs of banks in which one owes the other."),
        fraction(
            "density", "Links over n(n - 1), for n banks; NULL if n is under 2.", required=False
        ),
        number("mean_degree", "Links per participant; NULL with no participant.", required=False),
        *(
            count(f"{end}_{side}_degree", f"The {word} {who} that a participant has.")
            for side, who in (("out", "lenders"), ("in", "borrowers"))
            for end, word in (("min", "fewest"), ("max", "most"))
        ),
        *(
            fraction(
                f"{side}_centralisation",
                f"Freeman's index of {side}-degrees, over (n - 1)(n - 2); NULL under three banks.",
                required=False,
                bounded=False,
            )
            for side in ("out", "in")
        ),
        count("concentrated_borrowers", "Banks that depend on one lender."),
        pesos("amount", "All that banks owe each other."),
        pesos("lent_outside", "What `outside` owes banks."),
        pesos("borrowed_outside", "What banks owe `outside`."),
    ],
)

INTERBANK_CENTRALITY = result_table(
    "interbank_centrality",
    "Each bank's place in the network among banks, without `outside`.",
    [BANK],
    [
        _SOURCE,
        count("out_degree", "Banks that it owes."),
        count("in_degree", "Banks that owe it."),
        fraction("normalised_out_degree", "`out_degree` over n - 1.", required=False),
        fraction("normalised_in_degree", "`in_degree` over n - 1.", required=False),
        pesos("borrowed", "What it owes banks."),
        pesos("lent", "What banks owe it."),
        text("main_lender", "The bank that it owes most; NULL if it owes none.", required=False),
        fraction("main_lender_share", "That bank's share of `borrowed`.", required=False),
        flag("concentrated", "Whether `main_lender_share` is above `interbank.concentration`."),
        fraction(
            "debt_rank",
            "The share of capital that its unpaid debts alone cost other banks, weighted by their "
            "lending. It omits fire sales, which `stress_summary` includes. "
            "NULL if it reaches a bank whose capital is unknown.",
            required=False,
        ),
    ],
)
