"""Reads the SFC's loans by product (datos.gov.co rvii-eis8), in pesos.

An entity has no row for a product that it does not offer, so its rows cannot show that the file
is complete. The whole month can: some entity always offers each core product of `sfc_products.csv`.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from solidez.core.errors import InputError
from solidez.sources.extract import PLACE, Extract
from solidez.sources.layout.headings import find_heading
from solidez.sources.layout.sheet import Heading, Sheet
from solidez.sources.readers.packaged import packaged_rows
from solidez.sources.readers.sfc_records import (
    AS_PUBLISHED,
    KEY,
    KEY_SPELLINGS,
    UNIT_SPELLINGS,
    Records,
    latest,
    read_records,
    settle,
    to_rows,
    which,
)
from solidez.sources.readers.sfc_stamps import STAMP_SPELLINGS
from solidez.sources.request import ReadRequest
from solidez.sources.settings import matches
from solidez.tables.sources import LOAN_BOOK

FORMAT = "the SFC's loans by product"
NEEDED = KEY_SPELLINGS | {"product": UNIT_SPELLINGS, "line": ("renglón",)}
_TOTAL_LINE = 5
_GROSS = "1"
_AGES = [str(number) for number in range(2, 16)]
_PAST_DUE = {
    "commercial": ["5", "8", "12", "14"],
    "consumer": ["3", "4", "8", "9"],
    "housing": ["11", "12", "13", "15"],
    "micro": ["3", "4", "6", "7"],
}
_RATED = {"18": "rated_a", "20": "rated_b", "22": "rated_c", "24": "rated_d", "26": "rated_e"}
_ROUNDING = 1e-5


def read_sfc_loans_by_product(sheet: Sheet, request: ReadRequest) -> list[Extract]:
    """The loan book, for the modalities of which the file holds every product."""
    heading = find_heading(sheet, NEEDED | STAMP_SPELLINGS, NEEDED, "cut_off", {})
    numbered = _numbered_columns(sheet, heading) if heading else {}
    if heading is None or not numbered:
        return []
    heading = replace(heading, columns={**heading.columns, **numbered})
    keep = {"line": [_TOTAL_LINE], "product": None}
    records = read_records(sheet, heading, request.layout, list(numbered), keep)
    frame, held = settle(latest(records.frame, KEY), "product", list(numbered))
    if sheet.omits_empty_columns:
        frame = frame.assign(**{n: float("nan") for n in (*_AGES, *_RATED) if n not in numbered})
    products = {int(row["product"]): row for row in packaged_rows("sfc_products.csv")}
    modalities = {code: row["modality"] for code, row in products.items()}
    frame["modality"] = frame["product"].map(modalities | request.settings.products)
    notes = list(records.notes)
    frame = _without_unknown(frame, notes)
    if not any(matches(p, request.names) for p in request.settings.whole_product_files):
        frame = _without_partial(frame, products, records, notes)
    rows = to_rows(LOAN_BOOK, _by_modality(frame))
    return [Extract(LOAN_BOOK, FORMAT, rows, tuple(notes), False, records.issued, held)]


def numbered_headings(folded: Sequence[str]) -> dict[str, int]:
    """Index the columns by number. The API writes `_2_vigente`, and the portal `(2) Vigente`."""
    starts = (re.match(r"(\d+) [a-z]", cell) for cell in folded)
    return {start[1]: index for index, start in enumerate(starts) if start}


def _numbered_columns(sheet: Sheet, heading: Heading) -> dict[str, int]:
    found = numbered_headings(sheet.folded_head[heading.row])
    if _GROSS not in found:
        return {}
    absent = sorted({n for ages in _PAST_DUE.values() for n in ages} - set(found), key=int)
    if absent and not sheet.omits_empty_columns:
        raise InputError(f"there is no past-due column numbered ({absent[0]})", AS_PUBLISHED)
    return {number: found[number] for number in (_GROSS, *_AGES, *_RATED) if number in found}


def _without_unknown(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Drop entity-months with loans in an unknown product, which could be of any modality."""
    unknown = frame["modality"].isna() & (frame[_GROSS] != 0)
    if unknown.any():
        codes = sorted(set(frame["product"][unknown]))
        notes.append(
            f"the loans of {which(frame[unknown])} are left out: the modality of product "
            f"{', '.join(map(str, codes))} is not known, and needs an entry such as "
            f'products = {{ {codes[0]} = "micro" }}. Put it in solidez.toml, before any section.'
        )
    spoilt = unknown.groupby([frame[name] for name in KEY]).transform("any")
    return frame[~spoilt & frame["modality"].notna()]


def _without_partial(
    frame: pd.DataFrame, products: dict[int, dict[str, str]], records: Records, notes: list[str]
) -> pd.DataFrame:
    # The products of an entity that is held back also show that the file was not filtered.
    """Drop a modality in the months in which the file may lack some of its products."""
    offered = records.frame.groupby("month")["product"].unique()
    cut_short = records.cut_short
    partial = pd.Series(False, index=frame.index)
    for modality, rows in frame.groupby("modality"):
        core = {c for c, p in products.items() if p["modality"] == modality and p["core"] == "1"}
        lacking = {month: core - set(offered[month]) for month in sorted(set(rows["month"]))}
        months = [month for month, codes in lacking.items() if codes or cut_short]
        rows = rows[rows["month"].isin(months)]
        if rows.empty:
            continue
        partial[rows.index] = True
        last = rows[rows["month"] == months[-1]]
        names = [f"{products[code]['name']} ({code})" for code in sorted(lacking[months[-1]])]
        causes = [f"has no entity's {', '.join(names)}"] * bool(names)
        causes += ["stops at a download's limit on rows"] * cut_short
        notes.append(
            f"{modality} loans of {which(rows)} are left out, as they are only part of the "
            f"modality: the file {', and '.join(causes)}, and what it holds for "
            f"{months[-1]:%Y-%m} comes to {last[_GROSS].sum():,.0f} pesos. Download all products "
            "with `solidez fetch`; or, if these entities have no others, name the file in "
            "whole_product_files in solidez.toml."
        )
    return frame[~partial]


def _by_modality(frame: pd.DataFrame) -> pd.DataFrame:
    gross = frame[_GROSS]

    def filled(numbers: list[str]) -> pd.DataFrame:
        # A blank is zero only where the other parts account for all the loans.
        parts = frame.filter(items=numbers)
        adds_up = (parts.sum(axis=1) - gross).abs() <= _ROUNDING * gross
        return parts.mask(adds_up, parts.fillna(0.0), axis=0)

    ages = filled(_AGES)
    book = filled(list(_RATED)).reindex(columns=list(_RATED)).rename(columns=_RATED)
    book["risky"] = book.drop(columns="rated_a").sum(axis=1, skipna=False)
    book["gross"], book["past_due"] = gross, float("nan")
    for modality, numbers in _PAST_DUE.items():
        book.loc[frame["modality"] == modality, "past_due"] = ages[numbers].sum(
            axis=1, skipna=False
        )
    key = [frame[name] for name in (*KEY, "modality")]
    totals = book.groupby(key).sum(skipna=False).round(2)
    return totals.assign(**{PLACE: frame.groupby(key)[PLACE].first()}).reset_index()
