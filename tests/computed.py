"""Runs a project's steps in this process, with no Dagster, and reads what they store."""

import html
import re
from unittest import mock

from assets.groups import STEPS
from solidez.core.months import parse_month
from solidez.pipeline.plan import Plan
from solidez.pipeline.refresh import Refresh
from solidez.report.data import load_report_data
from solidez.report.language import Language
from solidez.report.page import render_page
from solidez.store.store import reading, writing
from tests.inbox import Inbox

_TABLES = {table.name: table for step in STEPS for table in step.writes}


class Computed:
    def __init__(self, folder, *groups):
        inbox = Inbox(folder)
        inbox.ingest()
        assert inbox.findings("error") == []
        self.project = inbox.project
        with writing(self.project.store) as store:
            plan = Plan(STEPS, store, self.project.settings())
            refresh = Refresh(plan)
            for step in (step for step in STEPS if step.group in groups):
                refresh.run(step, plan.months(step))
        assert refresh.failures == {}

    def rows(self, table, *index):
        with reading(self.project.store) as store:
            rows = store.read(_TABLES[table])
        return rows.set_index(list(index)) if index else rows

    def words(self, month, part, code="en", anonymous=False):
        """The text of a part of the month's report, which is written without its charts."""
        with (
            reading(self.project.store) as store,
            mock.patch("solidez.report.page.draw_svg", return_value=None),
        ):
            plan = Plan(STEPS, store, self.project.settings())
            data = load_report_data(plan, parse_month(month), anonymous=anonymous)
            return text_of(render_page(data, Language(code)), part)


def text_of(page, part):
    """The text of the element with that id, up to the next one of its kind."""
    before, after = page.split(f'id="{part}">')
    ends = "section" if before.endswith("<section ") else "section|div|article"
    inside = re.split(rf'<(?:{ends}) [^>]*\bid="', after)[0]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", inside)).split())
