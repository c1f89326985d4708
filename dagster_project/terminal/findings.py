"""Prints what reading the inbox found, and what it did to the stored data."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from dagster_project.terminal.console import console
from solidez.core.shell import suggested
from solidez.ingest.causes import by_cause
from solidez.ingest.findings import KEPT, WHY_KEPT, Finding, Severity
from solidez.ingest.journal import Change

_SHOWN = 20
_CAUSES_SHOWN = 8
_FIGURES_SHOWN = 4


def print_findings(findings: Sequence[Finding], *, errors: bool = True) -> None:
    """The warnings by cause, and every rejection, up to a screenful of each."""
    rejected = [finding for finding in findings if finding.severity is Severity.ERROR]
    if causes := by_cause(findings):
        total = sum(len(cause.warnings) for cause in causes)
        heading = f"Warnings, listed in reports/validation.html: {total:,}. The most serious first:"
        console().print(heading, style="yellow")
    for cause in causes[:_CAUSES_SHOWN]:
        where = f"the latest: {cause.latest}" if len(cause.warnings) > 1 else cause.latest
        _say(f"  {len(cause.warnings):,} x {cause.title} ({where}). {cause.remedy}")
    if len(causes) > _CAUSES_SHOWN:
        console().print(f"  Other causes: {len(causes) - _CAUSES_SHOWN:,}.")
    for finding in rejected[:_SHOWN]:
        console(errors=errors).print(f"Rejected: {_indented(str(finding))}", style="red")
    if len(rejected) > _SHOWN:
        more = len(rejected) - _SHOWN
        console(errors=errors).print(f"And {more:,} more, in the table `rejections`.", style="red")


def print_kept(folder: Path, findings: Sequence[Finding]) -> None:
    """The periods that only an earlier version of a file has, and how to drop them."""
    by_file = defaultdict(list)
    for finding in findings:
        if finding.rule == KEPT:
            by_file[finding.file].append(finding.reason.removesuffix(WHY_KEPT))
    for file, rows in list(by_file.items())[:_SHOWN]:
        _say(f"Kept from an earlier version of {file}: {_some(rows)}.", "yellow")
        _say(f"  To drop them: {suggested('run', folder, '--drop-kept', file)}")


def print_changes(changes: Sequence[Change]) -> None:
    """What the run withdrew, removed or took from another file, up to a screenful."""
    # Changed figures may be many, and must not crowd out what is gone.
    for change in sorted(changes, key=lambda change: bool(change.figures))[:_SHOWN]:
        _say(change.text, "yellow")
        if change.figures:
            _say(f"  {_some(change.figures)}.")
    if len(changes) > _SHOWN:
        more = len(changes) - _SHOWN
        console().print(f"And {more:,} more changes, in reports/validation.html.", style="yellow")


def _say(text: str, style: str | None = None) -> None:
    console().print(_indented(text), style=style)


def _indented(text: str) -> str:
    """A remedy may have an entry to paste. A line feed in a name must not start a false message."""
    return text.replace("\n", "\n    ")


def _some(items: Sequence[str]) -> str:
    more = len(items) - _FIGURES_SHOWN
    return "; ".join(items[:_FIGURES_SHOWN]) + (f"; and {more:,} more" if more > 0 else "")
