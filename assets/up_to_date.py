"""The check that says what `solidez status` does. The asset graph shows no month's sync status."""

from collections import defaultdict
from collections.abc import Iterator

import dagster as dg

from assets.groups import STEPS
from assets.lineage import RESULTS
from assets.stored import StoredAsset, stored_assets
from checks.monthly import evaluation
from resources.markdown import markdown_table
from resources.project import ProjectResource
from resources.turns import checks_in_turn
from solidez.core.months import describe_months
from solidez.pipeline.plan import Plan, State
from solidez.store.store import reading

_NAME = "up_to_date"
_DESCRIPTION = "No month is out of date, or has its inputs and is not run yet."
_ON_REQUEST = [step.name for step in STEPS if step.on_request]


@checks_in_turn(*(dg.AssetCheckSpec(_NAME, asset=a, description=_DESCRIPTION) for a in RESULTS))
def check_up_to_date(
    context: dg.OpExecutionContext, project: ProjectResource
) -> Iterator[dg.AssetCheckEvaluation]:
    """Evaluate the check in a run that has only checks. Other runs report it when they end."""
    if context.job_def.asset_layer.executable_asset_keys:
        return
    with reading(project.open().store) as store:
        stored = stored_assets(Plan(STEPS, store, project.settings()))
        for key in context.selected_asset_check_keys:
            asset = key.asset_key.to_user_string()
            yield up_to_date(context.instance, asset, stored[asset])


def up_to_date(
    instance: dg.DagsterInstance, asset: str, stored: StoredAsset
) -> dg.AssetCheckEvaluation:
    """The check's result. What runs on request may have months that are not run yet."""
    months = defaultdict(list)
    for month, state in stored.standings():
        months[state].append(month)
    rows = {str(state): describe_months(months[state]) for state in sorted(months)}
    due = [State.OUT_OF_DATE] if asset in _ON_REQUEST else [State.OUT_OF_DATE, State.MISSING]
    behind = [state for state in rows if state in due]
    result = dg.AssetCheckResult(
        passed=not behind,
        severity=dg.AssetCheckSeverity.WARN,
        description=" ".join(f"{rows[state]}: {state}." for state in behind or rows),
        metadata={"months": dg.MetadataValue.md(markdown_table(["state", "months"], rows.items()))},
    )
    return evaluation(instance, dg.AssetCheckKey(dg.AssetKey(asset), _NAME), result)
