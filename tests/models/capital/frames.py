import pandas as pd

from solidez.tables.conform import conform, to_arrow
from solidez.tables.losses import BANK_LGD
from solidez.tables.sources import BALANCE_SHEETS, LOAN_BOOK

MONTH = pd.Timestamp("2024-12-01")


def typed(table, rows):
    """The rows as a step receives them."""
    return to_arrow(table, pd.DataFrame(rows)).to_pandas(date_as_object=False)


NO_LGD = typed(BANK_LGD, [])


def sheets(*rows):
    base = {"month": MONTH, "bank": "a", "total_assets": 1000, "liabilities": 880, "equity": 120}
    return typed(BALANCE_SHEETS, [base | row for row in rows])


def book(*rows):
    base = {"month": MONTH, "bank": "a", "modality": "commercial", "gross": 1000, "past_due": 68}
    return typed(LOAN_BOOK, [base | row for row in rows])


def stored(table, rows):
    """The rows once they have been held to the table's declaration."""
    return conform(table, rows, MONTH).to_pandas().set_index(list(table.key[1:] or table.key))
