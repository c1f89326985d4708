"""`solidez stress`."""

import sys
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
from pydantic import ValidationError

from assets.groups import STEPS
from assets.interbank import interbank_exposures
from assets.stress import stress_summary
from checks.sources import sources_are_current
from dagster_project.backlog import Scope
from dagster_project.runner import run_project
from dagster_project.terminal.cascade import print_cascade, print_cautions
from dagster_project.terminal.console import showing_progress
from dagster_project.terminal.findings import print_findings
from dagster_project.terminal.rows import print_csv
from solidez.core.errors import SolidezError, UsageError
from solidez.core.months import describe_months, last_complete_month, month_label, parse_month
from solidez.ingest.catalog import Catalog
from solidez.ingest.findings import Finding, Severity
from solidez.ingest.validation_log import all_findings
from solidez.models.blas import one_blas_thread
from solidez.models.contagion.stress import StressTest
from solidez.models.contagion.system import build_system
from solidez.models.contagion.what_if import WhatIf
from solidez.pipeline.plan import Plan, State
from solidez.pipeline.step import Step
from solidez.project import Project
from solidez.settings import Settings
from solidez.store.store import reading
from solidez.tables.conform import conform
from solidez.tables.interbank import INTERBANK_EXPOSURES
from solidez.tables.sources import BALANCE_SHEETS, CUD_PAYMENTS, EXPOSURES, LOAN_BOOK
from solidez.tables.status import NoResult, Status
from solidez.tables.stress import STRESS_RESULTS

_FLAGS = {"loss": "--loss", "securities_fall": "--securities-fall"}


class _Inputs(Scope):
    """The sources and the interbank matrix, without the rest of their group."""

    def steps(self, plan: Plan) -> list[Step]:
        return [interbank_exposures]


def print_stress(
    folder: Path, label: str, fail: Sequence[str], losses: Sequence[str], fall: str | None
) -> int:
    """Run the what-if on the month's current inputs, print it, and return the exit status."""
    month, what_if = parse_month(label), _what_if(fail, losses, fall)
    project = Project.open(folder)
    settings = project.settings()
    _check_month(month, settings)
    with showing_progress():
        outcome = run_project(project, _Inputs(month, month, [interbank_exposures.group]))
    rejected = [f for f in all_findings(Catalog(project.store)) if _bears_on(f, label)]
    print_findings(rejected)
    sheets, loan_book, exposures = _current_inputs(project, settings, month, outcome.failures)
    sheets = settings.interbank.without_non_banks(sheets)
    try:
        solvency = settings.capital.solvency
        with one_blas_thread():
            system = build_system(sheets, loan_book, exposures, settings.contagion, solvency)
            stress = StressTest(system, sheets).run(what_if)
    except NoResult as why:
        error = SolidezError if why.status is Status.NOT_CONVERGED else UsageError
        raise error(f"{label}: {why.note}") from None
    if sys.stdout.isatty():
        print_cascade(stress, label, settings.synthetic)
    else:
        print_cautions(stress, settings.synthetic, errors=True)
        rows = conform(
            STRESS_RESULTS, stress.banks.assign(what_if=stress.summary["description"]), month
        )
        print_csv(
            [*rows.column_names, "synthetic"],
            ([*row.values(), settings.synthetic] for row in rows.to_pylist()),
        )
    for failure in dict.fromkeys(outcome.failures):
        print(f"Failed: {failure}", file=sys.stderr)
    return int(bool(rejected or outcome.failures))


def _what_if(fail: Sequence[str], losses: Sequence[str], fall: str | None) -> WhatIf:
    if not fail and not losses and fall is None:
        raise UsageError(
            "Say what happens: --fail BANK, --loss MODALITY=SHARE or --securities-fall SHARE."
        )
    loss = {}
    for text in losses:
        modality, equals, share = text.partition("=")
        modality = modality.strip().lower()
        if not equals:
            raise UsageError(f"--loss: write {text!r} as MODALITY=SHARE, such as consumer=10%.")
        if modality in loss:
            raise UsageError(f"--loss: {modality} is given twice.")
        loss[modality] = share
    given = {"fail": fail, "loss": loss, "securities_fall": 0 if fall is None else fall}
    try:
        return WhatIf.model_validate({"name": "stress", **given})
    except ValidationError as error:
        problem = error.errors()[0]
        raise UsageError(f"{_FLAGS[str(problem['loc'][0])]}: {problem['ctx']['error']}.") from None


def _check_month(month: pd.Timestamp, settings: Settings) -> None:
    if month > last_complete_month():
        raise UsageError(f"{month_label(month)} has not ended yet, so it has no data.")
    if month < (first := settings.start_of(stress_summary.group)):
        key = "first_month" if month < settings.start else f"first_months.{stress_summary.group}"
        raise UsageError(
            f"{month_label(month)} is before {month_label(first)}, the first month of contagion "
            f"results. Set an earlier {key} in solidez.toml."
        )


def _bears_on(finding: Finding, label: str) -> bool:
    """Whether it rejects data that the month may use. An unread file may contain anything."""
    if finding.severity is not Severity.ERROR:
        return False
    if finding.source == CUD_PAYMENTS.name:
        return finding.month <= label
    used = ("", BALANCE_SHEETS.name, LOAN_BOOK.name, EXPOSURES.name)
    return finding.source in used and finding.month in ("", label)


def _current_inputs(
    project: Project, settings: Settings, month: pd.Timestamp, failures: list[str]
) -> list[pd.DataFrame]:
    """The month's balance sheets, loan book and matrix, unless any is absent or out of date."""
    label = month_label(month)
    with reading(project.store) as store:
        state = Plan(STEPS, store, settings).state(interbank_exposures, month)
        if state.pending or not sources_are_current(project, settings, store):
            cause = "\n".join(failures) or "They changed meanwhile. Try again."
            raise SolidezError(f"The inputs of {label} could not be brought up to date. {cause}")
        months = sorted(store.receipts(BALANCE_SHEETS))
        if month not in months or state is State.WAITING:
            others = f" There are some for {describe_months(months)}." if months else ""
            raise UsageError(f"{label} is waiting for {BALANCE_SHEETS.unlocked_by}.{others}")
        return [store.read(t, [month]) for t in (BALANCE_SHEETS, LOAN_BOOK, INTERBANK_EXPOSURES)]
