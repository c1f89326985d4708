"""Computes balance sheets and the loan book from CUIF accounts, in any layout."""

import pandas as pd

from solidez.core.entities import MODALITIES
from solidez.sources.extract import PLACE, Extract
from solidez.sources.readers.account_balances import Ledger
from solidez.sources.readers.account_identities import ROUNDING, withheld_items
from solidez.sources.readers.account_map import derived_items, spelt
from solidez.sources.readers.sfc_records import KEY, Records, latest, settle, to_rows
from solidez.sources.settings import SourceSettings
from solidez.tables.sources import BALANCE_SHEETS, LOAN_BOOK, RATINGS

_RATED = [f"rated_{rating.lower()}" for rating in RATINGS]
_WITH_TRANSFERS = (
    "Run `solidez fetch`, or download the month with accounts 140000, 141600, 141800 and those of "
    "provisions."
)
_OTHER_SOURCE = (
    "Add the SFC's loans by product (`solidez fetch`), or its Indicadores gerenciales workbook."
)


def ledger_extracts(records: Records, settings: SourceSettings, described_as: str) -> list[Extract]:
    """Make the extracts from records with `account`, `value` in pesos and, optionally, `name`."""
    frame, held = settle(latest(records.frame, KEY), "account", ["value"])
    ledger = Ledger(frame, settings, records)
    short = _is_short(ledger, own_total="gross_loans" in settings.accounts)
    usable = _transfers_are_split(ledger) & ~short
    books = {modality: _modality(ledger, modality, usable) for modality in MODALITIES}
    sheets = _balance_sheets(ledger, books, short)
    _withhold(ledger, sheets, books)
    labels = frame.groupby(KEY)[[name for name in (PLACE, "name") if name in frame]].first()
    sheets = sheets.dropna(how="all").round(2)
    _doubt_unchecked(ledger, sheets)
    _doubt_lacking(ledger, settings)
    loans = pd.concat(books, names=["modality"]).dropna(subset="gross").round(2)
    notes = records.notes + ledger.notes()
    loan_accounts = {code for m in MODALITIES for code in ledger.items[f"{m}_gross"]}
    has_loans = len(loans) or (held and records.frame["account"].isin(loan_accounts).any())
    return [
        Extract(
            table,
            described_as,
            to_rows(table, rows.reset_index().join(labels, on=KEY) if len(rows) else rows),
            notes if table is BALANCE_SHEETS else (),
            partial=True,
            issued=records.issued,
            held_back=held,
            derived=derived_items() if table is BALANCE_SHEETS else frozenset(),
        )
        for table, rows in ((BALANCE_SHEETS, sheets), (LOAN_BOOK, loans))
        if has_loans or table is BALANCE_SHEETS
    ]


def _same(parts: pd.Series, total: pd.Series | float) -> pd.Series:
    return (parts - total).abs() <= ROUNDING * abs(total)


def _net_and_provisions(ledger: Ledger) -> pd.Series:
    return ledger.known("net_loans") + ledger.found("provisions").fillna(0.0)


def _is_short(ledger: Ledger, *, own_total: bool) -> pd.Series:
    """Mark the entity-months that lack some loans. A user's own total may omit some on purpose."""
    least = ledger.stated("net_loans") if own_total else _net_and_provisions(ledger)
    short = ledger.known("gross_loans") < least * (1 - ROUNDING)
    ledger.doubt(
        "gross loans of {} are below net loans plus provisions, so they and their modalities are "
        f"left empty. {_WITH_TRANSFERS}",
        short,
    )
    return short


def _doubt_unchecked(ledger: Ledger, sheets: pd.DataFrame) -> None:
    """Add a note where a partial download cannot show whether it has all the loans."""
    loans = sheets[["gross_loans", *(f"{modality}_loans" for modality in MODALITIES)]]
    given = (loans > 0).any(axis=1).reindex(ledger.whole.index, fill_value=False)
    checked = _same(ledger.found("gross_loans"), _net_and_provisions(ledger))
    selected = ~(ledger.whole & ledger.shown_downloaded("transfer_rights"))
    ledger.doubt(
        "the loans of {} are too low if there are transfer rights, and the file has too few "
        f"accounts to tell. {_WITH_TRANSFERS}",
        given & selected & ~checked & (ledger.found("transfer_rights") == 0),
    )


def _transfers_are_split(ledger: Ledger) -> pd.Series:
    """Mark the entity-months whose transfer rights are zero or are all assigned to modalities."""
    rights = ledger.items["transfer_rights"]
    items = (f"{modality}_{part}" for modality in MODALITIES for part in ("gross", "transfers"))
    placed = (code for item in items for code in ledger.items[item] if ledger.is_transfer(code))
    split = _same(ledger.total(placed), ledger.stated("transfer_rights") if rights else 0.0)
    ledger.doubt(
        "the transfer rights of {} are not split by modality, so only total loans are given. "
        + _OTHER_SOURCE,
        ~split,
    )
    return split


def _employee_loans(ledger: Ledger, modality: str) -> pd.Series | float:
    """Return the loans to employees that the SFC counts in this modality (housing or consumer)."""
    item = f"{modality}_employees"
    if not ledger.items.get(item):
        return 0.0
    parts = {name: ledger.found(name).fillna(0.0) for name in ledger.items if "_employees" in name}
    split = _same(pd.DataFrame(parts).sum(axis=1), ledger.known("employee_loans"))
    ledger.doubt(
        "loans to employees of {} are not split by modality, so consumer and housing loans are "
        f"left out. {_OTHER_SOURCE}",
        ~split & ledger.known("employee_loans").notna(),
    )
    return ledger.stated(item).mask(split, parts[item])


