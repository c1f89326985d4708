"""Computes balance sheets and the loan book from CUIF accounts, in any layout.

The SFC publishes no row for an account with no balance, and a user may download only some
accounts. So an absent account is zero only if the entity's month is complete ("whole"), or if the
accounts that are present already add up to their total.

Transfer rights are the exception. Few entities have them, and most files were downloaded without
them, so they count as zero when absent. Net loans plus provisions reveal when that is wrong.
"""

from collections import defaultdict
from collections.abc import Iterable

import pandas as pd

from solidez.core.entities import MODALITIES
from solidez.sources.extract import PLACE, Extract
from solidez.sources.readers.account_map import ALWAYS_REPORTED, account_map, packaged_map
from solidez.sources.readers.sfc_records import KEY, Records, latest, settle, to_rows, which
from solidez.sources.settings import SourceSettings
from solidez.tables.sources import BALANCE_SHEETS, LOAN_BOOK, RATINGS

_RATED = [f"rated_{rating.lower()}" for rating in RATINGS]
_ROUNDING = 1e-5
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
    ledger = _Ledger(frame, settings, records)
    short = _is_short(ledger, own_total="gross_loans" in settings.accounts)
    usable = _transfers_are_split(ledger) & ~short
    books = {modality: _modality(ledger, modality, usable) for modality in MODALITIES}
    labels = frame.groupby(KEY)[[name for name in (PLACE, "name") if name in frame]].first()
    sheets = _balance_sheets(ledger, books, short).dropna(how="all").round(2)
    _doubt_unchecked(ledger, sheets, records.only_wanted)
    loans = pd.concat(books, names=["modality"]).dropna(subset="gross").round(2)
    notes = records.notes + ledger.notes()
    has_loans = len(loans) or (held and records.frame["account"].isin(ledger.loan_accounts).any())
    return [
        Extract(
            table,
            described_as,
            to_rows(table, rows.reset_index().join(labels, on=KEY) if len(rows) else rows),
            notes if table is BALANCE_SHEETS else (),
            partial=True,
            issued=records.issued,
            held_back=held,
        )
        for table, rows in ((BALANCE_SHEETS, sheets), (LOAN_BOOK, loans))
        if has_loans or table is BALANCE_SHEETS
    ]


class _Ledger:
    """The items of each entity-month."""

    def __init__(self, frame: pd.DataFrame, settings: SourceSettings, records: Records) -> None:
        self.items = account_map(settings)
        self.loan_accounts = {code for m in MODALITIES for code in self.items[f"{m}_gross"]}
        self._values = frame.pivot(index=KEY, columns="account", values="value")
        for code in self.items["transfer_rights"]:
            listed = (frame["account"] == code).groupby([frame[name] for name in KEY]).any()
            self._values[code] = self._values.get(code, listed * 0.0).where(listed, 0.0)
        blank = frame["value"].isna().groupby([frame[name] for name in KEY]).any()
        self.whole = (
            self._of(ALWAYS_REPORTED).notna().all(axis=1) & ~blank & (not records.cut_short)
        )
        # A file fetched before the user named an account lacks it, whatever its balance.
        packaged = {code for codes in packaged_map().values() for code in codes}
        named = {code for codes in settings.accounts.values() for code in codes}
        # The parts of transfer rights are checked against their total instead.
        named = {code for code in named if not self.is_transfer(code)}
        self._unseen = named - packaged - set(records.frame["account"].unique())
        self._doubts: dict[str, pd.Series] = defaultdict(lambda: self.whole & False)
        self.doubt(
            "the file holds only some accounts of {}, so the items that need the others are left "
            "empty. `solidez fetch` downloads all that are used.",
            ~self.whole,
        )

    def _of(self, item: str) -> pd.DataFrame:
        return self._values.reindex(columns=list(self.items.get(item, ())))

    def is_transfer(self, code: int) -> bool:
        """Whether the account is one of transfer rights, or a part of one."""
        return code - code % 100 in self.items["transfer_rights"]

    def total(self, codes: Iterable[int]) -> pd.Series:
        """The sum of those of the accounts that the file has, or zero."""
        return self._values.reindex(columns=sorted(set(codes))).sum(axis=1)

    def stated(self, item: str) -> pd.Series:
        """The sum, where the file has every one of the item's accounts."""
        return self._of(item).sum(axis=1, skipna=False, min_count=1)

    def found(self, item: str) -> pd.Series:
        """The sum of those of the item's accounts that the file has, where it has any."""
        return self._of(item).sum(axis=1, min_count=1)

    def known(self, item: str) -> pd.Series:
        """The sum, where every account is either in the file or known to be zero."""
        codes = set(self.items[item])
        if not codes or codes & self._unseen:
            return self.stated(item)
        return self.stated(item).mask(self.whole, self.found(item).fillna(0.0))

    def doubt(self, note: str, where: pd.Series) -> None:
        """Keep a note for the user. Its `{}` is replaced by the entity-months in `where`."""
        self._doubts[note] |= where

    def notes(self) -> tuple[str, ...]:
        """What was left empty, and why."""
        unseen = [
            f"the file has no account {code}, so the items that name it are left empty. "
            "Run `solidez fetch`, or correct [accounts] in solidez.toml."
            for code in sorted(self._unseen)
        ]
        doubts = [(note, where[where].index) for note, where in self._doubts.items()]
        return (*unseen, *(n.format(which(k.to_frame(index=False))) for n, k in doubts if len(k)))


