"""Exposures from CUD's loans, with notes on what the records cannot show."""

import pandas as pd

from solidez.core.months import describe_months, month_end, month_label, month_range, spans
from solidez.models.interbank.ledger import IN_PARTS, NO_OPENING, SAME_DAY, follow_loans
from solidez.models.interbank.payments import CudLoans
from solidez.models.interbank.settings import InterbankSettings
from solidez.tables.status import NoResult, Status

_DAY = pd.Timedelta(days=1)
# Holy Thursday to Easter Sunday is the longest that the system stays closed.
_LONGEST_CLOSURE = 4 * _DAY


def cud_positions(
    records: CudLoans, month: pd.Timestamp, settings: InterbankSettings
) -> tuple[pd.DataFrame, list[str]]:
    """Measure the month's exposures from CUD loans, in the way that `settings.measure` names.

    Parameters
    ----------
    records : CudLoans
        The coverage and the legs of every month so far, each with a `month` column, and the matched
        loans of this month.
    month : Timestamp
        The first day of the month.
    settings : InterbankSettings
        The `[interbank]` settings.

    Returns
    -------
    rows : DataFrame
        `lender`, `borrower`, `amount` and its `secured` part, in pesos. A pair can have several
        rows.
    notes : list[str]
        Cautions on the rows.

    Raises
    ------
    NoResult
        If the month has no payments, or if no loan is found and one may have been missed.
    """
    coverage = records.coverage.set_index("month").sort_index()
    if month not in coverage.index:
        raise NoResult(Status.MISSING_INPUT, "There are no CUD payments for the month.")
    current = coverage.loc[month]
    matched = records.matched.assign(kind="interbank")
    doubts: list[str] = []
    if settings.measure == "last_day_flows":
        rows, notes = _flows(records.legs, matched, current["last_day"])
    else:
        rows, notes, doubts = _open_loans(records.legs, matched, coverage, month, settings)
    if current["uncoded_payments"]:
        unseen = (
            f"Loans still open among {current['uncoded_payments']:,} uncoded payments are not "
            f"seen; matching found {len(matched):,} that were repaid in the month."
        )
        (doubts if len(matched) or records.legs.empty else notes).append(unseen)
    rows = rows[rows["amount"] > 0]
    if rows.empty and doubts:
        if len(matched) and settings.measure != "average":
            doubts.append('List the loans\' codes under [cud], or set measure = "average".')
        raise NoResult(Status.INCOMPLETE, " ".join(["CUD shows no open loan.", *doubts]))
    secured = rows["amount"].where(rows["kind"] != "interbank", 0)
    return rows[["lender", "borrower", "amount"]].assign(secured=secured), notes + doubts


def _flows(
    legs: pd.DataFrame, matched: pd.DataFrame, day: pd.Timestamp
) -> tuple[pd.DataFrame, list[str]]:
    repaid = matched[matched["repaid"] == day]
    repaid = repaid.assign(amount=repaid["principal"] + repaid["interest"])
    note = f"Openings and repayments of {day:%Y-%m-%d}, not positions."
    return pd.concat([legs[legs["date"] == day], repaid], ignore_index=True), [note]


def _open_loans(
    legs: pd.DataFrame,
    matched: pd.DataFrame,
    coverage: pd.DataFrame,
    month: pd.Timestamp,
    settings: InterbankSettings,
) -> tuple[pd.DataFrame, list[str], list[str]]:
    """The rows, their notes, and the reasons why an empty result could be wrong."""
    end, term = month_end(month), settings.max_term_days * _DAY
    first_months = [first for first, _ in spans(list(coverage.index))]
    ledger = follow_loans(legs, first_months, settings)
    loans, doubtful = ledger.loans, ledger.doubtful[ledger.doubtful["date"] >= month]
    unpaid = loans["repaid"].isna()
    expiry = loans["opened"] + term + _DAY
    stranded = unpaid & (loans["opened"] < first_months[-1]) & (expiry > month)
    expired = unpaid & ~stranded & expiry.between(month, end)

    def read_as(reading: str) -> pd.Series:
        return doubtful.loc[doubtful["reading"] == reading, "amount"]

    notes = _coverage_notes(coverage, month, term)
    notes += _counted(read_as(IN_PARTS), "Reversals taken as part or joint repayments")
    notes += _counted(read_as(NO_OPENING), "Reversals with no opening, left out")
    doubts = _counted(
        read_as(SAME_DAY),
        "Loans taken as repaid with interest on their own day, which may renew unseen ones",
    )
    doubts += _counted(
        loans.loc[stranded, "principal"], "Loans left out, as a missing month may have repaid them"
    )
    doubts += _counted(
        loans.loc[expired, "principal"], f"Loans dropped, unpaid after {term.days} days"
    )

    loans = loans.assign(repaid=loans["repaid"].fillna(expiry))[~stranded]
    if not matched.empty:
        loans = pd.concat([loans, matched], ignore_index=True)
    first = month if settings.measure == "average" else end
    nights = (loans["repaid"].clip(upper=end + _DAY) - loans["opened"].clip(lower=first)).dt.days
    if settings.measure == "average":
        notes.insert(0, "The mean of the month's daily positions.")
    weight = nights.clip(lower=0) / ((end - first).days + 1)
    return loans.assign(amount=loans["principal"] * weight), notes, doubts


def _coverage_notes(coverage: pd.DataFrame, month: pd.Timestamp, term: pd.Timedelta) -> list[str]:
    """Notes on the gaps in the records, as far back as a loan can last."""
    notes, horizon = [], month_end(month) - term
    start = coverage.index[0]
    if start > horizon:
        notes.append(f"Loans opened before {month_label(start)} are not seen.")
    recent = [each for each in month_range(start, month) if month_end(each) >= horizon]
    if missing := [each for each in recent if each not in coverage.index]:
        notes.append(f"CUD has no records for {describe_months(missing)}.")
    partial = [
        each
        for each, days in coverage[coverage.index.isin(recent)].iterrows()
        if max(days["first_day"] - each, month_end(each) - days["last_day"]) > _LONGEST_CLOSURE
    ]
    if partial:
        notes.append(f"The records cover only part of {describe_months(partial)}.")
    return notes


def _counted(amounts: pd.Series, what: str) -> list[str]:
    return [f"{what}: {len(amounts):,}, for {amounts.sum():,.0f} pesos."] if len(amounts) else []
