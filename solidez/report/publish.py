"""Writes a report's files."""

from solidez.report.data import load_report_data
from solidez.report.editions import Edition, Shelf
from solidez.report.language import Language
from solidez.report.page import render_page
from solidez.report.workbook import render_workbook
from solidez.store.atomic import remove_drafts, replacing, write_text


def publish_report(shelf: Shelf, edition: Edition) -> None:
    """Replace the edition's page and workbook. The caller holds the store's lock."""
    data = load_report_data(shelf.plan, edition.month, anonymous=edition.anonymous)
    language = Language(shelf.language(edition))
    page, workbook = render_page(data, language), render_workbook(data, language)
    remove_drafts(shelf.project.reports)
    # Should this be cut short, a pair of files from two different runs must not pass for current.
    shelf.seal(edition).unlink(missing_ok=True)
    # The workbook goes first: if Excel holds it, the page is left to match it.
    with replacing(shelf.workbook(edition)) as draft:
        draft.write_bytes(workbook)
    write_text(shelf.page(edition), page)
    write_text(shelf.seal(edition), shelf.fingerprint(edition))
