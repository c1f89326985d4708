"""Why a result has no figures. Every result row has `ok` or one of these in `status`."""

from enum import StrEnum


class Status(StrEnum):
    """The `status` of a result row. The row's `note` gives the details."""

    OK = "ok"
    MISSING_INPUT = "missing_input"
    TOO_LITTLE_HISTORY = "too_little_history"
    NOT_CONVERGED = "not_converged"
    EXPLOSIVE = "explosive"
    CONSTANT_SERIES = "constant_series"
    INCOMPLETE = "incomplete"
    PRICE_COLLAPSE = "price_collapse"
    STOPPED_TRADING = "stopped_trading"
    NO_CRISIS_PATH = "no_crisis_path"
    EMPTY_COHORT = "empty_cohort"
    ZERO_BALANCE = "zero_balance"
    NO_SHARES = "no_shares"
    NO_BALANCE_SHEET = "no_balance_sheet"
    INFEASIBLE = "infeasible"
    ZERO_RATIO = "zero_ratio"
    GAP = "gap"
    TOO_FEW_DEFAULTS = "too_few_defaults"
    ERRATIC = "erratic"
    NOT_REACHED = "not_reached"
    REORGANISED = "reorganised"
    WRONG_SIGN = "wrong_sign"
    CALM_SAMPLE = "calm_sample"


class NoResult(Exception):
    """Raised when a model cannot give a reliable figure.

    The caller catches it and writes its `columns` in the row, instead of the figures.

    Parameters
    ----------
    status : Status
        The kind of problem.
    note : str
        The details, in words for the reader of the table.
    """

    def __init__(self, status: Status, note: str) -> None:
        super().__init__(status, note)
        self.status = status
        self.note = note

    def __str__(self) -> str:
        return f"{self.status}: {self.note}"

    @property
    def columns(self) -> dict[str, str]:
        """The `status` and `note` of the row that has no figures."""
        return {"status": self.status.value, "note": self.note}


def joined(*notes: object, separator: str = " ") -> str | None:
    """Join notes without repeats, skipping any that is empty or not text. None if none is left."""
    return separator.join(dict.fromkeys(n for n in notes if isinstance(n, str) and n)) or None
