"""One table of banks across all the measures."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from solidez.core.entities import OUTSIDE, SYSTEM, is_bank
from solidez.report.content import BankColumn, Cell, bank_column, without_doubtful
from solidez.report.data import ReportData
from solidez.report.language import Language
from solidez.report.section import ReportSection
from solidez.report.vocabulary import bank_name
from solidez.tables.sources import BALANCE_SHEETS
from solidez.tables.status import Status


@dataclass(frozen=True)
class BankTable:
    """Columns under the analysis that gives them, and rows by kind of entity."""

    groups: list[tuple[ReportSection | None, Sequence[BankColumn]]]
    blocks: dict[str, list[tuple[str, list[Cell]]]]
    """Names and cells, under `system`, `banks` and `others`, each from the largest down."""
    ids: dict[str, list[str]] = field(default_factory=dict)
    """The id of each of those rows."""
    measures: Sequence[tuple[ReportSection, BankColumn]] = ()
    """Every analysis's columns, with those that only the entities' pages show."""


def bank_table(
    data: ReportData, language: Language, sections: Sequence[ReportSection]
) -> BankTable:
    """Every entity that has a balance sheet or a measure."""
    sheets = data.now(BALANCE_SHEETS).assign(status=Status.OK.value)
    size = bank_column(language, "banks.assets", sheets, "total_assets", pesos=True, decimals=2)
    size = without_doubtful(data, language, size)
    offered: list[tuple[ReportSection | None, Sequence[BankColumn]]] = [(None, [size])]
    offered += [(section, section.content.columns) for section in sections]
    groups: list[tuple[ReportSection | None, Sequence[BankColumn]]] = [
        (section, filled)
        for section, columns in offered
        if (filled := [column for column in columns if column.cells and column.in_table])
    ]
    columns = [column for _, filled in groups for column in filled]
    assets = dict(zip(sheets["bank"], sheets["total_assets"].fillna(0), strict=True))
    banks = {bank for column in columns for bank in column.cells} - {OUTSIDE}
    blocks: dict[str, list[tuple[str, list[Cell]]]] = {"system": [], "banks": [], "others": []}
    ids: dict[str, list[str]] = {block: [] for block in blocks}
    for bank in sorted(banks, key=lambda bank: (-assets.get(bank, 0), bank)):
        block = "system" if bank == SYSTEM else "banks" if is_bank(bank) else "others"
        cells = [column.cells.get(bank, Cell()) for column in columns]
        blocks[block].append((bank_name(data, language, bank), cells))
        ids[block].append(bank)
    measures = [(section, column) for section in sections for column in section.content.columns]
    return BankTable(groups, {block: rows for block, rows in blocks.items() if rows}, ids, measures)
