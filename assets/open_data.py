"""The publishers' data, downloaded into the inbox before a scheduled run."""

import dagster as dg

from assets.groups import FILES
from resources.alerts import alert_failure
from resources.markdown import markdown_table
from resources.project import ProjectResource
from solidez.core.errors import SolidezError
from solidez.opendata.fetch import Source, choose_sources, fetch_sources
from solidez.opendata.outcomes import by_outcome, problems_of
from solidez.opendata.publisher import Publisher, by_publisher
from solidez.settings.fetch import FetchSettings


def download_assets(settings: FetchSettings) -> list[dg.AssetsDefinition]:
    """An asset for each publisher that the settings turn on."""
    groups = by_publisher(choose_sources((), settings))
    return [_download_asset(publisher, sources) for publisher, sources in groups.items()]


def _download_asset(publisher: Publisher, sources: list[Source]) -> dg.AssetsDefinition:
    @dg.asset(
        name=publisher.name,
        description=f"{publisher.description}\n\nIf a download fails, the check `fetched` fails, "
        "and the run goes on with what the inbox has.",
        group_name=FILES,
        metadata={"sources": ", ".join(f"{s.name} ({s.identifier})" for s in sources)},
        check_specs=[dg.AssetCheckSpec("fetched", asset=publisher.name)],
    )
    def download(
        context: dg.AssetExecutionContext, project: ProjectResource
    ) -> dg.MaterializeResult:
        try:
            results = fetch_sources(project.open(), sources)
            problems = problems_of(results)
        except SolidezError as error:
            results, problems = [], [str(error)]
        if problems:
            alert_failure(project.open(), context.run.run_id, [publisher.name])
        rows = [(s.name, *line) for s in sources for line in by_outcome(results, s.name)]
        preview = markdown_table(["source", "outcome", "months"], rows)
        check = dg.AssetCheckResult(passed=not problems, metadata={"problems": problems})
        return dg.MaterializeResult(
            metadata={"preview": dg.MetadataValue.md(preview)}, check_results=[check]
        )

    return download
