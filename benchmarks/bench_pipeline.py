"""The whole pipeline from the command line, beside the same work with no Dagster.

The difference between the two is orchestration. The usual size is the demo. The large one is every
real month from 2015, which needs the publishers' files in `../shared/real`.
"""

import subprocess
import sys
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import Measurement, watch
from benchmarks.real_data import REAL, writable_copy


def run(scale: int = 1) -> Iterator[Measurement]:
    with TemporaryDirectory() as scratch:
        pair = [Path(scratch, "with"), Path(scratch, "without")]
        if scale == 1:
            yield _compare("The demo", pair, ["demo"])
            return
        if not REAL.is_dir():
            print(f"  The real data is not measured: there is no {REAL}")
            return
        pair = [writable_copy(Path(scratch, name), REAL) for name in ("real with", "real without")]
        yield _compare("Real data, from 2015", pair, ["run"])
        # Dearer than a new month, since every file is parsed and validated again.
        month = ["run", "--from", "2024-12", "--to", "2024-12", "--force"]
        yield _compare("Real data, one month afresh", pair, month)


def _compare(work: str, folders: list[Path], arguments: list[str]) -> Measurement:
    command, *options = arguments
    seconds, peak = _time("dagster_project", command, folders[0], *options)
    bare, _ = _time(__name__, command, folders[1], *options)
    split = f"Orchestration {max(seconds - bare, 0):.0f} s. Peak {peak / 1e9:.2f} GB."
    return Measurement(work, seconds, "computation alone", bare, split)


def _time(module: str, *arguments: object) -> tuple[float, int]:
    start = time.perf_counter()
    command = [sys.executable, "-m", module, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
        peak = watch(child)
    if child.returncode:
        raise RuntimeError(f"{' '.join(command)} exited with {child.returncode}")
    return time.perf_counter() - start, peak


def _without_dagster(command: str, folder: str, *options: str) -> None:
    from assets.groups import STEPS
    from checks.sources import ingest
    from resources.pool import map_months, start_workers
    from solidez.core.months import parse_month
    from solidez.demo.project import write_demo
    from solidez.pipeline.plan import Plan
    from solidez.pipeline.records import warehouse_of
    from solidez.pipeline.refresh import Refresh
    from solidez.project import Project
    from solidez.report.editions import Choice, ReportFiles
    from solidez.settings.operations import ComputeSettings
    from solidez.store.store import writing

    if command == "demo":
        start_workers(ComputeSettings())
        write_demo(Path(folder))
    project, force = Project.open(folder), "--force" in options
    settings = project.settings()
    with writing(project.store) as store:
        ingest(project, settings, store, force=force)
        plan = Plan(STEPS, store, settings)
        first, last = map(parse_month, options[1:4:2] or ("1900-01", "2999-01"))
        refresh = Refresh(plan, partial(map_months, settings.compute))
        for step in STEPS:
            if command == "demo" or not step.on_request:
                refresh.run(step, [m for m in plan.months(step) if first <= m <= last], force=force)
        reports = ReportFiles(project, plan)
        for edition in reports.wanted([m for m in plan.calendar if first <= m <= last], Choice()):
            if force or reports.state(edition).pending:
                from solidez.report.publish import publish_report

                publish_report(reports, edition)
        if not (warehouse := warehouse_of(project, plan)).is_current():
            warehouse.publish()


if __name__ == "__main__":
    _without_dagster(*sys.argv[1:])
