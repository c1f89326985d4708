"""The report's first screen, in a few lines for the terminal."""

import textwrap

from dagster_project.backlog import Scope
from dagster_project.terminal.console import console
from solidez.core.months import month_label
from solidez.pipeline.accounts import FULL_ACCOUNTS
from solidez.pipeline.plan import Plan, State
from solidez.report.alerts import alert_changes, alert_sentence, untested
from solidez.report.attention import watch_list, watches_by_kind
from solidez.report.carried import carried_alerts
from solidez.report.data import ReportData, load_report_data
from solidez.report.language import Language
from solidez.report.section import section_of
from solidez.report.sections.soundness import ANALYSIS, totals_only
from solidez.report.vocabulary import some_of
from solidez.tables.soundness import ATTENTION

_ENGLISH = Language("en")
_ALERTS_EXPLAINED = 5
_WIDEST = 120


def print_overview(plan: Plan, scope: Scope) -> None:
    """The scope's last month that can be judged, and then its last month with balance sheets."""
    step = plan.producers[ATTENTION]
    months = [month for month in scope.months(plan) if month in plan.ready(step)]
    for month in dict.fromkeys(filter(None, [plan.accounts.last_judged(months), *months[-1:]])):
        if plan.state(step, month) is State.DONE:
            _print_month(plan, scope, load_report_data(plan, month, anonymous=False))


def _print_month(plan: Plan, scope: Scope, data: ReportData) -> None:
    """The system's state, who needs attention, and what the month lacks."""
    section = section_of(ANALYSIS, data, _ENGLISH)
    if not section.current:
        return
    watched = watch_list(data, [section])
    alerts = [each for each in watched if each.alerts]
    console().print()
    _say(f"{month_label(data.month)}: {section.content.sentences[0]}")
    _say(alert_sentence(data, _ENGLISH, [each.bank for each in alerts]), "bold")
    for each in alerts[:_ALERTS_EXPLAINED]:
        _say(f"  Alert, {each.name}: {each.alerts[0].reason}", "red")
    for change in alert_changes(data, _ENGLISH):
        _say(f"  {change}")
    for earlier in carried_alerts(data, _ENGLISH):
        _say(f"  {earlier.name}: {earlier.words}", "yellow")
    for rule, lacking in untested(data, _ENGLISH).items():
        _say(f"  {_ENGLISH.text('attention.untested', rule=rule, n=len(lacking))}")
    for kind, group in watches_by_kind(watched).items():
        _say(f"  Watch ({kind}): {some_of(_ENGLISH, (each.name for each in group))}", "yellow")
    console().print()
    if len(bare := totals_only(data)):
        _say(
            f"{month_label(data.month)} lacks the income and provisions of {len(bare)} of its "
            "entities. Run `solidez fetch`, or add that month's Indicadores gerenciales workbook "
            "of the SFC to the inbox."
        )
    # A step with no month at all is listed apart, with the others that wait.
    behind = [step for step in scope.steps(plan) if plan.ready(step)]
    behind = [step for step in behind if data.month in plan.months(step)]
    wanted = {words for step in behind for words in plan.waiting_for(step, data.month)}
    wanted -= {FULL_ACCOUNTS} if len(bare) else set()
    if needed := sorted(w for w in wanted if not any(other in w for other in wanted - {w})):
        _say(f"{month_label(data.month)} is waiting for {'; '.join(needed)}.")


def _say(text: str, style: str | None = None) -> None:
    out = console()
    width = min(out.width, _WIDEST)
    out.print(
        textwrap.fill(text, width, subsequent_indent="    ").replace("\xa0", " "), style=style
    )