def _same(parts: pd.Series, total: pd.Series | float) -> pd.Series:
    return (parts - total).abs() <= _ROUNDING * abs(total)


def _net_and_provisions(ledger: _Ledger) -> pd.Series:
    return ledger.stated("net_loans") + ledger.found("provisions").fillna(0.0)


def _is_short(ledger: _Ledger, *, own_total: bool) -> pd.Series:
    """Mark the entity-months that lack some loans. A user's own total may omit some on purpose."""
    least = ledger.stated("net_loans") if own_total else _net_and_provisions(ledger)
    short = ledger.known("gross_loans") < least * (1 - _ROUNDING)
    ledger.doubt(
        "gross loans of {} are below net loans plus provisions, so they and their modalities are "
        f"left empty. {_WITH_TRANSFERS}",
        short,
    )
    return short


def _doubt_unchecked(ledger: _Ledger, sheets: pd.DataFrame, only_wanted: bool) -> None:
    """Add a note where a partial download cannot show whether it has all the loans."""
    loans = sheets[["gross_loans", *(f"{modality}_loans" for modality in MODALITIES)]]
    given = (loans > 0).any(axis=1).reindex(ledger.whole.index, fill_value=False)
    checked = _same(ledger.found("gross_loans"), _net_and_provisions(ledger))
    # A whole entity-month with other accounts too was not selected by an earlier `solidez fetch`.
    selected = ~ledger.whole | only_wanted
    ledger.doubt(
        "the loans of {} are too low if there are transfer rights, and the file has too few "
        f"accounts to tell. {_WITH_TRANSFERS}",
        given & selected & ~checked & (ledger.found("transfer_rights") == 0),
    )


def _transfers_are_split(ledger: _Ledger) -> pd.Series:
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


def _employee_loans(ledger: _Ledger, modality: str) -> pd.Series | float:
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


def _modality(ledger: _Ledger, modality: str, usable: pd.Series) -> pd.DataFrame:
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
    return book.assign(gross=gross, past_due=_past_due(ledger, modality, gross).where(usable))


def _past_due(ledger: _Ledger, modality: str, gross: pd.Series) -> pd.Series:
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
    ledger: _Ledger, books: dict[str, pd.DataFrame], short: pd.Series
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
    return sheets