def _modality(ledger: Ledger, modality: str, usable: pd.Series) -> pd.DataFrame:
    gross = ledger.known(f"{modality}_gross") + _employee_loans(ledger, modality)
    gross = (gross + ledger.total(ledger.items[f"{modality}_transfers"])).where(usable)
    book = pd.DataFrame({name: ledger.found(f"{modality}_{name}") for name in _RATED})
    rated = _same(book.sum(axis=1), gross)
    ledger.doubt(
        f"the ratings of {modality} loans of {{}} do not add up to gross loans, and are left "
        f"empty. {_OTHER_SOURCE}",
        ~rated & gross.notna() & book.notna().any(axis=1),
    )
    book = book.fillna(0.0).where(rated, axis=0)
    book["risky"] = book[_RATED[1:]].sum(axis=1, skipna=False)
    book["provisions"] = ledger.known(f"{modality}_provisions")
    return book.assign(gross=gross, past_due=_past_due(ledger, modality, gross).where(usable))


def _past_due(ledger: Ledger, modality: str, gross: pd.Series) -> pd.Series:
    """Return past-due loans, from the memorandum accounts of current and past-due principal."""
    current, arrears = f"{modality}_current", f"{modality}_past_due"
    late = ledger.found(arrears)
    proven = _same(ledger.found(current).fillna(0.0) + late.fillna(0.0), gross)
    past_due = late.fillna(0.0).where(proven)
    if modality == "housing":
        # Up to four months only the instalments are past due, so the parts need not add up.
        past_due = past_due.fillna(ledger.known(arrears).where(ledger.found(current).notna()))
    else:
        rest = gross - ledger.stated(current)
        past_due = past_due.fillna(rest.where(late.isna() & (rest >= 0) & ~ledger.whole))
    past_due = past_due.fillna(ledger.stated(arrears))
    ledger.doubt(
        f"current and past-due {modality} loans of {{}} do not add up to gross loans, so past_due "
        f"is left empty. {_OTHER_SOURCE}",
        ledger.whole & gross.notna() & past_due.isna(),
    )
    return past_due


def _balance_sheets(
    ledger: Ledger, books: dict[str, pd.DataFrame], short: pd.Series
) -> pd.DataFrame:
    sheets = pd.DataFrame({n: ledger.known(n) for n in BALANCE_SHEETS.names if n in ledger.items})
    sheets["gross_loans"] = sheets["gross_loans"].mask(short)
    # A file may have been fetched without these accounts. They count once they explain net loans.
    explained = _same(_net_and_provisions(ledger), sheets["gross_loans"])
    sheets["provisions"] = ledger.found("provisions").fillna(0.0).where(explained)
    for modality in MODALITIES:
        sheets[f"{modality}_loans"] = books[modality]["gross"]
    for part in ("past_due", "risky"):
        parts = pd.DataFrame({modality: book[part] for modality, book in books.items()})
        sheets[f"{part}_loans"] = parts.sum(axis=1, skipna=False)
    # An absent account of arrears is zero only where the others explain all the loans.
    sheets["performing_loans"] = sheets["performing_loans"].where(sheets["past_due_loans"].notna())
    return sheets


def _withhold(ledger: Ledger, sheets: pd.DataFrame, books: dict[str, pd.DataFrame]) -> None:
    """Empty the figures that break an identity or are negative, so that the others can be used."""
    withheld = withheld_items(ledger)
    optional = [c.name for c in BALANCE_SHEETS.columns if c.minimum == 0 and not c.required]
    places = {name: (sheets, name) for name in sheets if name in ledger.items}
    places |= {f"{modality}_provisions": (book, "provisions") for modality, book in books.items()}
    for item, (frame, column) in places.items():
        if item in withheld:
            frame[column] = frame[column].mask(withheld[item])
        if column in optional:
            negative = frame[column].round(2) < 0
            ledger.doubt(
                f"{item} of {{}} is negative, so it is left empty. Check its accounts: "
                f"{spelt(ledger.items[item])}.",
                negative,
            )
            frame[column] = frame[column].mask(negative)


def _doubt_lacking(ledger: Ledger, settings: SourceSettings) -> None:
    """Add notes on the columns whose accounts were not downloaded, or that no entity has."""
    lacking = {n: ledger.lacking(n) for n in BALANCE_SHEETS.names if n in ledger.items}
    for name in lacking:
        if name in settings.accounts:
            ledger.doubt(
                f"no entity has account {spelt(ledger.items[name])}, so {name} of {{}} is zero. "
                "Check [accounts] in solidez.toml.",
                ledger.known(name).eq(0) & ~ledger.held_by_any(name),
            )
    marks = pd.concat(lacking.values(), axis=1)
    if codes := sorted(set(marks.columns[marks.any()])):
        names = ", ".join(name for name, own in lacking.items() if own.any(axis=None))
        more = f" and {len(codes) - 1} more" if len(codes) > 1 else ""
        ledger.doubt(
            f"the file was downloaded with no account {codes[0]}{more}, so these are left empty "
            f"for {{}}: {names}. Run `solidez fetch`.",
            marks.any(axis=1),
        )
