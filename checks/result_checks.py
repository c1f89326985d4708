"""Asset checks on results, such as whether a matrix reconciles or an iteration converged."""

from collections.abc import Iterator

import dagster as dg

from resources.project import ProjectResource
from solidez.months import parse_month
from solidez.pipeline.result_check import ResultCheck
from solidez.store.store import reading


def result_check(
    declared: ResultCheck, asset: str, months: dg.PartitionsDefinition
) -> dg.AssetChecksDefinition:
    """Each month's outcome, with the keys of the rows that fail."""
    table, column = declared.table, declared.table.column(declared.column)
    spec = dg.AssetCheckSpec(
        column.name, asset=asset, description=column.description, partitions_def=months
    )

    @dg.multi_asset_check(name=f"check_{table.name}_{column.name}", specs=[spec], can_subset=True)
    def check(
        context: dg.AssetCheckExecutionContext, project: ProjectResource
    ) -> Iterator[dg.AssetCheckEvaluation]:
        with reading(project.open().store) as store:
            for month in context.partition_keys:
                rows = store.relation(table, [parse_month(month)]).filter(f'NOT "{column.name}"')
                failing = [
                    " ".join(map(str, row[1:])) for row in rows.project(*table.key).fetchall()
                ]
                yield dg.AssetCheckEvaluation(
                    asset_key=spec.asset_key,
                    check_name=spec.name,
                    passed=not failing,
                    severity=dg.AssetCheckSeverity.WARN,
                    metadata={"failing": dg.MetadataValue.text(", ".join(failing) or "none")},
                    partition=month,
                )

    return check
