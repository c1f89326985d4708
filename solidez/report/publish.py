"""Writes a report's files."""

from solidez.report.data import load_report_data
from solidez.report.editions import Edition, ReportFiles
from solidez.report.language import Language
from solidez.report.page import render_page
from solidez.report.workbook import render_workbook
from solidez.store.atomic import remove_drafts, replacing, write_text


def publish_report(reports: ReportFiles, edition: Edition) -> None:
    """Replace the edition's page and workbook. The caller holds the store's lock."""
    data = load_report_data(reports.plan, edition.month, anonymous=edition.anonymous)
    language = Language(reports.language(edition))
    page, workbook = render_page(data, language), render_workbook(data, language)
    remove_drafts(reports.project.reports)
    # Should this be cut short, a pair of files from two different runs must not pass for current.
    reports.fingerprint_file(edition).unlink(missing_ok=True)
    # The workbook goes first: if Excel holds it, the page is left to match it.
    with replacing(reports.workbook(edition)) as draft:
        draft.write_bytes(workbook)
    write_text(reports.page(edition), page)
    write_text(reports.fingerprint_file(edition), reports.fingerprint(edition))
