"""Takes the cells of loan and payment records out of the reports that release 0.1.0 wrote.

A run writes again only the reports of its own months, so the others are edited in place.
"""

import re

from solidez.ingest.old_quotes import clean_reason
from solidez.project import Project
from solidez.report.editions import Edition
from solidez.store.atomic import remove_drafts, write_text

_ABSENT = "\N{EN DASH}"
# A file that could not be read has no source, and may have held anything.
_SOURCES = (_ABSENT, "Pagos del CUD", "CUD payments", "Créditos", "Loan records")
_CELL = '<td class="words">([^<]*)</td>'
_GRID = re.compile(r">(?:Detail|Detalle \(en inglés\))</th>.*?</table>", re.DOTALL)
_ROW = re.compile(f"<tr>{_CELL * 5}</tr>")


def redact_reports(project: Project) -> None:
    """Redact the pages, once. The caller holds the store's lock, and has written no report yet."""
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


def _mended_row(row: re.Match[str]) -> str:
    source, _, rule, file, reason = row.groups()
    if source not in _SOURCES:
        return row[0]
    cells = (source, _ABSENT, rule, file, clean_reason(reason))
    return "<tr>" + "".join(f'<td class="words">{cell}</td>' for cell in cells) + "</tr>"
