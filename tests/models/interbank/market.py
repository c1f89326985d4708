"""Small interbank markets, run through the steps as the engine runs them."""

import pandas as pd

from assets.interbank import cud_loans, interbank_exposures, interbank_network
from solidez.pipeline.step import MonthData
from solidez.settings import Settings
from solidez.tables.conform import conform, to_arrow
from solidez.tables.sources import BALANCE_SHEETS, CUD_PAYMENTS, EXPOSURES


def payments(*rows):
    """Each row is (date, payer, payee, amount, code[, reference])."""
    names = ("date", "payer", "payee", "amount", "code", "reference")
    frame = pd.DataFrame([dict(zip(names, row, strict=False)) for row in rows])
    return frame.assign(date=pd.to_datetime(frame["date"]))


def sheets(**banks):
    """Each bank is (lent, borrowed[, equity])."""
    names = ("interbank_assets", "interbank_liabilities", "equity")
    return pd.DataFrame(
        {"bank": bank, "equity": 100.0, **dict(zip(names, row, strict=False))}
        for bank, row in banks.items()
    )


def reported(*rows):
    return pd.DataFrame(rows, columns=["lender", "borrower", "amount"])


def run(month, *, cud=None, matrix=None, balances=None, codes=None, **options):
    """The month's result tables by name, each held to its declaration."""
    month = pd.Timestamp(month)
    settings = Settings(interbank=options, cud=codes or {})
    store = {}
    for table, rows in ((EXPOSURES, matrix), (BALANCE_SHEETS, balances)):
        if rows is not None:
            store[table] = {month: _read(to_arrow(table, rows.assign(month=month)))}
    if cud is not None:
        by_month = cud.groupby(cud["date"].dt.to_period("M").dt.to_timestamp())
        store[CUD_PAYMENTS] = {m: _read(to_arrow(CUD_PAYMENTS, rows)) for m, rows in by_month}
    work = [(cud_loans, each) for each in store.get(CUD_PAYMENTS, {})]
    for step, each in [*work, (interbank_exposures, month), (interbank_network, month)]:
        frames = {w.table: _visible(w, each, store.get(w.table, {})) for w in step.reads}
        results = step.compute(MonthData(each, settings.only(step.settings), frames))
        for table in step.writes:
            store.setdefault(table, {})[each] = _read(conform(table, results[table], each))
    return {table.name: months[month] for table, months in store.items() if month in months}


def links(results):
    rows = results["interbank_exposures"]
    assert (rows["status"] == "ok").all(), rows["note"].iloc[0]
    return rows.set_index(["lender", "borrower"])["amount"].to_dict()


def note(results):
    return results["interbank_exposures"]["note"].iloc[0]


def _read(arrow):
    return arrow.to_pandas(date_as_object=False)


def _visible(window, month, months):
    seen = [months[each] for each in window.select(month, months)]
    if not seen:
        return _read(window.table.arrow_schema.empty_table())
    return pd.concat(seen, ignore_index=True)
