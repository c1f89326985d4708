"""Writes a report's files."""

from dataclasses import replace

from solidez.report.data import load_report_data
from solidez.report.editions import Edition, ReportFiles
from solidez.report.language import Language
from solidez.report.page import render_page
from solidez.report.workbook import render_workbook
from solidez.store.atomic import remove_drafts, replacing, write_text
from solidez.store.seal import write_seal


def publish_report(reports: ReportFiles, edition: Edition) -> None:
    """Replace the edition's page and workbook. The caller holds the store's lock."""
    data = load_report_data(reports.plan, edition.month, anonymous=edition.anonymous)
    if link := reports.link(edition):
        data = replace(data, link=(link.month, reports.page(link).name))
    language = Language(reports.language(edition))
    page, workbook = render_page(data, language), render_workbook(data, language)
    remove_drafts(reports.project.reports)
    # The workbook goes first: if Excel holds it, the page is left to match it.
    with replacing(reports.workbook(edition)) as draft:
        draft.write_bytes(workbook)
    write_text(reports.page(edition), page)
    files = reports.page(edition), reports.workbook(edition)
    write_seal(reports.seal(edition), reports.fingerprint(edition, link), *files)
