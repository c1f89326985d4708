"""The monthly report: results as a page, charts and a workbook."""
