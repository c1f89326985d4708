"""Stops the reports of earlier releases from disclosing what they should not.

A run writes again only the reports of its own months, so the others are dealt with here.
"""

import logging
import re

import pandas as pd

from solidez.ingest.old_quotes import clean_reason
from solidez.project import Project
from solidez.report.editions import Edition
from solidez.store.atomic import move_over, remove_drafts, write_text

_log = logging.getLogger(__name__)

_ABSENT = "\N{EN DASH}"
# A file that could not be read has no source, and may have held anything.
_SOURCES = (_ABSENT, "Pagos del CUD", "CUD payments", "Créditos", "Loan records")
_CELL = '<td class="words">([^<]*)</td>'
_GRID = re.compile(r">(?:Detail|Detalle \(en inglés\))</th>.*?</table>", re.DOTALL)
_ROW = re.compile(f"<tr>{_CELL * 5}</tr>")


def redact_reports(project: Project) -> None:
    """Take the cells of loan and payment records out of the pages of release 0.1.0, once.

    The caller holds the store's lock, and has written no report yet.
    """
    done = project.store / "reports" / "redacted"
    if done.exists():
        return
    remove_drafts(project.reports)
    for path in project.reports.glob("*.html"):
        if Edition.named(path.stem):
            page = path.read_text(encoding="utf-8", errors="replace")
            mended = _GRID.sub(lambda grid: _ROW.sub(_mended_row, grid[0]), page)
            if mended != page:
                write_text(path, mended)
    write_text(done, "")


def rename_lettered_reports(project: Project, first_month: pd.Timestamp) -> None:
    """Up to release 0.2.0, an anonymous report gave each entity's figures under a letter.

    Those that no run will write again stop being called anonymous. This is done once.
    """
    done = project.store / "reports" / "letters_renamed"
    if done.exists():
        return
    for path in sorted(project.reports.glob("*-anonymous*")):
        if (edition := Edition.named(path.stem)) and edition.month < first_month:
            renamed = path.with_name(path.name.replace("anonymous", "confidential"))
            move_over(path, renamed)
            _log.warning("%s shows single entities, and is now %s.", path, renamed.name)
    write_text(done, "")


def _mended_row(row: re.Match[str]) -> str:
    source, _, rule, file, reason = row.groups()
    if source not in _SOURCES:
        return row[0]
    cells = (source, _ABSENT, rule, file, clean_reason(reason))
    return "<tr>" + "".join(f'<td class="words">{cell}</td>' for cell in cells) + "</tr>"
